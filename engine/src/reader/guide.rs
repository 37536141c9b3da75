//! Keeping a crossing in phase and on time, while it is under way.

use super::scene::{LONGEST_CROSSING, Scene};
use super::walk::{Blend, Crossing, Node};
use crate::position::round;
use crate::ramp::smoothstep;
use crate::settings::Quality;

/// The time constant, in ticks, with which two nodes take up a new estimate of their distance.
const PULL_TICKS: f64 = 4.0;

/// The most by which that changes a node's speed.
const STRONGEST_PULL: f64 = 0.2;

impl Scene<'_> {
    /// Sets the paces of a crossing's nodes and its rate, for the next segment.
    pub fn guide(&self, from: &mut Node, crossing: &mut Crossing) {
        if matches!(crossing.blend, Blend::Atoms { .. }) {
            return;
        }
        if self.is_blocked(from, crossing) {
            crossing.reverse(from);
        }
        let style = &self.course.style;
        if style.quality != Quality::Paper && style.manual_period.is_none() {
            self.align(from, crossing);
        }
        self.set_rate(from, crossing);
    }

    /// Whether an onset has turned up ahead of the node that is being faded in.
    fn is_blocked(&self, from: &Node, crossing: &Crossing) -> bool {
        let to_fence = self.room.deadline(self.place(&crossing.to), self.speed);
        let is_ahead = crossing.to.position - from.position > 0.0 && to_fence.closing == self.speed;
        let too_soon = to_fence.frames * crossing.rate < 1.0 - crossing.progress + 0.5;
        is_ahead && crossing.progress > 0.0 && too_soon
    }

    /// A crossing goes at the pace of the path, and faster if its first node is running out of tape.
    fn set_rate(&self, from: &Node, crossing: &mut Crossing) {
        let (tick, slowest) = (self.course.style.tick, 1.0 / self.longest_crossing());
        let drift = self.speed * self.pace() - self.course.shape_speed;
        let span = crossing.width * (crossing.to.position - from.position).abs();
        let natural =
            if self.course.is_rushing() || span == 0.0 { 0.0 } else { drift.abs() / span };
        // A long crossing gathers pace gradually, so that one doubtful mark does not end it.
        let is_long = matches!(crossing.blend, Blend::Linear { .. }) && crossing.rate > 0.0;
        let leisurely =
            natural.max(if is_long { slowest.min(1.4 * crossing.rate) } else { slowest });

        // A deadline that was not foreseen must still not make a click.
        let deadline = self.room.deadline(self.place(from), self.speed).frames;
        let hurried = ((1.0 - crossing.progress) / deadline.max(1e-9)).min(2.0 / tick);
        if deadline < LONGEST_CROSSING * tick {
            crossing.least_rate = crossing.least_rate.max(hurried);
        }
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
        let lean = self.mark.growth(0.3 * apart);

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
