//! The planner: where a part's nodes go, and when they leap.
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

/// The read speed and the phase speed count as one if their ratio is this near to 1.
const SAME_SPEED: f64 = 1e-5;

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
    if motion::is_slowed_noise(now) { node.pace } else { motion::grid_pace(now) }
}
