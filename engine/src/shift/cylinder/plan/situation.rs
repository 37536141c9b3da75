//! The input to every decision of the planner, with a few helpers that derive values from it.
//!
//! A node is a read head on the tape (the audio buffer), and the shape is the position on the tape
//! that should be heard now. A leap is a crossfade to another read position. A mark is a period
//! estimate, and a tick is about ⅔ ms.

use super::bounds::Bounds;
use crate::control::path::Path;
use crate::control::rules::Rules;
use crate::tape::{Mark, NoteSpan, Tape};
use crate::units::Ticks;
use untangle_core::render::{Node, Position};

/// A snapshot of one part (a lead or a harmony) at the moment of a decision.
///
/// A *place* is a position relative to the shape, in tape frames. A node at a negative place is
/// behind the shape, and sounds late.
#[derive(Clone, Copy)]
pub(crate) struct Situation<'a> {
    pub tape: &'a Tape,
    pub path: &'a Path,
    /// The note that is being played, or whose attack is about to be.
    pub note: NoteSpan,
    pub bounds: Bounds,
    /// The latest position that a live voice can read.
    pub limit: Option<Position>,
    /// The period estimate at the shape.
    pub mark: Mark,
    /// How fast the nodes read, in tape frames per output frame.
    pub speed: f64,
    /// The speed that sets the pitch. It differs from `speed` if the formants are preserved or
    /// shifted.
    pub phase_speed: f64,
    /// Whether the output should equal the input: no pitch shift, no change of speed and no FM.
    pub is_unison: bool,
    /// A random number from 0 to 1, drawn again after each leap.
    pub chance: f64,
}

impl Situation<'_> {
    pub fn rules(&self) -> &Rules {
        &self.path.rules
    }

    /// Converts a duration in ticks to output frames.
    pub fn ticks(&self, ticks: Ticks) -> f64 {
        self.path.rules.tick.times(ticks)
    }

    /// Converts a distance in ticks to tape frames.
    pub fn tape_ticks(&self, ticks: Ticks) -> f64 {
        self.tape.tick.times(ticks)
    }

    pub fn place(&self, node: &Node) -> f64 {
        node.position - self.path.shape
    }

    /// How fast a node gains on the shape, in tape frames per output frame. A node's pace is its own
    /// factor on the common read speed.
    pub fn drift(&self, node: &Node) -> f64 {
        self.speed * node.pace - self.path.shape_speed
    }

    pub fn period(&self) -> f64 {
        self.period_of(self.mark)
    }

    /// The period in tape frames. A manual period is taken from the rules, because a mark holds it
    /// only as an `f32`.
    pub fn period_of(&self, mark: Mark) -> f64 {
        self.path.rules.fixed_period.unwrap_or(f64::from(mark.period))
    }

    /// The estimate at `place` with the instantaneous period, which follows each inflection.
    pub fn moment_at(&self, place: f64) -> Mark {
        self.path.moment_at(self.tape, place as i64, self.note)
    }

    /// The estimate at `place` over the tracker's full window, which is the more reliable one to leap by.
    pub fn mark_at(&self, place: f64) -> Mark {
        self.path.mark_at(self.tape, place as i64, self.note)
    }
}
