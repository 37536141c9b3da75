//! The way back to the input itself, after a shift has ended within a note.
//!
//! The node is then some way from the shape, and out of phase with the dry sound. Whole periods of
//! that can be leapt. The rest must be drifted, as a slight detuning.

use super::moves::Move;
use super::situation::Situation;
use super::{leap, timing};
use crate::control::rules::Kernels;
use untangle_core::render::Node;

/// The ticks in which a node drifts by a period. The way back is about half of one, and takes at
/// most 0.8 s: 6 cents of detuning at 200 Hz, and less above.
const PERIOD_TICKS: f64 = 2000.0;

/// The most detuning, as a share of the speed: 26 cents, for the lowest notes.
const MOST_DETUNING: f64 = 0.015;

/// The time constant of the end of the drift, in ticks.
const LANDING_TICKS: f64 = 4.0;

/// A node within this many frames of the shape is on it.
const ARRIVED: f64 = 1e-3;

/// The ticks that a node keeps from the present, and the share of a period that is in phase.
const ROOM_TICKS: f64 = 1.0;
const IN_PHASE: f64 = 0.01;

/// A leap gets nearer from beyond half a period. A little more keeps it from leaping to and fro.
const LEAP_PERIODS: f64 = 0.6;

pub(super) fn is_sought(now: &Situation) -> bool {
    now.is_unison && now.rules().rejoins_input
}

/// With no latency, a node cannot read as far as the shape. It makes for the same phase whole
/// periods before, from where a splice takes the voice on.
fn shortfall(now: &Situation) -> f64 {
    now.bounds.way_back(now.tape_ticks(ROOM_TICKS), now.period())
}

pub(super) fn is_ready_to_splice(now: &Situation, node: &Node) -> bool {
    shortfall(now) > 0.0 && (now.place(node) + shortfall(now)).abs() < IN_PHASE * now.period()
}

/// The node's pace, and its move.
pub(super) fn next_move(now: &Situation, node: &Node, kernels: Kernels) -> (f64, Move) {
    let away = now.path.shape.rounded() - node.position - shortfall(now);
    if away.abs() < ARRIVED && shortfall(now) == 0.0 {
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
