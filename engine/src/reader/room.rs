//! The part of the tape that nodes may use: the paper's boundary rule, applied to each note.

use super::course::{Course, Edge};
use crate::position::{Position, ceil};
use crate::tape::{Note, Tape};

/// The ticks of an attack that are heard once and never leapt into.
pub(crate) const ATTACK_TICKS: f64 = 7.0;

/// Places are relative to the shape, and infinite where there is no such limit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Room {
    pub onset: f64,
    /// The end of the attack.
    pub floor: f64,
    /// The next onset, which must not be heard early, or the end of a tone.
    pub fence: f64,
    /// The time until the shape itself reaches the fence, and the voice cuts to the next note.
    fence_lifts: f64,
    /// The latest place that can be read. It moves on by one in each frame.
    pub horizon: f64,
}

/// How soon a node runs out of tape, and how fast it is closing in.
#[derive(Clone, Copy, Debug)]
pub(super) struct Deadline {
    pub frames: f64,
    pub closing: f64,
}

impl Room {
    /// `swing` is how far FM carries a read from its node.
    pub fn new(
        course: &Course,
        tape: &Tape,
        note: Note,
        horizon: Option<Position>,
        swing: f64,
    ) -> Self {
        let place = |frame: i64| Position::from(frame) - course.shape;
        let is_tone = course.edge == Edge::Ends;
        let onset = note.onset.or(is_tone.then_some(0)).map_or(f64::NEG_INFINITY, place);
        let attack = if course.style.manual_period.is_some() { 0.0 } else { ATTACK_TICKS };
        let fence = note.next.or(is_tone.then_some(tape.end())).map_or(f64::INFINITY, place);
        let lifts = note.next.is_some() && course.shape_speed > 0.0;
        Self {
            onset,
            floor: onset + tape.tick.times(attack) + swing,
            fence: fence - swing,
            fence_lifts: if lifts {
                fence / course.shape_speed - 0.5 * course.style.tick
            } else {
                f64::INFINITY
            },
            horizon: horizon.map_or(f64::INFINITY, |horizon| horizon - course.shape),
        }
    }

    /// For a node at `place` that moves at `speed`.
    pub fn deadline(&self, place: f64, speed: f64) -> Deadline {
        let mut deadline = Deadline { frames: f64::INFINITY, closing: speed };
        if speed > 1.0 {
            deadline =
                Deadline { frames: (self.horizon - place) / (speed - 1.0), closing: speed - 1.0 };
        }
        if self.fence - place < speed * self.fence_lifts.min(deadline.frames) {
            deadline = Deadline { frames: (self.fence - place) / speed, closing: speed };
        }
        deadline
    }

    /// The distance, in whole `leap`s, from `place` back to where the tape can be read.
    pub fn way_back(&self, place: f64, leap: f64) -> f64 {
        ceil((place - self.horizon).max(0.0) / leap) as f64 * leap
    }

    /// The place nearest to `wanted` that has `margin` to spare on both sides.
    pub fn nearest(&self, wanted: f64, margin: f64) -> f64 {
        (self.floor + margin).max(wanted).min(self.horizon.min(self.fence) - margin).max(self.onset)
    }
}
