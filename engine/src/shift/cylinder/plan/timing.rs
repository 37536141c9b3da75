//! Decides when to leap, which is to crossfade from one read head (node) to another.
//!
//! The shape is the position in the input that should be heard now. A node that reads faster than
//! the shape moves gets ahead of it, and must leap back. A slower one must leap forward. The
//! crossfade (the crossing) is centred on the shape, unless an attack or the end of the input
//! forces it earlier or later. A place is a position relative to the shape, and a tick is about ⅔
//! ms.

use super::leap::Leap;
use super::motion::{is_slow, is_slowed_noise};
use super::moves::{Move, Pacing};
use super::situation::Situation;
use super::{crossing, leap};
use crate::control::rules::Kernels;
use crate::tape::LEAD_IN_TICKS;
use crate::units::Ticks;
use untangle_core::Kernel;
use untangle_core::render::{Crossing, LeapKernel, Node};

const NEVER: f64 = f64::INFINITY;

/// A node more than this many leap lengths from the shape has lost track of it, and must jump back
/// to it. Normally a node stays within one leap length.
const ASTRAY_LEAPS: f64 = 1.25;

/// In noise, a leap may be this many times shorter than the one before it. The test for a lost node
/// must allow for that.
const NOISE_SPREAD: f64 = 3.0;

/// The time reserved for the crossfade when a leap is postponed until the input runs out, in ticks.
pub(super) const LAST_MOMENT_TICKS: Ticks = Ticks(2.0);

/// A forward leap is worthwhile only if this many leap lengths of the note remain after it. The
/// margin is large because, on live input, the next onset may come sooner than is known yet.
const LEAST_STAY: f64 = 2.0;
/// Where the onsets ahead are known, as in a file, this many leap lengths of the note are enough.
const LEAST_STAY_FORESEEN: f64 = 0.5;

/// A crossing that starts within this many frames of its due time is on time, because decisions are
/// made only on whole frames.
const ON_TIME: f64 = 1.0 + 1e-6;

/// A late crossing is shortened so that it ends on time, but not below this fraction of its length.
const SHORTEST_LATE_SPAN: f64 = 0.4;

/// The cubic spline is used only above this correlation. It overshoots between nodes that differ
/// more.
const SPLINE_CORRELATION: f32 = 0.95;

/// How far behind and ahead the spline's four nodes read during a crossing, in leap lengths.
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

/// The distance to a shape that has jumped away, or `None` if ordinary leaps can follow it.
fn distance_astray(now: &Situation, place: f64, drift: f64, leap: Leap) -> Option<f64> {
    let reach = if leap.correlation == 0.0 { NOISE_SPREAD * leap.length } else { leap.length };
    let away = leap::target(now, 0.5 * leap.length) - place;
    let attack = now.bounds.onset - now.tape_ticks(LEAD_IN_TICKS)..now.bounds.attack_end;
    let would_skip_attack = away > 0.0 && attack.contains(&place);
    (away.abs() > ASTRAY_LEAPS * reach + drift.abs() && !would_skip_attack).then_some(away)
}

/// The frames until a backward leap should start. That is sooner than `centred` if the input is
/// running out, and later if the leap would repeat the attack.
fn wait_to_leap_back(now: &Situation, place: f64, leap: Leap, centred: f64) -> f64 {
    let deadline = now.bounds.deadline(place, now.speed);
    let crossing = (leap.span() / deadline.closing).min(crossing::longest(now));
    let clear_of_attack = (now.bounds.attack_end + leap.length - place) / now.speed;
    let last_moment = deadline.frames - now.ticks(LAST_MOMENT_TICKS);
    centred.min(deadline.frames - crossing).max(clear_of_attack.min(last_moment))
}

/// The frames until a forward leap should start. That is later than `centred` if the input at its
/// destination has not arrived, or if the attack has not been played yet.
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

/// Starts a crossing. `way` is −1 for backward or 1 for forward, and `late` is the frames since it
/// was due.
fn cross(now: &Situation, from: &Node, kernels: Kernels, way: f64, leap: Leap, late: f64) -> Move {
    let (place, is_plain) = (now.place(from), kernels.leap == Kernel::Linear);
    let growth = if is_plain { 0.0 } else { now.mark.growth(place + 0.5 * way * leap.length) };
    let step = way * leap.length * (1.0 + growth);
    let node = |leaps: f64| from.moved_to(from.position + leaps * step);
    let correlation = now.mark.likeness(leap.correlation);
    // A linear crossfade over the whole leap corrects its own timing, however late it begins.
    let keeps_time = !is_plain && is_slow(now) && leap.width == 1.0;
    let kernel = match kernels.leap {
        Kernel::Linear => LeapKernel::Linear { correlation: 1.0 },
        Kernel::Cubic if suits_spline(now, from, leap) => {
            LeapKernel::Cubic { outer: [node(-1.0), node(2.0)] }
        }
        _ if keeps_time => LeapKernel::Linear { correlation },
        _ => LeapKernel::Smooth { correlation },
    };
    // A delay of a fraction of a frame goes into the initial progress, which keeps the tone pure. A
    // longer delay is made up by crossfading faster.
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

/// The cubic spline is accurate only if the crossfade spans the whole leap, the nodes are well
/// correlated, and there is room around them for the two outer nodes.
fn suits_spline(now: &Situation, from: &Node, leap: Leap) -> bool {
    let (place, [behind, ahead]) = (now.place(from), SPLINE_REACH.map(|leaps| leaps * leap.length));
    let is_whole =
        leap.width == 1.0 && leap.length <= crossing::longest(now) * now.drift(from).abs();
    let has_room = now.bounds.attack_end < place.min(0.0) - behind
        && place.max(0.0) + ahead < now.bounds.end();
    is_whole && has_room && leap.correlation > SPLINE_CORRELATION
}
