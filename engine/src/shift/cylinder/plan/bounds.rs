//! The range of the audio buffer (the tape) that read heads (nodes) may use. They must not repeat a
//! note's attack, play the next onset early, or read input that has not arrived. This is the
//! paper's boundary rule, applied to each note.

use super::moves::QUICKEST_TICKS;
use crate::control::path::Path;
use crate::tape::{ATTACK_TICKS, NoteSpan, Tape};
use crate::units::Ticks;
use untangle_core::render::{Position, ceil};

/// Positions here (places) are in tape frames from the shape, the position that should be heard
/// now. They are infinite where there is no such bound.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub onset: f64,
    pub attack_end: f64,
    /// The next onset, which must not be heard early, or the end of a tone.
    pub note_end: f64,
    /// The output frames until the shape reaches the next onset, where new nodes take over.
    pub note_lasts: f64,
    /// The latest place that can be read. It advances by one with each output frame.
    pub present: f64,
}

/// The output frames until a node reaches a bound, and the speed at which it approaches that bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Deadline {
    pub frames: f64,
    pub closing: f64,
}

impl Bounds {
    /// `limit` is the latest readable position, and `swing` is how far FM moves the read position
    /// from its node, in frames.
    pub fn new(
        path: &Path,
        tape: &Tape,
        note: NoteSpan,
        limit: Option<Position>,
        swing: f64,
    ) -> Self {
        let (rules, place) = (&path.rules, |frame: i64| Position::from(frame) - path.shape);
        let onset = note.onset.or(rules.has_ends.then_some(0)).map_or(f64::NEG_INFINITY, place);
        let attack = if rules.heeds_onsets { ATTACK_TICKS } else { Ticks(0.0) };
        let end = note.next.or(rules.has_ends.then_some(tape.end())).map_or(f64::INFINITY, place);
        let meets_next = note.next.is_some() && path.shape_speed > 0.0;
        Self {
            onset,
            attack_end: onset + tape.tick.times(attack) + swing,
            note_end: end - swing,
            note_lasts: match meets_next {
                true => end / path.shape_speed - rules.tick.times(QUICKEST_TICKS),
                false => f64::INFINITY,
            },
            present: limit.map_or(f64::INFINITY, |limit| limit - path.shape),
        }
    }

    /// The last place that may be read now.
    pub fn end(&self) -> f64 {
        self.present.min(self.note_end)
    }

    /// The deadline for a node at `place` that reads at `speed`.
    pub(super) fn deadline(&self, place: f64, speed: f64) -> Deadline {
        let mut deadline = Deadline { frames: f64::INFINITY, closing: speed };
        if speed > 1.0 {
            deadline =
                Deadline { frames: (self.present - place) / (speed - 1.0), closing: speed - 1.0 };
        }
        if self.note_end - place < speed * self.note_lasts.min(deadline.frames) {
            deadline = Deadline { frames: (self.note_end - place) / speed, closing: speed };
        }
        deadline
    }

    /// The distance from `place` back to readable input, rounded up to a multiple of `leap`.
    pub fn way_back(&self, place: f64, leap: f64) -> f64 {
        ceil((place - self.present).max(0.0) / leap) as f64 * leap
    }

    /// The place nearest to `wanted` that has `margin` to spare on both sides.
    pub fn nearest(&self, wanted: f64, margin: f64) -> f64 {
        (self.attack_end + margin).max(wanted).min(self.end() - margin).max(self.onset)
    }
}
