//! All that a decision depends on. It is data, with some plain readings of it.

use super::bounds::Bounds;
use crate::control::path::Path;
use crate::control::rules::Rules;
use crate::input::tape::{Mark, NoteSpan, Tape};
use untangle_core::render::{Node, Position};

/// A *place* is a distance from the shape in tape frames: below 0 a node sounds late.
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
    /// How fast the nodes read, and how fast the phase turns. They differ if formants are moved.
    pub speed: f64,
    pub phase_speed: f64,
    /// Whether the path is the recording's own: no shift, no change of speed and no FM.
    pub is_unison: bool,
    /// A number from 0 to 1, drawn anew after each leap.
    pub chance: f64,
}

impl Situation<'_> {
    pub fn rules(&self) -> &Rules {
        &self.path.rules
    }

    /// A time, in output frames.
    pub fn ticks(&self, ticks: f64) -> f64 {
        ticks * self.path.rules.tick
    }

    /// A distance, in tape frames.
    pub fn tape_ticks(&self, ticks: f64) -> f64 {
        self.tape.tick.times(ticks)
    }

    pub fn place(&self, node: &Node) -> f64 {
        node.position - self.path.shape
    }

    /// How fast a node gains on the shape: the paper's `α − v`.
    pub fn drift(&self, node: &Node) -> f64 {
        self.speed * node.pace - self.path.shape_speed
    }

    pub fn period(&self) -> f64 {
        self.period_of(self.mark)
    }

    /// A fixed period is known more precisely than a mark holds it.
    pub fn period_of(&self, mark: Mark) -> f64 {
        self.path.rules.fixed_period.unwrap_or(f64::from(mark.period))
    }

    pub fn moment_at(&self, place: f64) -> Mark {
        self.path.moment_at(self.tape, place as i64, self.note)
    }

    pub fn mark_at(&self, place: f64) -> Mark {
        self.path.mark_at(self.tape, place as i64, self.note)
    }
}
