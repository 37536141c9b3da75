//! Transcribes a melody into notes, for export as MIDI.
//!
//! The sound is read every 10 ms. `phrases` splits those readings at gaps and at attacks, and `steps`
//! splits each phrase at its changes of pitch.

mod phrases;
mod reading;
mod steps;

use super::Contour;
use super::contour::QUIET_POWER_RATIO;
use crate::formats::note::HeardNote;
use reading::{Reading, median};
use untangle_core::{Hertz, Period};

/// The time between readings of pitch and level, in seconds.
const STEP_SECONDS: f64 = 0.01;

/// The range of velocities: a note this many decibels below the loudest has velocity 0.
const VELOCITY_DECIBELS: f32 = 60.0;

impl Contour {
    /// The notes of a sound of `rate` frames a second, in order, with A4 at `reference`. None
    /// lasts less than `shortest` seconds.
    pub fn transcribe(&self, rate: f64, reference: Hertz, shortest: f64) -> Vec<HeardNote> {
        let hops = (STEP_SECONDS * rate / self.hop as f64).round().max(1.0) as usize;
        let (step, sharp) = ((hops * self.hop) as f64 / rate, reference.key() - 69.0);
        let readings = self.readings(rate, hops, sharp);
        let loudest = readings.iter().fold(f32::MIN, |most, reading| most.max(reading.decibels));
        let is_heard = |it: &Reading| it.decibels > loudest + 10.0 * QUIET_POWER_RATIO.log10();
        let fewest = (shortest / step).round().max(1.0) as usize;

        let mut notes = Vec::new();
        for mut phrase in phrases::split(&readings, step) {
            // A note may sink out of hearing and come back, as a piano's strings beat. So only the
            // ends of a phrase are cut.
            let (first, all) = (phrase.start, &readings[phrase]);
            let heard = all.iter().position(is_heard).zip(all.iter().rposition(is_heard));
            phrase = heard.map_or(0..0, |(start, last)| first + start..first + last + 1);
            if phrase.len() < fewest {
                continue;
            }
            // Every reading in a phrase has a key, so the indices stay in step.
            let keys: Vec<f64> = readings[phrase.clone()].iter().filter_map(|it| it.key).collect();
            for span in steps::split(&keys, step, fewest) {
                let (start, end) = (phrase.start + span.start, phrase.start + span.end);
                let peak =
                    readings[start..end].iter().fold(f32::MIN, |most, it| most.max(it.decibels));
                notes.push(HeardNote {
                    seconds: start as f64 * step..end as f64 * step,
                    key: median(&keys[span.clone()]),
                    velocity: (1.0 + (peak - loudest) / VELOCITY_DECIBELS).max(0.0),
                    keys: keys[span].iter().map(|key| key + sharp).collect(),
                });
            }
        }
        notes
    }

    /// Each reading covers `hops` of the tracker's estimates. The keys are lowered by `sharp` semitones.
    fn readings(&self, rate: f64, hops: usize, sharp: f64) -> Vec<Reading> {
        let reading = |(index, marks): (usize, &[untangle_engine::Mark])| {
            // Average the level over at least a period, or a low note would dip between its pulses.
            let reach = hops.max(marks[0].period as usize / self.hop + 1);
            let powers = self.powers[(index * hops).saturating_sub(reach / 2)..].iter();
            let power = powers.take(2 * reach).sum::<f32>() / (2 * reach) as f32;
            let middle = Some(marks[marks.len() / 2]).filter(|mark| mark.is_pitched());
            Reading {
                key: middle.map(|mark| Period(mark.period.into()).hertz(rate).key() - sharp),
                decibels: 10.0 * (power + 1e-20).log10(),
                mismatch: marks.iter().fold(0.0, |most, mark| most.max(1.0 - mark.confidence)),
            }
        };
        self.marks.chunks(hops).enumerate().map(reading).collect()
    }
}
