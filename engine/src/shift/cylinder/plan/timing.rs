//! When to leap.
//!
//! A node that reads faster than the shape moves gets ahead of it, and must leap back. A slower one
//! must leap forth. The crossing is centred on the shape, unless a bound forces it sooner or later.

use super::crossing;
use super::leap::{self, Leap};
use super::motion::{is_slow, is_slowed_noise};
use super::moves::{Move, Pacing};
use super::situation::Situation;
use crate::control::rules::Kernels;
use crate::input::tape::LEAD_IN_TICKS;
use untangle_core::Kernel;
use untangle_core::render::{Crossing, LeapKernel, Node};

const NEVER: f64 = f64::INFINITY;

/// A node that is this many leaps from the shape has lost it. An ordinary one is within one leap.
const ASTRAY_LEAPS: f64 = 1.25;

/// A leap through noise may be followed by one this many times shorter.
const NOISE_SPREAD: f64 = 3.0;

/// The ticks that are kept for the crossing when a leap is put off until the tape runs out.
pub(super) const LAST_MOMENT_TICKS: f64 = 2.0;

/// How many leaps' worth of the note must be left for a leap forth to be worth it. Live, the next
/// onset may turn up sooner than is known.
const LEAST_STAY: f64 = 2.0;
const LEAST_STAY_FORESEEN: f64 = 0.5;

/// A crossing is on time within this many frames: decisions fall on whole ones.
const ON_TIME: f64 = 1.0 + 1e-6;

/// A late crossing is shortened to end on time, but not below this share of its span.
const SHORTEST_LATE_SPAN: f64 = 0.4;

/// The spline overshoots between nodes whose correlation is lower than this.
const SPLINE_CORRELATION: f32 = 0.95;

/// The leaps behind and ahead that the spline's four nodes read in the course of a crossing.
const SPLINE_REACH: [f64; 2] = [3.0, 2.0];

pub(super) fn next_move(now: &Situation, node: &Node, kernels: Kernels) -> Move {
    let (place, drift) = (now.place(node), now.drift(node));
    let leap = leap::choose(now, drift);
    if let Some(away) = distance_astray(now, place, drift, leap) {
        return leap::jump(now, node, away, leap.length).into();
    }
    let span = leap.span().min(crossing::longest(now) * drift.abs());
    let centred = (0.5 * (leap.length - span) - place * drift.signum()) / drift.abs();
    let centred = if drift == 0.0 || now.path.is_jumping() { NEVER } else { centred };
    let back = wait_to_leap_back(now, place, leap, if drift > 0.0 { centred } else { NEVER });
    let forth = if drift < 0.0 { wait_to_leap_forth(now, place, leap, centred) } else { NEVER };
    if back <= 0.0 {
        let fitted = leap::fit_behind(now, place, leap);
        fitted.map_or(Move::Wait(NEVER), |leap| cross(now, node, kernels, -1.0, leap, -back))
    } else if forth <= 0.0 {
        cross(now, node, kernels, 1.0, leap, -forth)
    } else {
        Move::Wait(back.min(forth))
    }
}

/// The way back to a shape that has jumped, if one ordinary leap would not do.
fn distance_astray(now: &Situation, place: f64, drift: f64, leap: Leap) -> Option<f64> {
    let reach = if leap.correlation == 0.0 { NOISE_SPREAD * leap.length } else { leap.length };
    let away = leap::target(now, 0.5 * leap.length) - place;
    let attack = now.bounds.onset - now.tape_ticks(LEAD_IN_TICKS)..now.bounds.attack_end;
    let would_skip_attack = away > 0.0 && attack.contains(&place);
    (away.abs() > ASTRAY_LEAPS * reach + drift.abs() && !would_skip_attack).then_some(away)
}

