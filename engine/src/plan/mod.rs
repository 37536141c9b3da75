//! The third stage: where a voice's nodes go, and when they leap.
//!
//! Every decision is a function from a [`Situation`] to a move, and has a file of its own.
//!
//! | File | Decides |
//! |---|---|
//! | `splice` | Whether to drop the nodes for new ones, as at an attack |
//! | `timing` | When to leap |
//! | `leap` | How far, as WSOLA's search does |
//! | `crossing` | How a crossfade that is under way keeps in phase and on time |
//! | `psola` | The grains that keep the formants |
//! | `unison` | The way back to the input itself, once nothing is shifted |

mod bounds;
mod crossing;
mod cycle;
mod grain;
mod leap;
mod psola;
mod situation;
mod splice;
#[cfg(test)]
mod tests;
mod timing;
mod unison;

pub(crate) use bounds::{ATTACK_TICKS, Bounds};
pub(crate) use crossing::{Pacing, guide};
pub(crate) use psola::Grains;
pub(crate) use situation::Situation;
pub(crate) use splice::{LEAD_TICKS, Restart, Splice, restart, start};

use crate::mode::Kernels;
use untangle_core::render::{Crossing, Node, Nodes, round};

/// The read speed and the phase speed count as one if their ratio is this near to 1.
const SAME_SPEED: f64 = 1e-5;

/// The highest pace on the skew grid, which a period of under a frame would pass.
const TOP_SKEW_PACE: f64 = 2.0;

/// A voice's read heads, and what the planner has settled about them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Heads {
    pub nodes: Nodes,
    /// For the crossing that is under way, if any.
    pub pacing: Pacing,
    /// They stay as the heads began, since a change would click. New ones take a splice.
    pub kernels: Kernels,
}

/// What a voice that is on a single node does next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Move {
    /// Stay on the node for up to this many frames.
    Wait(f64),
    Cross(Crossing, Pacing),
    /// The node is on the shape at unison: copy the input from here on.
    Rejoin,
}

/// The node's pace from now on, and the move. `grains` is what one grain leaves for the next.
pub(crate) fn next_move(now: &Situation, heads: &Heads, grains: &mut Grains) -> (f64, Move) {
    let node = Node { pace: pace(now, &heads.nodes.node), ..heads.nodes.node };
    let shifts_formants = (now.speed / now.phase_speed - 1.0).abs() > SAME_SPEED;
    if !shifts_formants {
        grains.stop();
    } else if let Some(next) = psola::next_move(now, &node, grains) {
        return (node.pace, next);
    }
    // The last grain's level and mean must not outlast it.
    if !node.is_plain() {
        return (node.pace, leap::jump(now, &node, 0.0, now.period()).into());
    }
    if unison::is_sought(now) {
        return unison::next_move(now, &node, heads.kernels);
    }
    (node.pace, timing::next_move(now, &node, heads.kernels))
}

/// A node's pace between crossings. In slowed noise, each keeps the one that it was given.
fn pace(now: &Situation, node: &Node) -> f64 {
    if leap::is_slowed_noise(now) { node.pace } else { grid_pace(now) }
}

/// On the skew grid, the steps make up for rounded leaps.
fn grid_pace(now: &Situation) -> f64 {
    if !now.rules().skew_grid {
        return 1.0;
    }
    let (v, period) = (now.path.shape_speed, now.period());
    ((v + (now.speed - v) * round(period) / period) / now.speed).clamp(0.0, TOP_SKEW_PACE)
}
