//! Converts samples to a file's bit depth, with dither, and writes them in its format.

use super::format::{Depth, Format};
use super::{flac, wav};
use crate::error::Result;
use crate::formats::metadata::Metadata;
use crate::formats::output::Draft;
use std::io::Write;

pub(super) struct Encoder {
    flac: Option<flac::Encoder>,
    draft: Draft,
    /// What follows the samples of a WAV file.
    ending: Vec<u8>,
    depth: Depth,
    /// The samples that are waiting to be written: integers, or the bit patterns of floats.
    buffer: Vec<i32>,
    dither: fastrand::Rng,
}

impl Encoder {
    pub fn begin(
        mut draft: Draft,
        is_flac: bool,
        format: &Format,
        metadata: &Metadata,
    ) -> Result<Self> {
        let (mut flac, mut ending) = (None, Vec::new());
        if let Some(file) = draft.file().filter(|_| is_flac) {
            flac = Some(flac::begin(file.try_clone()?, format, metadata)?);
        } else {
            let [before, after] = wav::around(format, metadata.mask, &wav::chunks(metadata));
            draft.write_all(&before.concat())?;
            ending = [&[0][..format.bytes() as usize % 2], &after.concat()].concat();
        }
        let (buffer, dither) = (Vec::new(), fastrand::Rng::with_seed(0));
        Ok(Self { flac, draft, ending, depth: format.depth, buffer, dither })
    }

    /// Takes interleaved samples.
    pub fn write(&mut self, samples: impl Iterator<Item = f32>) -> Result<()> {
        samples.for_each(|sample| self.push(sample));
        self.flush()
    }

    /// Returns the complete file, which is still under its temporary name.
    pub fn end(mut self) -> Result<Draft> {
        match self.flac {
            Some(encoder) => encoder.finalize()?,
            None => self.draft.write_all(&self.ending)?,
        }
        Ok(self.draft)
    }

    fn push(&mut self, sample: f32) {
        let depth = self.depth;
        if depth == Depth::Float {
            return self.buffer.push(sample.to_bits() as i32);
        }
        let scale = f64::from(1 << (8 * depth.bytes() - 1));
        let exact = f64::from(sample) * scale;
        // Samples that are already exact at this depth, including silence, need no dither.
        let dithered = depth == Depth::Int16 && exact != exact.round();
        let noise = if dithered { self.dither.f64() - self.dither.f64() } else { 0.0 };
        self.buffer.push((exact + noise).round().clamp(-scale, scale - 1.0) as i32);
    }

    fn flush(&mut self) -> Result<()> {
        if let Some(encoder) = &mut self.flac {
            encoder.write(&self.buffer)?;
        } else {
            let width = self.depth.bytes();
            let mut bytes = Vec::with_capacity(width * self.buffer.len());
            self.buffer.iter().for_each(|sample| bytes.extend(&sample.to_le_bytes()[..width]));
            self.draft.write_all(&bytes)?;
        }
        self.buffer.clear();
        Ok(())
    }
}
