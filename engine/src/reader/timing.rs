//! When to leap.

use super::leap::Leap;
use super::scene::{Move, Scene};
use super::walk::{Blend, Crossing, Node, Walk};
use crate::settings::Quality;
use crate::tape::LEAD_IN_TICKS;

const NEVER: f64 = f64::INFINITY;

impl Scene<'_> {
    /// The next move of a walk that is on one node.
    pub fn next_move(&self, walk: &Walk) -> Move {
        let (place, drift) = (self.place(&walk.node), self.drift(&walk.node));
        let leap = self.leap(drift);
        if let Some(away) = self.distance_astray(place, drift, leap) {
            return Move::Cross(self.leap_by(walk, away, leap.length));
        }
        // A crossing is centred on the shape, so that the output is on time on average.
        let span = leap.span().min(self.longest_crossing() * drift.abs());
        let centred = (0.5 * (leap.length - span) - place * drift.signum()) / drift.abs();
        let centred = if drift == 0.0 || self.course.is_rushing() { NEVER } else { centred };
        let back = self.wait_to_leap_back(place, leap, if drift > 0.0 { centred } else { NEVER });
        let forth = if drift < 0.0 { self.wait_to_leap_forth(place, leap, centred) } else { NEVER };
        if back <= 0.0 {
            let fitted = self.fitted_behind(place, leap);
            fitted.map_or(Move::Wait(NEVER), |leap| {
                Move::Cross(self.crossing(walk, -1.0, leap, -back))
            })
        } else if forth <= 0.0 {
            Move::Cross(self.crossing(walk, 1.0, leap, -forth))
        } else {
            Move::Wait(back.min(forth))
        }
    }

    /// The way back to a shape that has jumped, if one ordinary leap would not do.
    fn distance_astray(&self, place: f64, drift: f64, leap: Leap) -> Option<f64> {
        // Leaps through noise differ in length, and a short one may follow a long one.
        let reach = if leap.likeness == 0.0 { 3.0 * leap.length } else { leap.length };
        let away = self.home(0.5 * leap.length) - place;
        let in_attack = away > 0.0
            && (self.room.onset - self.tape.tick.times(LEAD_IN_TICKS)..self.room.floor)
                .contains(&place);
        (away.abs() > 1.25 * reach + drift.abs() && !in_attack).then_some(away)
    }

    /// Sooner if the tape is running out, and later if the leap would repeat the attack.
    fn wait_to_leap_back(&self, place: f64, leap: Leap, centred: f64) -> f64 {
        let deadline = self.room.deadline(place, self.speed);
        let crossing = (leap.span() / deadline.closing).min(self.longest_crossing());
        let clear_of_attack = (self.room.floor + leap.length - place) / self.speed;
        let last_moment = deadline.frames - 2.0 * self.course.style.tick;
        centred.min(deadline.frames - crossing).max(clear_of_attack.min(last_moment))
    }

    /// Later if the landing has yet to be heard, or the attack to be played.
    fn wait_to_leap_forth(&self, place: f64, leap: Leap, centred: f64) -> f64 {
        let (room, landing) = (&self.room, place + leap.length);
        let unheard = landing - room.horizon;
        let stay = room.deadline(landing, self.speed).frames * self.speed;
        // Live, the next onset may turn up sooner still.
        let least_stay = leap.length * if self.has_foresight() { 0.5 } else { 2.0 };
        if stay < least_stay || landing > room.fence || (unheard > 0.0 && self.speed >= 1.0) {
            return NEVER;
        }
        let heard = if unheard > 0.0 { unheard / (1.0 - self.speed) } else { -NEVER };
        let attack = (room.floor - room.onset) * self.speed.min(1.0);
        let played = if room.onset.is_finite() {
            (room.onset + attack - place) / self.speed
        } else {
            -NEVER
        };
        centred.max(heard).max(played)
    }

    /// `late` is the time since the crossing was due.
    fn crossing(&self, walk: &Walk, direction: f64, leap: Leap, late: f64) -> Crossing {
        let (from, place) = (walk.node, self.place(&walk.node));
        let midway = place + 0.5 * direction * leap.length;
        let growth = if walk.quality == Quality::Paper { 0.0 } else { self.mark.growth(midway) };
        let step = direction * leap.length * (1.0 + growth);
        let node = |leaps: f64| Node { position: from.position + leaps * step, level: 1.0, ..from };
        let blend = match walk.quality {
            Quality::Paper => Blend::Linear { likeness: 1.0 },
            Quality::High if self.suits_four_nodes(&from, leap) => {
                Blend::Cubic { outer: [node(-1.0), node(2.0)] }
            }
            _ if self.lingers() && leap.width == 1.0 => Blend::Linear { likeness: leap.likeness },
            _ => Blend::Smooth { likeness: leap.likeness },
        };
        // A part of a frame counts, for purity. Anything more is made up by crossing faster.
        let on_time = late < 1.0 + 1e-6;
        let overshoot =
            if on_time || matches!(blend, Blend::Linear { .. }) && walk.quality != Quality::Paper {
                0.0
            } else {
                -direction * place - 0.5 * (leap.length - leap.span())
            };
        let span = (leap.span() - overshoot.max(0.0)).max(0.4 * leap.span());
        let mut crossing = Crossing {
            to: node(1.0),
            blend,
            progress: 0.0,
            rate: 0.0,
            least_rate: 0.0,
            width: span / leap.length,
        };
        self.guide(&mut { from }, &mut crossing);
        crossing.progress = if on_time { late * crossing.rate } else { 0.0 };
        crossing
    }

    /// The spline is true only over the whole way, between like nodes with room around them.
    fn suits_four_nodes(&self, from: &Node, leap: Leap) -> bool {
        let (place, room) = (self.place(from), &self.room);
        let is_whole =
            leap.width == 1.0 && leap.length <= self.longest_crossing() * self.drift(from).abs();
        let has_room = room.floor < place.min(0.0) - 3.0 * leap.length
            && place.max(0.0) + 2.0 * leap.length < room.horizon.min(room.fence);
        is_whole && has_room && leap.likeness > 0.95
    }
}
