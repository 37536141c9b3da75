//! Returns to an exact copy of the input (unison) when the pitch shift goes to zero during a note.
//!
//! The read head (node) is then some distance from the shape, the position that should be heard
//! now, and so is out of phase with the dry signal. A crossfade (a leap) can remove whole periods
//! of that distance. The rest is removed by detuning the node slightly until it has drifted into
//! place. A tick is about ⅔ ms.

use super::moves::Move;
use super::situation::Situation;
use super::{leap, timing};
use crate::control::rules::Kernels;
use crate::units::Ticks;
use untangle_core::render::Node;

/// The detuned node drifts by one period in this many ticks. It has at most about half a period to
/// go, which takes up to 0.8 s. The detuning is 6 cents at 200 Hz, and less on higher notes.
const PERIOD_TICKS: Ticks = Ticks(2000.0);

/// The largest detuning, as a fraction of the speed. It is 26 cents, and only the lowest notes
/// reach it.
const MOST_DETUNING: f64 = 0.015;

/// The time constant, in ticks, with which the drift slows down as the node arrives.
const LANDING_TICKS: Ticks = Ticks(4.0);

/// A node within this many frames of the shape has arrived.
const ON_SHAPE_TOLERANCE_FRAMES: f64 = 1e-3;

/// The margin that a node keeps from the newest readable input, in ticks.
const ROOM_TICKS: Ticks = Ticks(1.0);
/// A node within this fraction of a period of its target is in phase, and can be spliced to the
/// input.
const SPLICE_TOLERANCE_PERIODS: f64 = 0.01;

/// A node leaps only if it is more than this many periods from its target. A leap helps from half a
/// period on, and the extra is hysteresis that keeps it from leaping back and forth.
const LEAP_PERIODS: f64 = 0.6;

pub(super) fn is_sought(now: &Situation) -> bool {
    now.is_unison && now.rules().rejoins_input
}

/// How far behind the shape the node's target is, in frames. With no latency, a node cannot read as
/// far as the shape. It aims for the same phase a whole number of periods earlier, and from there
/// the voice crossfades (splices) to the input.
fn shortfall(now: &Situation) -> f64 {
    now.bounds.way_back(now.tape_ticks(ROOM_TICKS), now.period())
}

pub(super) fn is_ready_to_splice(now: &Situation, node: &Node) -> bool {
    shortfall(now) > 0.0
        && (now.place(node) + shortfall(now)).abs() < SPLICE_TOLERANCE_PERIODS * now.period()
}

/// Returns the factor on the node's read speed, and its next move.
pub(super) fn next_move(now: &Situation, node: &Node, kernels: Kernels) -> (f64, Move) {
    let away = now.path.shape.rounded() - node.position - shortfall(now);
    if away.abs() < ON_SHAPE_TOLERANCE_FRAMES && shortfall(now) == 0.0 {
        return (1.0, Move::Rejoin);
    }
    let (period, place) = (now.period(), now.place(node));
    let reachable = away.min(now.bounds.present - 0.5 * period - place);
    let is_clear_of_attack = place > now.bounds.attack_end + period;
    let can_leap = now.mark.is_pitched() && is_clear_of_attack;
    if can_leap && reachable.abs() > LEAP_PERIODS * period {
        return (node.pace, leap::jump(now, node, reachable, period).into());
    }
    let detuning = (period / now.ticks(PERIOD_TICKS)).min(MOST_DETUNING);
    let pace = 1.0 + (away / now.ticks(LANDING_TICKS)).clamp(-detuning, detuning);
    if can_leap {
        return (pace, Move::Wait(f64::INFINITY));
    }
    (pace, timing::next_move(now, &Node { pace, ..*node }, kernels))
}
