//! How far to leap.

use super::ring::Ring;
use super::scene::{BRIEF_TICKS, Scene};
use super::walk::{Blend, Crossing, Node, Walk};
use crate::position::{Position, floor, round};
use crate::settings::Quality;
use crate::tape::Mark;

/// The least share of the way between two nodes that is spent crossing; less if the leap is sure.
const NARROWEST: f64 = 0.35;
const NARROWEST_FORESEEN: f64 = 0.325;

/// The longest leap through noise, in ticks: as it passes, and when it is held.
const NOISE_TICKS: f64 = 12.0;
const HELD_NOISE_TICKS: f64 = 60.0;

/// Beyond this many ticks the pitch has wandered, and the estimate no longer tells the phase.
const FAR_TICKS: f64 = 30.0;

#[derive(Clone, Copy)]
pub(super) struct Leap {
    pub length: f64,
    /// The correlation between its two ends.
    pub likeness: f32,
    /// The share of the way that is spent crossing.
    pub width: f64,
}

impl Leap {
    /// How far the nodes drift past the shape during a crossing at leisure.
    pub fn span(self) -> f64 {
        self.width * self.length
    }
}

impl Scene<'_> {
    /// The leap that suits a node that gains `drift` on the shape in each frame.
    pub fn leap(&self, drift: f64) -> Leap {
        let (style, v, ahead) = (&self.course.style, self.course.shape_speed, self.room.horizon);
        // The leap must fit best while both nodes are heard, not when the crossing begins.
        let later = v * (0.2 * f64::from(self.mark.leap) / drift.abs()).min(8.0 * style.tick);
        let mark = Mark { glide: self.mark.glide, ..self.mark_at(later) }.moved(-later as f32);
        let (period, is_held) = (self.period_of(mark), self.is_held());

        let (mut length, likeness) = if style.quality == Quality::Paper {
            (round(period), 1.0)
        } else if style.manual_period.is_some() {
            (period, 1.0)
        } else if mark.is_noise() || (is_held && mark.likeness < 0.7 && !mark.is_pitched()) {
            // Leaps of one length would give the noise a pitch.
            let longest =
                self.tape.tick.times(if is_held { HELD_NOISE_TICKS } else { NOISE_TICKS });
            (longest.min(ahead).max(self.tape.tick.times(9.0)) * (0.35 + 0.65 * self.chance), 0.0)
        } else {
            // Several periods, repeated many times over, would be heard as a lower note.
            let longest = if is_held { 0.0 } else { ahead };
            let too_long = mark.is_pitched() && f64::from(mark.leap) > longest.max(1.5 * period);
            let fewer = floor(longest / period).max(1) as f64 * period;
            (if too_long { fewer } else { f64::from(mark.leap) }, mark.likeness)
        };
        let shortest = 0.25 * style.tick * drift.abs();
        if length < shortest && !style.is_literal() && !self.course.is_rushing() {
            length *= (floor(shortest / length) + 1) as f64;
        }

        Leap { length, likeness, width: self.width(length, likeness, period, drift) }
    }

    /// A brief crossing keeps the waveshape, and saves reading both nodes.
    fn width(&self, length: f64, likeness: f32, period: f64, drift: f64) -> f64 {
        let style = &self.course.style;
        let is_exact = style.quality != Quality::Standard
            || style.manual_period.is_some()
            || self.is_held()
            || self.lingers();
        // A low note's pulses must each be near their time; more so shifted down, when few are heard.
        let timely = |ticks: f64| 1.0 - self.tape.tick.times(ticks) / period;
        let wanted = match drift < 0.0 {
            _ if is_exact => 1.0,
            true => timely(3.0).max(NARROWEST + 6.0 * f64::from(1.0 - likeness)),
            false => timely(24.0),
        };
        let narrowest = if self.has_foresight() { NARROWEST_FORESEEN } else { NARROWEST };
        // With little input ahead, a brief one also keeps the sound closer to the present.
        wanted.min(2.0 * self.room.horizon / length - 1.0).clamp(narrowest, 1.0)
    }

    /// Whether the shape is so slow that the same nodes come round again and again.
    fn is_held(&self) -> bool {
        self.course.shape_speed.abs() < 0.2 * self.speed
    }

    /// `leap`, shortened if it would land in the attack. With no room at all, there is none.
    pub fn fitted_behind(&self, place: f64, leap: Leap) -> Option<Leap> {
        let behind = place - self.room.floor;
        let period = self.period();
        let least = self.tape.tick.times(3.0);
        if leap.length <= behind + 1e-6 {
            Some(leap)
        } else if self.mark.is_pitched() && period <= place - self.room.onset - least {
            Some(Leap { length: floor(behind / period).max(1) as f64 * period, ..leap })
        } else {
            (behind >= least).then_some(Leap { length: behind, likeness: 0.0, ..leap })
        }
    }

    /// A brief crossing of about `distance`, in whole leaps of `length`.
    pub fn leap_by(&self, walk: &Walk, distance: f64, length: f64) -> Crossing {
        let readable = |position: Position| {
            position + -self.room.way_back(position - self.course.shape, length)
        };
        let mut position = readable(walk.node.position + round(distance / length) * length);
        let mut likeness = if self.mark.is_noise() { 0.0 } else { self.mark.likeness };
        if distance.abs() > self.tape.tick.times(FAR_TICKS) && self.mark.is_pitched() {
            let ring = |position: Position| Ring::before(self.tape, position + -2.0, self.period());
            let turns;
            (turns, likeness) = ring(walk.node.position).offset_of(&ring(position));
            position = readable(position + turns * self.period());
        }
        let width = 0.5 * length / distance.abs().max(length);
        let rate = 1.0 / (BRIEF_TICKS * self.course.style.tick);
        Crossing {
            to: Node { position, level: 1.0, ..walk.node },
            blend: Blend::Smooth { likeness },
            progress: 0.0,
            rate,
            least_rate: rate,
            width,
        }
    }
}
