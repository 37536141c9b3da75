//! The chord that makes the scale, when Scale is set to Keys.
//!
//! Fingers neither leave nor reach their keys at one moment, so between two chords the keyboard holds
//! a run of others. Tuning to those would throw the singer off a note that both chords share. So the
//! last chord is kept until the keys have settled on the next.

use crate::units::Seconds;

/// The keys have settled once they have not changed for this many seconds. A hand spreads a chord by
/// up to about 30 ms from one key to the next.
const SETTLING_SECONDS: Seconds = Seconds(0.04);

/// With no key held, the last chord is kept for this many seconds, while the hand moves to the next.
const GAP_SECONDS: Seconds = Seconds(0.75);

/// Each chord has a bit for each of its notes, from C.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Chord {
    pub settled: u16,
    held: u16,
    /// The time at which the held keys last changed.
    changed_at: Seconds,
}

impl Chord {
    pub fn hold(&mut self, held: u16, now: Seconds) {
        if std::mem::replace(&mut self.held, held) != held {
            self.changed_at = now;
        }
    }

    /// Returns whether the keys have just settled on a new chord.
    pub fn settle(&mut self, now: Seconds) -> bool {
        let wait = if self.held == 0 { GAP_SECONDS } else { SETTLING_SECONDS };
        let is_new = self.held != self.settled && now - self.changed_at >= wait;
        self.settled = if is_new { self.held } else { self.settled };
        is_new
    }
}
