//! Detects new notes that have no attack, which the onset detector misses, by looking for a sudden
//! change of period that then persists. Retrigger uses them.
//!
//! Time is counted in hops. A hop (2.7 ms) is the time from one period estimate, or mark, to the
//! next.

use crate::input::tape::Mark;

/// The relative change of period that counts as a new note. It is wider than a singer's vibrato,
/// and narrower than a semitone.
const NEW_NOTE_CHANGE: f32 = 0.05;

/// The smoothing coefficient of the mean period, per hop. It is too slow to follow a vibrato.
const MEAN_SMOOTHING_PER_HOP: f32 = 0.01;

/// A new pitch must last this many hops (21 ms) to count, so that a brief error does not.
const NEW_NOTE_HOPS: u32 = 8;

/// After this many unpitched hops (64 ms) the note has ended, and any pitch begins a new one.
const REST_HOPS: u32 = 24;

#[derive(Clone, Debug, Default)]
pub(super) struct Legato {
    /// The recent mean period of the note, or 0 in a rest.
    period: f32,
    /// The number of pitched hops in a row whose period was far from the mean.
    away: u32,
    /// The number of unpitched hops in a row.
    unpitched: u32,
}

impl Legato {
    /// Takes in one hop, and tells whether a note has begun.
    pub fn push(&mut self, mark: Mark) -> bool {
        if !mark.is_pitched() {
            self.unpitched = (self.unpitched + 1).min(REST_HOPS);
            if self.unpitched == REST_HOPS {
                *self = Self::default();
            }
            return false;
        }
        self.unpitched = 0;
        if (mark.period - self.period).abs() < NEW_NOTE_CHANGE * self.period {
            self.period += MEAN_SMOOTHING_PER_HOP * (mark.period - self.period);
            self.away = 0;
            return false;
        }
        self.away += 1;
        if self.away == NEW_NOTE_HOPS {
            (self.period, self.away) = (mark.period, 0);
        }
        self.away == 0
    }
}
