//! How the samples of a new file are stored.

use crate::error::{Result, refuse};
use crate::formats::output::MOST_BYTES;

/// How samples are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Depth {
    /// 16-bit integers, with triangular dither.
    Int16,
    /// 24-bit integers.
    Int24,
    /// 32-bit floats, which never clip. FLAC has none, and takes 24 bits instead.
    #[default]
    Float,
}

impl Depth {
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::Int16 => 2,
            Self::Int24 => 3,
            Self::Float => 4,
        }
    }
}

/// The sample format and length of a file that is to be written.
#[derive(Clone, Copy)]
pub(crate) struct Format {
    pub rate: u32,
    pub channels: usize,
    pub depth: Depth,
    pub frames: u64,
}

impl Format {
    pub fn new(rate: f64, channels: usize, depth: Depth, frames: u64) -> Self {
        Self { rate: rate.round() as u32, channels, depth, frames }
    }

    pub fn check_size(&self) -> Result<()> {
        if self.bytes() > MOST_BYTES {
            refuse!("the output would be larger than the limit of {} GB", MOST_BYTES >> 30);
        }
        Ok(())
    }

    pub(super) fn bytes(&self) -> u64 {
        self.frames.saturating_mul((self.channels * self.depth.bytes()) as u64)
    }
}
