//! Offline analysis. With the whole sound available, it can correct the live tracker's mistakes,
//! and find the root pitch, the key and the notes.

mod contour;
mod extent;
mod hindsight;
mod overview;
pub mod progression;
pub mod sung;
mod swings;
pub mod take;
mod transcription;

pub use contour::{Contour, Root};
pub use overview::Overview;

use crate::error::{Result, refuse};
use crate::formats::audio::Audio;
use std::sync::Arc;
use untangle_core::{Knots, Period};
use untangle_engine::{Mark, Settings, Tone};

/// A sound in memory, with its pitch analysis.
#[derive(Clone, Debug)]
pub struct Analysed {
    /// The samples and their period track, ready for the engine.
    pub tone: Arc<Tone>,
    /// The same track, with levels and the root.
    pub contour: Contour,
    /// The largest magnitude of any sample.
    pub peak: f32,
    loudest: usize,
}

impl Analysed {
    /// Analyses a sound.
    pub fn new(audio: &Audio) -> Self {
        Self::within(audio, &Settings::default())
    }

    /// Analyses a sound, and finds notes only within the Threshold and the range of `settings`.
    fn within(audio: &Audio, settings: &Settings) -> Self {
        let overview = Overview::of(&audio.channels, audio.rate);
        let mut tone = Tone::new(&audio.channels, audio.rate, overview.tick(), settings);
        let contour = Contour::of_tone(&tone, &overview);
        tone.marks_mut().copy_from_slice(&contour.marks);
        tone.set_root(contour.root.map(|root| root.hertz));
        let energies =
            tone.samples().map(|channel| channel.iter().map(|&x| f64::from(x * x)).sum::<f64>());
        let loudest = energies
            .enumerate()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0, |(channel, _)| channel);
        Self { tone: Arc::new(tone), contour, peak: overview.peak(), loudest }
    }

    /// Returns the sound's unwrapped phase over time: from `period` if that is given, and otherwise
    /// from the tracked pitch.
    pub fn phase_map(&self, period: Option<Period>) -> Knots<Vec<f64>> {
        let hop = self.contour.hop;
        match period {
            Some(period) => phase_map(hop, self.contour.marks.iter().map(|_| period)),
            None => phase_map(
                hop,
                self.contour.marks.iter().map(|mark: &Mark| Period(mark.period.into())),
            ),
        }
    }

    /// The samples of the channel with the most energy.
    pub fn loudest_channel(&self) -> &[f32] {
        self.tone.samples().nth(self.loudest).unwrap_or_default()
    }

    /// Returns `period` if it is given, and otherwise the root's period. Fails if there is neither,
    /// or if the sound is too short for that period.
    pub(crate) fn period(&self, period: Option<Period>) -> Result<Period> {
        let Some(period) = period.or(self.contour.root.map(|root| root.period)) else {
            if self.peak == 0.0 {
                refuse!("the sound is silent");
            }
            refuse!("the sound is unpitched or too short; give its frequency by hand");
        };
        if (self.tone.frames() as f64) < 6.0 * period.0 + 128.0 {
            refuse!("the sound is too short: it needs at least six periods");
        }
        Ok(period)
    }
}

/// Integrates `periods`, one for every `hop` frames, into the sound's unwrapped phase.
pub fn phase_map(hop: usize, periods: impl Iterator<Item = Period>) -> Knots<Vec<f64>> {
    let usable = |period: Period| if period.0 >= 1.0 { period.0.min(1e9) } else { 1.0 };
    let mut speeds: Vec<f64> = periods.map(|period| hop as f64 / usable(period)).collect();
    speeds.push(speeds.last().copied().unwrap_or(1.0));
    speeds.resize(speeds.len().max(2), 1.0);
    let mut turns = vec![0.0];
    turns.extend(speeds.windows(2).scan(0.0, |turns, pair| {
        *turns += 0.5 * (pair[0] + pair[1]);
        Some(*turns)
    }));
    Knots::new(hop.max(1) as f64, turns).expect("every step is positive and finite")
}
