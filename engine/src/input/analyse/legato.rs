//! Finding new notes that have no attack.

use crate::input::tape::Mark;

/// The share by which a new note's period differs: wider than a singer's vibrato, and narrower than a semitone.
const STEP: f32 = 0.05;

/// The share of the way that the mean goes in each hop: too slow for a vibrato.
const FOLLOWING: f32 = 0.01;

/// The hops for which a new pitch must hold.
const PROOF: u32 = 8;

/// The hops without a pitch that part two notes.
const REST: u32 = 24;

#[derive(Clone, Debug, Default)]
pub(super) struct Legato {
    /// The recent mean period of the note, or 0 in a rest.
    period: f32,
    away: u32,
    unpitched: u32,
}

impl Legato {
    /// Takes in one hop, and tells whether a note has begun.
    pub fn push(&mut self, mark: Mark) -> bool {
        if !mark.is_pitched() {
            self.unpitched = (self.unpitched + 1).min(REST);
            if self.unpitched == REST {
                *self = Self::default();
            }
            return false;
        }
        self.unpitched = 0;
        if (mark.period - self.period).abs() < STEP * self.period {
            self.period += FOLLOWING * (mark.period - self.period);
            self.away = 0;
            return false;
        }
        self.away += 1;
        if self.away == PROOF {
            (self.period, self.away) = (mark.period, 0);
        }
        self.away == 0
    }
}
