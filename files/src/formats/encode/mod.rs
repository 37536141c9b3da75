//! Writes audio files a block at a time: WAV, or FLAC if the extension says so. Samples are
//! converted to the chosen bit depth here, with dither and a count of any clipping.

mod flac;
mod format;
mod wav;

pub(crate) use flac::RIFF_BLOCK as FLAC_RIFF_BLOCK;
pub use format::Depth;
pub(crate) use format::Format;

use crate::error::{Result, about, refuse};
use crate::formats::metadata::Metadata;
use crate::formats::output::Draft;
use std::io::Write;
use std::path::{Path, PathBuf};

/// How many samples are collected before they are written out.
const BUFFER_SAMPLES: usize = 1 << 16;

/// The levels that were found while writing a file.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Written {
    /// The number of samples that were too loud for an integer format.
    pub clipped: u64,
    /// The largest magnitude, before any clipping.
    pub peak: f32,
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
    flac: Option<flac::Encoder>,
    draft: Draft,
    /// What follows the samples of a WAV file.
    ending: Vec<u8>,
    format: Format,
    frames_left: u64,
    /// The samples that are waiting to be written: integers, or the bit patterns of floats.
    buffer: Vec<i32>,
    dither: fastrand::Rng,
    written: Written,
}

impl Writer {
    pub fn create(path: &Path, mut format: Format, metadata: &Metadata) -> Result<Self> {
        about(path, || {
            format.check(path)?;
            let (mut draft, mut flac, mut ending) = (Draft::new(path)?, None, Vec::new());
            if let Some(file) = draft.file().filter(|_| is_flac(path)) {
                format.depth =
                    if format.depth == Depth::Float { Depth::Int24 } else { format.depth };
                flac = Some(flac::begin(file.try_clone()?, &format, metadata)?);
            } else {
                let [before, after] = wav::around(&format, metadata.mask, &wav::chunks(metadata));
                draft.write_all(&before.concat())?;
                ending = [&[0][..format.bytes() as usize % 2], &after.concat()].concat();
            }
            Ok(Self {
                path: path.to_owned(),
                flac,
                draft,
                ending,
                format,
                frames_left: format.frames,
                buffer: Vec::new(),
                dither: fastrand::Rng::with_seed(0),
                written: Written::default(),
            })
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
            channels.clone().for_each(|channel| self.push(channel[frame]));
            if self.buffer.len() >= BUFFER_SAMPLES {
                self.flush().map_err(|error| error.in_file(&self.path))?;
            }
        }
        Ok(())
    }

    /// Completes the file, and moves it from its temporary name to its real one.
    pub fn finish(mut self) -> Result<Written> {
        about(&self.path.clone(), || {
            if self.frames_left > 0 {
                refuse!("the sound ended {} frames early", self.frames_left);
            }
            self.flush()?;
            match self.flac {
                Some(encoder) => encoder.finalize()?,
                None => self.draft.write_all(&self.ending)?,
            }
            self.draft.commit().map(|()| self.written)
        })
    }

    fn push(&mut self, sample: f32) {
        self.written.peak = self.written.peak.max(sample.abs());
        let depth = self.format.depth;
        if depth == Depth::Float {
            return self.buffer.push(sample.to_bits() as i32);
        }
        let scale = f64::from(1 << (8 * depth.bytes() - 1));
        let exact = f64::from(sample) * scale;
        // Samples that are already exact at this depth, including silence, need no dither.
        let dithered = depth == Depth::Int16 && exact != exact.round();
        let noise = if dithered { self.dither.f64() - self.dither.f64() } else { 0.0 };
        self.written.clipped += u64::from(sample.abs() > 1.0);
        self.buffer.push((exact + noise).round().clamp(-scale, scale - 1.0) as i32);
    }

    fn flush(&mut self) -> Result<()> {
        if let Some(encoder) = &mut self.flac {
            encoder.write(&self.buffer)?;
        } else {
            let width = self.format.depth.bytes();
            let mut bytes = Vec::with_capacity(width * self.buffer.len());
            self.buffer.iter().for_each(|sample| bytes.extend(&sample.to_le_bytes()[..width]));
            self.draft.write_all(&bytes)?;
        }
        self.buffer.clear();
        Ok(())
    }
}
