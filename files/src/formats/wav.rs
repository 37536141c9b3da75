//! Writing WAV, with chunks of our choosing, and as RF64 beyond 4 GB.

use crate::error::{Result, about, refuse};
use crate::formats::output::Draft;
use std::io::Write;
use std::path::{Path, PathBuf};

/// The largest file that is written: 12 hours of stereo at 384 kHz would still fit.
const MOST_BYTES: u64 = 1 << 37;

const BUFFER_BYTES: usize = 1 << 18;

/// The GUID of an extensible format, after its tag.
const SUB_FORMAT: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71];

/// How samples are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Depth {
    /// 16-bit integers, with triangular dither.
    Int16,
    /// 24-bit integers.
    Int24,
    /// 32-bit floats, which never clip.
    #[default]
    Float,
}

impl Depth {
    fn bytes(self) -> usize {
        match self {
            Self::Int16 => 2,
            Self::Int24 => 3,
            Self::Float => 4,
        }
    }
}

/// A RIFF chunk.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Chunk {
    /// Its four letters.
    pub id: [u8; 4],
    /// Its contents.
    pub body: Vec<u8>,
}

impl Chunk {
    fn append_to(&self, bytes: &mut Vec<u8>) {
        bytes.extend(self.id);
        bytes.extend((self.body.len() as u32).to_le_bytes());
        bytes.extend(&self.body);
        bytes.resize(bytes.len().next_multiple_of(2), 0);
    }
}

/// What came of writing a file.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Written {
    /// The samples that were too loud for an integer format.
    pub clipped: u64,
    /// The largest magnitude, before any clipping.
    pub peak: f32,
}

/// A WAV file of a known length. It appears under its name only when finished.
pub(crate) struct WavWriter {
    path: PathBuf,
    draft: Draft,
    depth: Depth,
    frames_left: u64,
    buffer: Vec<u8>,
    padded: bool,
    dither: fastrand::Rng,
    written: Written,
}

impl WavWriter {
    /// Begins a file that will hold exactly `frames` frames.
    pub fn create(
        path: &Path,
        rate: f64,
        channels: usize,
        depth: Depth,
        frames: u64,
        chunks: &[Chunk],
    ) -> Result<Self> {
        let data = frames.saturating_mul((channels * depth.bytes()) as u64);
        let draft = about(path, || {
            if data > MOST_BYTES {
                refuse!("the output would be larger than the limit of {} GB", MOST_BYTES >> 30);
            }
            Draft::new(path)
        })?;
        Ok(Self {
            path: path.to_owned(),
            draft,
            depth,
            frames_left: frames,
            buffer: header(rate.round() as u32, channels as u16, depth, frames, chunks),
            padded: data % 2 == 1,
            dither: fastrand::Rng::with_seed(0),
            written: Written::default(),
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
            if self.buffer.len() >= BUFFER_BYTES {
                self.flush()?;
            }
        }
        Ok(())
    }

    /// Gives the file its name.
    pub fn finish(mut self) -> Result<Written> {
        if self.frames_left > 0 {
            refuse!("{}: the sound ended {} frames early", self.path.display(), self.frames_left);
        }
        self.buffer.extend(self.padded.then_some(0));
        self.flush()?;
        about(&self.path, || self.draft.commit())?;
        Ok(self.written)
    }

    fn push(&mut self, sample: f32) {
        self.written.peak = self.written.peak.max(sample.abs());
        if self.depth == Depth::Float {
            return self.buffer.extend(sample.to_le_bytes());
        }
        let scale = f64::from(1 << (8 * self.depth.bytes() - 1));
        let exact = f64::from(sample) * scale;
        // Silence, and samples that already fit, need no dither.
        let dithered = self.depth == Depth::Int16 && exact != exact.round();
        let noise = if dithered { self.dither.f64() - self.dither.f64() } else { 0.0 };
        self.written.clipped += u64::from(sample.abs() > 1.0);
        let whole = (exact + noise).round().clamp(-scale, scale - 1.0) as i32;
        self.buffer.extend(&whole.to_le_bytes()[..self.depth.bytes()]);
    }

    fn flush(&mut self) -> Result<()> {
        about(&self.path, || Ok(self.draft.file().write_all(&self.buffer)?))?;
        self.buffer.clear();
        Ok(())
    }
}

/// Everything before the samples.
fn header(rate: u32, channels: u16, depth: Depth, frames: u64, chunks: &[Chunk]) -> Vec<u8> {
    let (bits, block) = (8 * depth.bytes() as u16, channels * depth.bytes() as u16);
    let (tag, data) = (if depth == Depth::Float { 3u16 } else { 1 }, frames * u64::from(block));
    let mut format =
        [if channels > 2 { 0xFFFE } else { tag }, channels].map(u16::to_le_bytes).concat();
    format.extend([rate, rate * u32::from(block)].map(u32::to_le_bytes).concat());
    format.extend([block, bits].map(u16::to_le_bytes).concat());
    if channels > 2 {
        format.extend([22, bits, 0, 0, tag].map(u16::to_le_bytes).concat());
        format.extend(SUB_FORMAT);
    } else if depth == Depth::Float {
        format.extend([0, 0]);
    }
    let short = |size: u64| u32::try_from(size).unwrap_or(u32::MAX).to_le_bytes();
    let mut body = Vec::new();
    Chunk { id: *b"fmt ", body: format }.append_to(&mut body);
    if depth == Depth::Float {
        Chunk { id: *b"fact", body: short(frames).to_vec() }.append_to(&mut body);
    }
    chunks.iter().for_each(|chunk| chunk.append_to(&mut body));

    let size = 4 + body.len() as u64 + 8 + data.next_multiple_of(2);
    let is_long = size >= u64::from(u32::MAX);
    let mut bytes = [if is_long { *b"RF64" } else { *b"RIFF" }, short(size), *b"WAVE"].concat();
    if is_long {
        let sizes = [size + 36, data, frames].map(u64::to_le_bytes).concat();
        Chunk { id: *b"ds64", body: [sizes, vec![0; 4]].concat() }.append_to(&mut bytes);
    }
    bytes.extend(body);
    bytes.extend([*b"data", short(if is_long { u64::MAX } else { data })].concat());
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Decoder;

    #[test]
    fn a_header_for_over_four_gigabytes_is_rf64_and_reads_back() {
        let bytes = [header(48_000, 2, Depth::Float, 1 << 30, &[]), 0.5f32.to_le_bytes().repeat(8)]
            .concat();
        assert!(bytes.starts_with(b"RF64"));
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        let mut decoder = Decoder::open(file.path(), None).unwrap();
        assert_eq!(decoder.next_block().unwrap().unwrap(), [[0.5; 4]; 2]);
        assert!(decoder.next_block().unwrap().is_none());
        assert!(decoder.warnings()[0].to_string().contains("cut short"));
    }
}
