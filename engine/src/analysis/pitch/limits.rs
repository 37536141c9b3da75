//! What the user has said about the input: how quiet a note can be, and how high and how low.

use super::difference::Dip;
use crate::settings::Settings;
use std::ops::RangeInclusive;
use untangle_core::{Hertz, Period};

/// A dip within the range stands in for a better one outside it, if its mismatch is below this.
const USABLE_MISMATCH: f32 = 0.3;

/// A period that is too short, but repeats with less mismatch than this, is a real note above the
/// range. With more, it may be a ringing formant of a lower note.
const REAL_NOTE_MISMATCH: f32 = 0.05;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NoteLimits {
    /// Input below this mean power is never a note.
    pub threshold: f32,
    /// The periods that a note may have, in the tape's frames.
    pub periods: RangeInclusive<f32>,
}

impl NoteLimits {
    /// Only what is too quiet for any recording (−90 dB) is left out.
    pub const NONE: Self = Self { threshold: 1e-9, periods: 0.0..=f32::INFINITY };

    /// Threshold and the player's range, for input of `rate` frames a second. The range reaches half a
    /// semitone past its two notes, which may be in either order. The keys 0 and 127 set no limit.
    pub fn of(settings: &Settings, rate: f64) -> Self {
        let Settings { lowest_note, highest_note, reference, threshold, .. } = *settings;
        let (low, high) = (lowest_note.min(highest_note), lowest_note.max(highest_note));
        let period = |key: f64| Hertz::of_key(key + reference.key() - 69.0).period(rate).0 as f32;
        let shortest = if high == 127 { 0.0 } else { period(f64::from(high) + 0.5) };
        let longest = if low == 0 { f32::INFINITY } else { period(f64::from(low) - 0.5) };
        Self { threshold: threshold.gain().powi(2) as f32, periods: shortest..=longest }
    }

    pub fn admits(&self, period: Period) -> bool {
        self.periods.contains(&(period.0 as f32))
    }

    /// Those of `dips` from which to choose the period. Each step of their lag is `step` frames.
    ///
    /// These are the dips within the range, which rules out an error of an octave. But a sound that
    /// clearly has a pitch outside it keeps all of them, so that it is still shifted cleanly.
    pub(super) fn candidates<'a>(&self, dips: &'a [Dip], step: f32) -> &'a [Dip] {
        let first = dips.partition_point(|dip| dip.lag * step < *self.periods.start());
        let end = dips.partition_point(|dip| dip.lag * step <= *self.periods.end()).max(first);
        if (first, end) == (0, dips.len()) {
            return dips;
        }
        let is_above =
            dips[..first].iter().any(|dip| dip.mismatch < REAL_NOTE_MISMATCH + dip.doubt);
        let is_within = dips[first..end].iter().any(|dip| dip.mismatch < USABLE_MISMATCH);
        if is_within && !is_above { &dips[first..end] } else { dips }
    }
}
