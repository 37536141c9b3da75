//! Moves notes from the input's key and scale to the same degrees of another.

use super::{Classes, MIDDLE_C, Notes, Tuning};
use crate::settings::Settings;

/// The notes in each of the scales that an input can be in.
const DEGREES: usize = 7;

impl Settings {
    /// The semitones by which From Key and From Scale move a `note` of the input.
    pub fn key_change(&self, note: f64, tuning: Option<&Tuning>) -> f64 {
        Notes::new(self, &Classes::new(self, 0), tuning).key_change(note)
    }
}

impl Notes<'_> {
    /// The semitones from the input's key to this one, by the shorter way.
    pub fn key_shift(&self) -> f64 {
        self.from.map_or(0.0, |from| f64::from((self.tonic + 17 - from.tonic) % 12) - 5.0)
    }

    /// The semitones by which the input's `note` moves. One that is outside its scale moves as the one below it.
    pub fn key_change(&self, note: f64) -> f64 {
        let Some(from) = self.from.filter(|_| !self.is_empty()) else { return self.key_shift() };
        let above_tonic = (self.nearest_key(note) + 12 - from.tonic) % 12;
        let reached = from.semitones & ((2 << above_tonic) - 1);
        let (degree, semitones) = (reached.count_ones() - 1, f64::from(reached.ilog2()));
        let transposed = MIDDLE_C + f64::from(self.tonic) + self.detuning + semitones;
        // A scale with another number of notes has no same degree, so its nearest note stands in.
        let degree = match self.offsets.len() {
            DEGREES => self.tonic_degree() + i64::from(degree),
            _ => self.nearest(transposed),
        };
        self.key_shift() + self.pitch(degree) - transposed
    }
}
