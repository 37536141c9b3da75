//! The planner, which decides where a part's read heads (nodes) go, and when they leap. A leap is a
//! crossfade to another read position. It keeps the nodes near the shape, the position in the input
//! that should be heard now.
//!
//! Every decision is a function from a [`Situation`] to a move, and has a file of its own.
//!
//! | File | Decides |
//! |---|---|
//! | `splice` | Whether to replace the nodes with new ones, as at an attack |
//! | `timing` | When to leap |
//! | `leap` | How far to leap, as WSOLA's search does |
//! | `crossing` | How a crossfade that is under way keeps in phase and on time |
//! | `psola` | Where to place the grains that preserve the formants |
//! | `unison` | How to return to an exact copy of the input, once nothing is shifted |

mod bounds;
mod crossing;
mod cycle;
mod grain;
mod leap;
mod motion;
mod moves;
mod psola;
mod situation;
mod splice;
#[cfg(test)]
mod tests;
mod timing;
mod unison;

pub(crate) use bounds::Bounds;
pub(crate) use crossing::guide;
pub(crate) use moves::{Heads, Move};
pub(crate) use psola::Grains;
pub(crate) use situation::Situation;
pub(crate) use splice::{Restart, Splice, restart, start};

use untangle_core::render::Node;

/// If the ratio of the read speed to the phase speed is within this of 1, the formants simply move
/// with the pitch, and PSOLA is not needed.
const FORMANT_RATIO_TOLERANCE: f64 = 1e-5;

/// Returns the node's new pace (a factor on its read speed) and its next move. `grains` is the
/// state that PSOLA carries from one grain to the next.
pub(crate) fn next_move(now: &Situation, heads: &Heads, grains: &mut Grains) -> (f64, Move) {
    let node = Node { pace: pace(now, &heads.nodes.node), ..heads.nodes.node };
    let shifts_formants = (now.speed / now.phase_speed - 1.0).abs() > FORMANT_RATIO_TOLERANCE;
    if !shifts_formants {
        grains.stop();
    } else if let Some(next) = psola::next_move(now, &node, grains) {
        return (node.pace, next);
    }
    // A node left over from PSOLA still has its grain's gain and DC correction, so crossfade to a
    // node that has neither.
    if !node.is_plain() {
        return (node.pace, leap::jump(now, &node, 0.0, now.period()).into());
    }
    if unison::is_sought(now) {
        return unison::next_move(now, &node, heads.kernels);
    }
    (node.pace, timing::next_move(now, &node, heads.kernels))
}

/// A node's pace between crossfades. In slowed noise, each node keeps the random pace that it was
/// given.
fn pace(now: &Situation, node: &Node) -> f64 {
    if motion::is_slowed_noise(now) { node.pace } else { motion::grid_pace(now) }
}
