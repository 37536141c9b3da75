//! Starting a new walk at once: at an attack, and on leaving or rejoining the unit helix.

use super::Reader;
use super::course::Edge;
use super::draw::Horizon;
use super::scene::{BRIEF_TICKS, Move, Scene};
use super::walk::{Blend, Walk};
use crate::position::Position;
use crate::ramp::Ramp;

/// The ticks before an onset at which the old note starts to give way.
pub(crate) const LEAD_TICKS: f64 = 3.0;

/// The detuning that carries a walk back to the unit helix: a fifth of a cent.
const HOMING: f64 = 1.2e-4;

/// A walk that is fading out under its successor.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cut {
    pub leaving: Walk,
    pub progress: Ramp,
    pub likeness: f32,
    /// The attack that the old walk must stop short of.
    fence: Option<Position>,
}

impl Cut {
    /// The old walk's own horizon, given the voice's.
    pub fn horizon(&self, horizon: Option<Horizon>) -> Option<Horizon> {
        let fence = self
            .fence
            .filter(|&fence| horizon.is_none_or(|horizon| horizon.position - fence > 0.0));
        fence.map(|position| Horizon { position, speed: 0.0 }).or(horizon)
    }

    /// Returns whether the cut is over.
    pub fn advance(&mut self, frames: f64, travel: f64, horizon: Option<Horizon>) -> bool {
        self.leaving.advance(
            frames,
            travel,
            self.horizon(horizon).map(|horizon| horizon.after(frames)),
        );
        self.progress.advance(frames);
        self.progress.value >= 1.0
    }
}

impl Reader {
    pub(super) fn consider_cut(&mut self, scene: &Scene, onset: Option<i64>) {
        let (style, neutral) = (scene.course.style, self.is_neutral());
        let place = scene.place(&self.walk.node);
        let gentle = BRIEF_TICKS * style.tick;
        let previous = std::mem::replace(&mut self.onset, onset);
        if self.walk.at_rest && neutral && place.abs() < 1.0 {
            return;
        }
        if onset != previous {
            let begins = onset > previous && scene.room.floor > 0.0 && !scene.course.is_rushing();
            return if begins { self.cut_to_attack(scene) } else { self.cut_to_shape(scene) };
        }
        if neutral && (self.walk.at_rest || (scene.mark.is_noise() && self.seeks_helix())) {
            return self.cut_to_shape(scene);
        }
        let unreadable = self.walk.at_rest && place > scene.room.horizon;
        if unreadable || (self.walk.quality != style.quality && !self.walk.at_rest) {
            let back = scene.room.way_back(place + 2.0 * style.tick, scene.period());
            let likeness = if back == 0.0 { 1.0 } else { scene.mark.likeness };
            let walk = Walk::new(self.walk.node.position + -back, false, style.quality);
            return self.cut_to(walk, gentle, likeness);
        }
        if self.walk.at_rest {
            (self.walk.at_rest, self.walk.quality) = (false, style.quality);
        }
    }

    /// Starts the new walk so that it meets the attack just when the shape does.
    fn cut_to_attack(&mut self, scene: &Scene) {
        let (course, tick) = (scene.course, scene.course.style.tick);
        let arrival =
            (scene.room.onset / course.shape_speed.max(1e-9)).clamp(0.5 * tick, LEAD_TICKS * tick);
        let place = if self.is_neutral() { 0.0 } else { scene.room.onset - arrival * scene.speed };
        self.cut_to(self.walk_from(course.shape + place), arrival, 1.0);
        if let Some(cut) = &mut self.cut {
            let nodes = [Some(cut.leaving.node), cut.leaving.crossing.map(|crossing| crossing.to)];
            let furthest =
                nodes.iter().flatten().map(|node| scene.place(node)).fold(f64::MIN, f64::max);
            cut.fence = Some(course.shape + (scene.room.onset - 4.0 * scene.speed).max(furthest));
        }
    }

    fn cut_to_shape(&mut self, scene: &Scene) {
        let (mut position, mut likeness) = (scene.course.shape, 0.0);
        if !self.is_neutral() {
            let away = scene.home(scene.period()) - scene.place(&self.walk.node);
            let crossing = scene.leap_by(&self.walk, away, scene.period());
            if let Blend::Smooth { likeness: found } = crossing.blend {
                (position, likeness) = (crossing.to.position, found);
            }
        }
        self.cut_to(self.walk_from(position), BRIEF_TICKS * scene.course.style.tick, likeness);
    }

    fn cut_to(&mut self, walk: Walk, frames: f64, likeness: f32) {
        let leaving = std::mem::replace(&mut self.walk, walk);
        self.cut = Some(Cut {
            leaving,
            progress: Ramp { value: 0.0, slope: 1.0 / frames },
            likeness,
            fence: None,
        });
        self.atoms.stop();
    }

    /// Only live sound has a dry copy to agree with.
    pub(super) fn seeks_helix(&self) -> bool {
        self.is_neutral() && self.course.edge != Edge::Ends
    }

    /// Within a note, the only way back to the unit helix that cannot be heard is a slow one.
    pub(super) fn drift_home(&mut self, scene: &Scene) -> Move {
        let away = scene.course.shape.rounded() - self.walk.node.position;
        if away.abs() < 1e-3 {
            self.walk = self.walk_from(scene.course.shape);
            return Move::Wait(f64::INFINITY);
        }
        let period = scene.period();
        let place = scene.place(&self.walk.node);
        let reachable = away.min(scene.room.horizon - 0.5 * period - place);
        if reachable.abs() > 0.6 * period
            && scene.mark.is_pitched()
            && place > scene.room.floor + period
        {
            return Move::Cross(scene.leap_by(&self.walk, reachable, period));
        }
        self.walk.node.pace = 1.0 + (away / (4.0 * scene.course.style.tick)).clamp(-HOMING, HOMING);
        scene.next_move(&self.walk)
    }
}
