//! Detects new notes that have no gap before them, which the onset detector misses. Retrigger uses
//! them. One kind is a change of pitch that persists and is no vibrato. The other is a note that is
//! struck again while it still rings.
//!
//! Time is counted in hops. A hop (2.7 ms) is the time from one period estimate, or mark, to the
//! next.

use crate::analysis::vibrato::Vibrato;
use crate::tape::Mark;
use crate::units::Seconds;

/// The length of a hop in seconds, for audible sound.
const HOP_SECONDS: Seconds = Seconds(1.0 / 375.0);

/// The change of pitch that counts as a new note, in semitones. It is a little under one, since
/// singers are not exact.
const NEW_NOTE_SEMITONES: f64 = 0.85;

/// The smoothing coefficient of the note's mean pitch, per hop. It is too slow to follow a vibrato.
const MEAN_SMOOTHING_PER_HOP: f64 = 0.01;

/// A new pitch must last this many hops (21 ms) to count, so that a brief error does not.
const NEW_NOTE_HOPS: u32 = 8;

/// A vibrato may swell by a semitone or so in one swing. So a pitch that leaves one, but stays within
/// this many semitones of its centre, must last longer to count.
const SWELL_SEMITONES: f64 = 1.7;
/// A pitch just outside a vibrato must last this many hops (107 ms), which the crest of a swing does not.
const SWELL_HOPS: u32 = 40;

/// After this many unpitched hops (64 ms) the note has ended, and any pitch begins a new one.
const REST_HOPS: u32 = 24;

/// A note is struck again if its power rises by this factor (3 dB) within `STRIKE_HOPS`, and its
/// waveshape breaks. A swell rises as much, but keeps its shape.
const STRIKE_RISE: f32 = 2.0;
/// The time in which that rise must happen, in hops (27 ms). It is a little over the level's window.
const STRIKE_HOPS: usize = 10;
/// The waveshape has broken if its mismatch with the last period exceeds the usual one by this much.
const STRIKE_MISMATCH: f32 = 0.1;

#[derive(Clone, Debug, Default)]
pub(super) struct Legato {
    /// The mean pitch of the note in semitones and its vibrato, or `None` in a rest.
    note: Option<(f64, Vibrato)>,
    /// The number of pitched hops in a row whose pitch was far from the mean.
    away: u32,
    /// Whether there was a vibrato just before those.
    had_vibrato: bool,
    /// The number of unpitched hops in a row.
    unpitched: u32,
    /// The level and the mismatch of the latest hops since a note began, the newest first.
    recent: [Option<(f32, f32)>; STRIKE_HOPS],
}

impl Legato {
    /// Takes in one hop, and tells whether a note has begun.
    pub fn push(&mut self, mark: Mark) -> bool {
        let has_begun = self.has_new_pitch(mark) | self.is_struck_again(mark);
        if has_begun {
            self.recent = [None; _];
        }
        has_begun
    }

    fn has_new_pitch(&mut self, mark: Mark) -> bool {
        if !mark.is_pitched() {
            self.unpitched = (self.unpitched + 1).min(REST_HOPS);
            if self.unpitched == REST_HOPS {
                (self.note, self.away, self.had_vibrato) = (None, 0, false);
            }
            return false;
        }
        self.unpitched = 0;
        let pitch = -12.0 * f64::from(mark.period.log2());
        let (mean, vibrato) = self.note.get_or_insert((f64::INFINITY, Vibrato::new(pitch)));
        let centre = vibrato.push(pitch, HOP_SECONDS);
        let distance = centre.unwrap_or(pitch) - *mean;
        if distance.abs() < NEW_NOTE_SEMITONES || centre.is_some() && mean.is_finite() {
            // The first swing of a wide vibrato may have passed for a note, and moved the mean.
            *mean += if centre.is_some() { distance } else { MEAN_SMOOTHING_PER_HOP * distance };
            (self.away, self.had_vibrato) = (0, centre.is_some());
            return false;
        }
        self.away += 1;
        let may_be_swell = self.had_vibrato && distance.abs() < SWELL_SEMITONES;
        if self.away >= if may_be_swell { SWELL_HOPS } else { NEW_NOTE_HOPS } {
            (*mean, self.away, self.had_vibrato) = (pitch, 0, false);
        }
        self.away == 0
    }

    fn is_struck_again(&mut self, mark: Mark) -> bool {
        self.recent.rotate_right(1);
        let before = self.recent[0].replace((mark.level, 1.0 - mark.correlation));
        before.is_some_and(|(level, usual)| {
            let has_broken =
                || self.recent.iter().flatten().any(|it| it.1 > usual + STRIKE_MISMATCH);
            mark.level > STRIKE_RISE * level
                && usual < STRIKE_MISMATCH
                && mark.is_sound()
                && has_broken()
        })
    }
}