/// Sooner if the tape is running out, and later if the leap would repeat the attack.
fn wait_to_leap_back(now: &Situation, place: f64, leap: Leap, centred: f64) -> f64 {
    let deadline = now.bounds.deadline(place, now.speed);
    let crossing = (leap.span() / deadline.closing).min(crossing::longest(now));
    let clear_of_attack = (now.bounds.attack_end + leap.length - place) / now.speed;
    let last_moment = deadline.frames - now.ticks(LAST_MOMENT_TICKS);
    centred.min(deadline.frames - crossing).max(clear_of_attack.min(last_moment))
}

/// Later if the landing has yet to come in, or the attack to be played.
fn wait_to_leap_forth(now: &Situation, place: f64, leap: Leap, centred: f64) -> f64 {
    let (bounds, speed, landing) = (&now.bounds, now.speed, place + leap.length);
    let unheard = landing - bounds.present;
    let stay = bounds.deadline(landing, speed).frames * speed;
    let least_stay = if now.rules().foresight { LEAST_STAY_FORESEEN } else { LEAST_STAY };
    if stay < leap.length * least_stay
        || landing > bounds.note_end
        || (unheard > 0.0 && speed >= 1.0)
    {
        return NEVER;
    }
    let heard = if unheard > 0.0 { unheard / (1.0 - speed) } else { -NEVER };
    let attack = (bounds.attack_end - bounds.onset) * speed.min(1.0);
    let played =
        if bounds.onset.is_finite() { (bounds.onset + attack - place) / speed } else { -NEVER };
    centred.max(heard).max(played)
}

/// `way` is −1 or 1, and `late` the frames since the crossing was due.
fn cross(now: &Situation, from: &Node, kernels: Kernels, way: f64, leap: Leap, late: f64) -> Move {
    let (place, is_plain) = (now.place(from), kernels.leap == Kernel::Linear);
    let growth = if is_plain { 0.0 } else { now.mark.growth(place + 0.5 * way * leap.length) };
    let step = way * leap.length * (1.0 + growth);
    let node = |leaps: f64| from.moved_to(from.position + leaps * step);
    let correlation = now.mark.likeness(leap.correlation);
    // The hat function, over the whole way, keeps its own time however late it begins.
    let keeps_time = !is_plain && is_slow(now) && leap.width == 1.0;
    let kernel = match kernels.leap {
        Kernel::Linear => LeapKernel::Linear { correlation: 1.0 },
        Kernel::Cubic if suits_spline(now, from, leap) => {
            LeapKernel::Cubic { outer: [node(-1.0), node(2.0)] }
        }
        _ if keeps_time => LeapKernel::Linear { correlation },
        _ => LeapKernel::Smooth { correlation },
    };
    // A part of a frame counts, for purity. Anything more is made up by crossing faster.
    let on_time = late < ON_TIME;
    let overshoot = match kernel {
        LeapKernel::Linear { .. } if keeps_time => 0.0,
        _ if on_time => 0.0,
        _ => -way * place - 0.5 * (leap.length - leap.span()),
    };
    let span = (leap.span() - overshoot.max(0.0)).max(SHORTEST_LATE_SPAN * leap.span());
    let mut crossing = Crossing { to: node(1.0), kernel, progress: 0.0, rate: 0.0 };
    if is_slowed_noise(now) {
        crossing.to.pace = leap::scattered_pace(now, from);
    }
    let mut pacing = Pacing { least_rate: 0.0, width: span / leap.length };
    crossing::guide(now, &mut { *from }, &mut crossing, &mut pacing);
    crossing.progress = if on_time { late * crossing.rate } else { 0.0 };
    Move::Cross(crossing, pacing)
}

/// The spline is true only over the whole way, between like nodes with room around them.
fn suits_spline(now: &Situation, from: &Node, leap: Leap) -> bool {
    let (place, [behind, ahead]) = (now.place(from), SPLINE_REACH.map(|leaps| leaps * leap.length));
    let is_whole =
        leap.width == 1.0 && leap.length <= crossing::longest(now) * now.drift(from).abs();
    let has_room = now.bounds.attack_end < place.min(0.0) - behind
        && place.max(0.0) + ahead < now.bounds.end();
    is_whole && has_room && leap.correlation > SPLINE_CORRELATION
}
