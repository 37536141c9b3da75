//! What a walk's next move depends on.

use super::course::{Course, Edge};
use super::room::Room;
use super::walk::{Crossing, Node};
use crate::position::round;
use crate::settings::Quality;
use crate::tape::{Mark, Note, Tape};

/// The longest crossing, in ticks. Near unison the paper's would last for seconds, and two copies
/// of a sound that long comb-filter its noise and its next note.
pub(super) const LONGEST_CROSSING: f64 = 24.0;

/// The ticks of a crossing or a cut that is out of turn, and has no attack to hide it.
pub(super) const BRIEF_TICKS: f64 = 8.0;

/// A node that lasts longer than this many ticks may cross for up to this many periods instead.
const LINGERING_TICKS: f64 = 70.0;
const LINGERING_PERIODS: f64 = 20.0;

pub(super) struct Scene<'a> {
    pub tape: &'a Tape,
    pub course: &'a Course,
    pub note: Note,
    pub room: Room,
    /// The estimate at the shape.
    pub mark: Mark,
    pub speed: f64,
    /// A number from 0 to 1, drawn anew after each leap.
    pub chance: f64,
}

pub(super) enum Move {
    /// Stay on the node for up to this many frames.
    Wait(f64),
    Cross(Crossing),
}

impl Scene<'_> {
    /// Where a node is, relative to the shape.
    pub fn place(&self, node: &Node) -> f64 {
        node.position - self.course.shape
    }

    /// How fast a node gains on the shape: the paper's `α − v`.
    pub fn drift(&self, node: &Node) -> f64 {
        self.speed * node.pace - self.course.shape_speed
    }

    /// Where a far leap should land. A rushing shape will have moved on by the time it is heard.
    pub fn home(&self, margin: f64) -> f64 {
        let lead =
            if self.course.is_rushing() { BRIEF_TICKS * self.course.style.tick } else { 0.0 };
        self.room.nearest(lead * self.course.shape_speed, margin)
    }

    /// Whether the marks and the onsets ahead are known for good, as they are in a file.
    pub fn has_foresight(&self) -> bool {
        self.course.edge == Edge::Far
    }

    pub fn period(&self) -> f64 {
        self.period_of(self.mark)
    }

    /// A manual period is known more precisely than a mark holds it.
    pub fn period_of(&self, mark: Mark) -> f64 {
        self.course.style.manual_period.unwrap_or(f64::from(mark.period))
    }

    pub fn mark_at(&self, place: f64) -> Mark {
        self.course.style.mark(self.tape, self.course.shape.frame + place as i64, self.note)
    }

    /// A node's pace between crossings. On the skew grid, the steps make up for rounded leaps.
    pub fn pace(&self) -> f64 {
        if self.course.style.quality != Quality::Paper {
            return 1.0;
        }
        let (v, period) = (self.course.shape_speed, self.period());
        ((v + (self.speed - v) * round(period) / period) / self.speed).clamp(0.0, 2.0)
    }

    /// Whether a node stays early or late for long enough to be heard so, as in a small shift of a
    /// low note. Only the paper's long crossing keeps such a note on time.
    pub fn lingers(&self) -> bool {
        let drift = (self.speed - self.course.shape_speed).abs();
        self.mark.is_pitched() && self.period() > LINGERING_TICKS * self.course.style.tick * drift
    }

    /// In frames.
    pub fn longest_crossing(&self) -> f64 {
        let style = &self.course.style;
        match style.manual_period {
            _ if style.is_literal() && self.speed != self.course.shape_speed => 1e12,
            // Smoothing noise into a tone takes the whole way from node to node.
            Some(period) => (LONGEST_CROSSING * style.tick).max(8.0 * period / style.unit),
            None if self.lingers() => {
                (LONGEST_CROSSING * style.tick).max(LINGERING_PERIODS * self.period() / style.unit)
            }
            None => (LONGEST_CROSSING * style.tick)
                .max(2.0 * self.period() / style.unit * f64::from(self.mark.is_pitched())),
        }
    }
}
