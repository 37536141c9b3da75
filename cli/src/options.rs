//! The input options and value parsers that several commands share.

use crate::terminal::{self, Progress};
use clap::Args;
use std::path::Path;
use untangle_core::{Hertz, Period};
use untangle_engine::{HIGHEST_RATE, Setting};
use untangle_files::{Analysed, Audio, Decoder, Error, Result, SamplerInfo};

/// A parser for finite numbers from `low` to `high`.
pub fn within(low: f64, high: f64) -> impl Fn(&str) -> std::result::Result<f64, String> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| (low..=high).contains(number));
        number.ok_or_else(|| format!("expected a number from {low} to {high}"))
    }
}

/// A parser for a setting's values. It rejects a value that is out of range instead of clamping it.
pub fn setting(setting: Setting) -> impl Fn(&str) -> std::result::Result<f32, String> + Clone {
    move |text| setting.spec().read_strictly(text)
}

#[derive(Args)]
pub struct Input {
    /// The input's true sample rate, in place of its header's
    #[arg(long, value_name = "HZ", value_parser = within(1.0, HIGHEST_RATE))]
    pub input_rate: Option<f64>,
}

impl Input {
    /// Reads a whole file, along with any root key and loop points that are stored in it.
    pub fn read(&self, path: &Path) -> Result<(Audio, Option<SamplerInfo>)> {
        let mut decoder = Decoder::open(path, self.input_rate)?;
        let progress = Progress::new("Reading", path);
        let audio = Audio::read(&mut decoder, |share| progress.tell(share))?;
        drop(progress);
        terminal::warn(decoder.warnings());
        Ok((audio, decoder.sampler_info()))
    }
}

#[derive(Args)]
pub struct KnownPitch {
    /// The input's pitch, in place of tracking it
    #[arg(long, value_name = "HZ", value_parser = within(1e-6, HIGHEST_RATE), conflicts_with = "period")]
    pub frequency: Option<f64>,
    /// The same as a period, which may be fractional
    #[arg(long, value_name = "SAMPLES", value_parser = within(2.0, 1e6))]
    pub period: Option<f64>,
}

impl KnownPitch {
    pub fn period(&self, rate: f64) -> Result<Option<Period>> {
        match self.frequency.map(|hertz| Hertz(hertz).period(rate)).or(self.period.map(Period)) {
            Some(period) if period.0 < 2.0 => Err(Error::new(format_args!(
                "the frequency must be at most {} Hz, half the input's rate",
                rate / 2.0
            ))),
            period => Ok(period),
        }
    }
}

/// How to take a recording of one note.
#[derive(Args)]
pub struct NoteInput {
    #[command(flatten)]
    pub known: KnownPitch,
    #[command(flatten)]
    pub input: Input,
}

pub struct RecordedNote {
    pub sound: Analysed,
    /// The period that the user gave in place of pitch tracking, if any.
    pub period: Option<Period>,
    pub sampler: Option<SamplerInfo>,
}

impl NoteInput {
    pub fn read(&self, path: &Path) -> Result<RecordedNote> {
        let (audio, sampler) = self.input.read(path)?;
        Ok(RecordedNote {
            period: self.known.period(audio.rate)?,
            sound: Analysed::new(&audio),
            sampler,
        })
    }
}
