//! Writes audio files a block at a time: WAV, or FLAC if the extension says so.
//!
//! An integer format would clip above full scale. So its sound is first kept as floats in a temporary file, and is
//! encoded once its peak is known, turned down if it must be.

mod encoder;
mod flac;
mod format;
mod wav;

pub(crate) use flac::RIFF_BLOCK as FLAC_RIFF_BLOCK;
pub use format::Depth;
pub(crate) use format::Format;

use crate::error::{Result, about, refuse};
use crate::formats::metadata::Metadata;
use crate::formats::output::Draft;
use encoder::Encoder;
use std::fs::File;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};

/// How many samples are collected before they are written out.
const BUFFER_SAMPLES: usize = 1 << 16;

/// The peak of a sound that has been turned down (−0.01 dB), which leaves room for dither.
const CEILING: f32 = 0.999;

/// What was done to a sound in writing it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Written {
    /// The factor by which it was turned down to fit an integer format, or 1.
    pub gain: f32,
}

impl Format {
    /// Refuses what cannot be written to `path`.
    pub fn check(&self, path: &Path) -> Result<()> {
        self.check_size()?;
        if is_flac(path) { flac::check(self) } else { Ok(()) }
    }
}

/// Whether a sound that is written to `path` will be FLAC.
pub fn is_flac(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("flac"))
}

/// Writes a sound file whose length is known in advance. The file appears under its name only when
/// it is finished.
pub(crate) struct Writer {
    path: PathBuf,
    encoder: Encoder,
    /// For an integer format, the samples so far as floats.
    spool: Option<File>,
    frames_left: u64,
    /// Interleaved samples that are waiting to be written.
    buffer: Vec<f32>,
    peak: f32,
}

impl Writer {
    pub fn create(path: &Path, mut format: Format, metadata: &Metadata) -> Result<Self> {
        about(path, || {
            format.check(path)?;
            if is_flac(path) && format.depth == Depth::Float {
                format.depth = Depth::Int24;
            }
            let draft = Draft::new(path)?;
            let spool = (format.depth != Depth::Float).then(|| draft.scratch()).transpose()?;
            let encoder = Encoder::begin(draft, is_flac(path), &format, metadata)?;
            let (path, buffer) = (path.to_owned(), Vec::new());
            Ok(Self { path, encoder, spool, frames_left: format.frames, buffer, peak: 0.0 })
        })
    }

    /// The frames that have yet to be written.
    pub fn frames_left(&self) -> u64 {
        self.frames_left
    }

    /// Adds frames, given by channel. Any beyond the file's length are dropped.
    pub fn write<'a>(&mut self, channels: impl Iterator<Item = &'a [f32]> + Clone) -> Result<()> {
        let frames =
            channels.clone().map(|channel| channel.len() as u64).fold(self.frames_left, u64::min);
        self.frames_left -= frames;
        for frame in 0..frames as usize {
            self.buffer.extend(channels.clone().map(|channel| channel[frame]));
            if self.buffer.len() >= BUFFER_SAMPLES {
                self.flush()?;
            }
        }
        Ok(())
    }

    /// Completes the file, and moves it from its temporary name to its real one.
    pub fn finish(self) -> Result<Written> {
        Self::finish_together(vec![self])
    }

    /// Finishes files that belong together, such as a mix and its stems. They are all turned down alike, and
    /// none appears until all are complete.
    pub fn finish_together(mut writers: Vec<Self>) -> Result<Written> {
        writers.iter_mut().try_for_each(Self::flush)?;
        let peak = writers.iter().map(|writer| writer.peak).fold(0.0, f32::max);
        let would_clip = peak > 1.0 && writers.iter().any(|writer| writer.spool.is_some());
        let gain = if would_clip { CEILING / peak } else { 1.0 };
        let end = |writer: Self| {
            let path = writer.path.clone();
            Ok((about(&path, || writer.end(gain))?, path))
        };
        for (draft, path) in writers.into_iter().map(end).collect::<Result<Vec<_>>>()? {
            about(&path, || draft.commit())?;
        }
        Ok(Written { gain })
    }

    fn flush(&mut self) -> Result<()> {
        self.peak = self.buffer.iter().fold(self.peak, |peak, x| peak.max(x.abs()));
        let samples = self.buffer.drain(..);
        about(&self.path, || match &mut self.spool {
            Some(spool) => {
                Ok(spool.write_all(&samples.flat_map(f32::to_ne_bytes).collect::<Vec<_>>())?)
            }
            None => self.encoder.write(samples),
        })
    }

    fn end(mut self, gain: f32) -> Result<Draft> {
        if self.frames_left > 0 {
            refuse!("the sound ended {} frames early", self.frames_left);
        }
        if let Some(mut spool) = self.spool {
            spool.rewind()?;
            let (mut bytes, piece) = (Vec::new(), (BUFFER_SAMPLES * size_of::<f32>()) as u64);
            while (&spool).take(piece).read_to_end(&mut bytes)? > 0 {
                self.encoder
                    .write(bytes.as_chunks().0.iter().map(|&it| gain * f32::from_ne_bytes(it)))?;
                bytes.clear();
            }
        }
        self.encoder.end()
    }
}
