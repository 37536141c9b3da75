//! The chord on the keys, which can make the scale or guide the harmonies.
//!
//! Fingers neither leave nor reach their keys at one moment, so between two chords the keyboard holds
//! a run of others. Tuning to those would throw the singer off a note that both chords share. So the
//! last chord is kept until the keys have settled on the next.

use crate::scale::Chord;
use crate::units::Seconds;

/// The keys have settled once they have not changed for this many seconds. A hand spreads a chord by
/// up to about 30 ms from one key to the next.
const SETTLING_SECONDS: Seconds = Seconds(0.04);

/// With no key held, the last scale is kept for this many seconds, while the hand moves to the next.
const GAP_SECONDS: Seconds = Seconds(0.75);

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct KeyChord {
    /// The notes of the scale, when that is set to Keys.
    pub settled: Chord,
    /// The chord for the harmonies, which holds until the next.
    pub lasting: Chord,
    held: Chord,
    /// The time at which the held keys last changed.
    changed_at: Seconds,
}

impl KeyChord {
    pub fn hold(&mut self, held: Chord, now: Seconds) {
        if std::mem::replace(&mut self.held, held) != held {
            self.changed_at = now;
        }
    }

    /// Returns whether the keys have just settled on a new chord.
    pub fn settle(&mut self, now: Seconds) -> bool {
        let wait = if self.held == Chord::NONE { GAP_SECONDS } else { SETTLING_SECONDS };
        let is_new = self.held != self.settled && now - self.changed_at >= wait;
        if is_new {
            (self.settled, self.lasting) = (self.held, self.lasting.followed_by(self.held));
        }
        is_new
    }
}
