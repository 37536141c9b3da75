//! What a walk's next move depends on, and how a crossing is kept in phase.

use super::course::Course;
use super::room::Room;
use super::walk::{Blend, Crossing, Node};
use crate::position::round;
use crate::ramp::smoothstep;
use crate::settings::Quality;
use crate::tape::{Mark, Note, Tape};

/// The longest crossing, in ticks. Near unison the paper's would last for seconds, and two copies
/// of a sound that long comb-filter its noise and its next note.
const LONGEST_CROSSING: f64 = 24.0;

/// The ticks of a crossing or a cut that is out of turn, and has no attack to hide it.
pub(super) const BRIEF_TICKS: f64 = 8.0;

/// A node that lasts longer than this many ticks may cross for up to this many periods instead.
const LINGERING_TICKS: f64 = 70.0;
const LINGERING_PERIODS: f64 = 20.0;

/// The time constant, in ticks, with which two nodes take up a new estimate of their distance.
const PULL_TICKS: f64 = 4.0;

/// The most by which that changes a node's speed.
const STRONGEST_PULL: f64 = 0.2;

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

    /// Keeps a crossing's nodes in phase, and ends it in time if the path has changed.
    pub fn guide(&self, from: &mut Node, crossing: &mut Crossing) {
        if matches!(crossing.blend, Blend::Atoms { .. }) {
            return;
        }
        // An onset may turn up ahead of a node that is being faded in. Then it must go again.
        let to_fence = self.room.deadline(self.place(&crossing.to), self.speed);
        let is_ahead = crossing.to.position - from.position > 0.0 && to_fence.closing == self.speed;
        if is_ahead
            && crossing.progress > 0.0
            && to_fence.frames * crossing.rate < 1.0 - crossing.progress + 0.5
        {
            crossing.reverse(from);
        }
        if self.course.style.quality != Quality::Paper && self.course.style.manual_period.is_none()
        {
            self.align(from, crossing);
        }
        let deadline = self.room.deadline(self.place(from), self.speed).frames;
        let drift = self.speed * self.pace() - self.course.shape_speed;
        let span = crossing.width * (crossing.to.position - from.position).abs();
        let leisurely =
            if self.course.is_rushing() || span == 0.0 { 0.0 } else { drift.abs() / span };
        let slowest = 1.0 / self.longest_crossing();
        // A long crossing gathers pace gradually, so that one doubtful mark does not end it.
        let is_long = matches!(crossing.blend, Blend::Linear { .. }) && crossing.rate > 0.0;
        let leisurely =
            leisurely.max(if is_long { slowest.min(1.4 * crossing.rate) } else { slowest });
        // A deadline that was not foreseen must still not make a click.
        let hurried =
            ((1.0 - crossing.progress) / deadline.max(1e-9)).min(2.0 / self.course.style.tick);
        crossing.least_rate = crossing
            .least_rate
            .max(if deadline < LONGEST_CROSSING * self.course.style.tick { hurried } else { 0.0 });
        let wanted = match self.catching_up(from, crossing, drift) {
            Some(change) => (leisurely + change).max(0.1 * slowest),
            None => leisurely.max(hurried),
        };
        crossing.rate = wanted.max(crossing.least_rate).min(1.0);
    }

    /// The change of rate that holds a long crossing to the paper's `l`.
    fn catching_up(&self, from: &Node, crossing: &Crossing, drift: f64) -> Option<f64> {
        let apart = crossing.to.position - from.position;
        let reach = self.room.horizon.min(self.longest_crossing() * drift.abs());
        let is_whole = (1.0..reach).contains(&apart.abs());
        if !is_whole
            || !matches!(crossing.blend, Blend::Linear { .. })
            || self.course.style.quality == Quality::Paper
        {
            return None;
        }
        let behind = (-self.place(from) / apart - crossing.progress).clamp(-1.0, 1.0);
        Some(behind / (LONGEST_CROSSING * self.course.style.tick))
    }

    /// The nodes' distance follows the period: ahead of time by its glide, and afterwards by the
    /// estimate between them, which improves as more input arrives.
    fn align(&self, from: &mut Node, crossing: &mut Crossing) {
        let apart = crossing.to.position - from.position;
        // Each node has half of the glide to follow, and the pull does part of that.
        let lean = (0.3 * f64::from(self.mark.glide) * apart).clamp(-0.03, 0.03);

        let between = self.mark_at(self.place(from) + 0.5 * apart);
        let (leap, period) = (f64::from(between.leap), f64::from(between.period));
        let is_near =
            |lag: &f64| (lag - apart.abs()).abs() < 0.25 * period.min(*lag) && !between.is_noise();
        let wanted = [leap, round(apart.abs() / period) * period].into_iter().find(is_near);
        if wanted.is_none() && self.lingers() && crossing.least_rate == 0.0 {
            // The nodes no longer belong together, as after a change of note: settle on the nearer.
            if crossing.progress < 0.5 {
                crossing.reverse(from);
            }
            crossing.least_rate = 1.0 / (LONGEST_CROSSING * self.course.style.tick);
            return;
        }
        let error = wanted.map_or(0.0, |lag| lag.copysign(apart) - apart);
        let pull = error / (PULL_TICKS * self.course.style.tick * self.speed);
        let pull = pull.clamp(-STRONGEST_PULL, STRONGEST_PULL);

        // The quieter node gives way, so the correction is not heard as a change of pitch.
        let heard = (2.0 * f64::from(smoothstep(crossing.progress as f32)) - 0.5).clamp(0.0, 1.0);
        from.pace = 1.0 - lean - pull * heard;
        crossing.to.pace = 1.0 + lean + pull * (1.0 - heard);
        match &mut crossing.blend {
            Blend::Cubic { outer } => {
                outer[0].pace = 2.0 * from.pace - crossing.to.pace;
                outer[1].pace = 2.0 * crossing.to.pace - from.pace;
            }
            // A long crossing outlasts the likeness that it began with.
            Blend::Linear { likeness } | Blend::Smooth { likeness }
                if wanted.is_some() && self.lingers() =>
            {
                *likeness += 0.03 * (between.likeness - *likeness);
            }
            _ => {}
        }
    }
}
