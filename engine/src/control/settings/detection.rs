//! Hands Threshold, Lowest Note and Highest Note to the pitch tracker. The threshold becomes a power,
//! and the notes become periods in frames. The keys 0 and 127 mean that there is no limit.

use super::{Setting, Settings};
use crate::input::analyse::NoteLimits;
use crate::input::follower::Follower;
use untangle_core::Hertz;

impl Settings {
    /// Threshold and the player's range, for input of `rate` frames a second. The range reaches half
    /// a semitone past its two notes, which may be in either order.
    pub fn note_limits(&self, rate: f64) -> NoteLimits {
        let (low, high) =
            (self.lowest_note.min(self.highest_note), self.lowest_note.max(self.highest_note));
        let period =
            |key: f64| Hertz::of_key(key + self.reference.key() - 69.0).period(rate).0 as f32;
        let shortest = if high == 127 { 0.0 } else { period(f64::from(high) + 0.5) };
        let longest = if low == 0 { f32::INFINITY } else { period(f64::from(low) - 0.5) };
        NoteLimits { threshold: self.threshold.gain().powi(2) as f32, periods: shortest..=longest }
    }
}

impl Follower {
    /// Applies Threshold, Lowest Note and Highest Note, as an engine at `rate` would. `value` gives
    /// the value of any setting.
    pub fn set_limits(&mut self, rate: f64, value: impl Fn(Setting) -> f32) {
        use Setting::{HighestNote, LowestNote, Reference, Threshold};
        let mut settings = Settings::default();
        for setting in [Threshold, LowestNote, HighestNote, Reference] {
            settings.set(setting, value(setting));
        }
        self.analyser.limits = settings.note_limits(rate);
    }
}
