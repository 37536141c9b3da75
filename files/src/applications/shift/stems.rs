//! Writes the mix of a shifted file, and any stems beside it. A stem is one voice, or the dry sound.

use super::request::Shift;
use crate::error::Result;
use crate::formats::encode::{Format, Writer, Written};
use crate::formats::metadata::Metadata;
use std::path::{Path, PathBuf};
use untangle_engine::Setting;

/// One of the sounds that add up to a mix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stem {
    /// The share of the input that Mix lets through.
    Dry,
    /// The voice that follows the input.
    Lead,
    /// The first harmony.
    Harmony1,
    /// The second harmony.
    Harmony2,
    /// The third harmony.
    Harmony3,
}

impl Stem {
    /// All of them, in the order of the engine's buses.
    pub const ALL: &[Self] =
        &[Self::Dry, Self::Lead, Self::Harmony1, Self::Harmony2, Self::Harmony3];

    /// Its name, fit for a file's.
    pub fn name(self) -> &'static str {
        ["dry", "lead", "harmony-1", "harmony-2", "harmony-3"][self as usize]
    }
}

impl Shift {
    /// The stems that have sound. A mix that has none at all is given a silent lead.
    pub fn stems(&self) -> Vec<Stem> {
        use Setting::*;
        let is_set = |setting| self.value(setting) != 0.0;
        let has_dry = is_set(Bypass) || self.moves_mix() || self.value(Mix) < 100.0;
        let [lead, first, second, third] = self.heard_voices();
        let sounds = [has_dry, lead, first, second, third];
        let stems: Vec<Stem> =
            Stem::ALL.iter().copied().filter(|&stem| sounds[stem as usize]).collect();
        if stems.is_empty() { vec![Stem::Lead] } else { stems }
    }
}

/// The files of one job. None appears until all have been rendered.
pub(super) struct Writers {
    mix: Writer,
    stems: Vec<(Stem, Writer)>,
    /// The sum of the stems, for each channel.
    sums: Vec<Vec<f32>>,
}

impl Writers {
    pub fn create(
        mix: &Path,
        stems: &[(Stem, PathBuf)],
        format: Format,
        metadata: &Metadata,
    ) -> Result<Self> {
        let stem =
            |(stem, path): &(Stem, PathBuf)| Ok((*stem, Writer::create(path, format, metadata)?));
        Ok(Self {
            stems: stems.iter().map(stem).collect::<Result<_>>()?,
            mix: Writer::create(mix, format, metadata)?,
            sums: vec![Vec::new(); format.channels],
        })
    }

    pub fn has_stems(&self) -> bool {
        !self.stems.is_empty()
    }

    pub fn frames_left(&self) -> u64 {
        self.mix.frames_left()
    }

    /// Takes the channels of the mix or, if there are stems, those of each of [`Stem::ALL`] in turn.
    pub fn write<'a>(&mut self, all: impl Iterator<Item = &'a [f32]> + Clone) -> Result<()> {
        if !self.has_stems() {
            return self.mix.write(all);
        }
        let channels = self.sums.len();
        for (stem, writer) in &mut self.stems {
            writer.write(all.clone().skip(*stem as usize * channels).take(channels))?;
        }
        self.sums.iter_mut().for_each(Vec::clear);
        for (number, samples) in all.enumerate() {
            let sum = &mut self.sums[number % channels];
            sum.resize(samples.len(), 0.0);
            sum.iter_mut().zip(samples).for_each(|(sum, x)| *sum += x);
        }
        self.mix.write(self.sums.iter().map(Vec::as_slice))
    }

    pub fn finish(self) -> Result<Written> {
        let stems = self.stems.into_iter().map(|(_, writer)| writer);
        Writer::finish_together(std::iter::once(self.mix).chain(stems).collect())
    }
}
