//! Keeps what a voice's tuner has found in the latest control steps. A part that Delay and Humanize make late
//! needs the finding from that long ago.

use super::humanize::LATENESS_TICKS;
use crate::settings::LONGEST_DELAY_MILLIS;
use crate::units::STEP_TICKS;

/// The number of steps that are kept. A millisecond has at most 1.5 ticks.
const KEPT_STEPS: usize =
    ((LATENESS_TICKS[1].0 + 1.5 * LONGEST_DELAY_MILLIS as f64) / STEP_TICKS.0) as usize + 2;

/// What the tuner has found at one moment of pitched sound.
#[derive(Clone, Copy, Debug)]
pub(super) struct Finding {
    pub period: f32,
    pub pitch: f32,
    /// The semitones that a change of key or an edit adds to the pitch, and whether any are an edit's.
    pub change: f64,
    pub is_edited: bool,
    /// The note that the result is meant to be, and the semitones from there up to it, averaged.
    pub note: f64,
    pub error: f64,
}

impl Finding {
    /// The semitones that the pitch moves, with this `amount` of Correction from 0 to 1.
    pub fn shift(&self, amount: f64) -> f64 {
        self.change + amount * self.error
    }
}

/// A ring, indexed by the number of the control step.
#[derive(Clone, Debug)]
pub(super) struct Findings([Option<Finding>; KEPT_STEPS]);

impl Findings {
    pub const NONE: Self = Self([None; KEPT_STEPS]);

    pub fn set(&mut self, step: usize, finding: Option<Finding>) {
        self.0[step % KEPT_STEPS] = finding;
    }

    pub fn get(&self, step: usize) -> Option<Finding> {
        self.0[step % KEPT_STEPS]
    }
}
