//! The types that the planner works on: a voice's read heads (nodes), and the moves that they can
//! make. A crossing is a crossfade from one node to the next, and the shape is the position in the
//! input that should be heard now.

use crate::control::rules::Kernels;
use crate::units::Ticks;
use untangle_core::render::{Crossing, Nodes};

/// The shortest crossfade that does not click, in ticks (about ⅔ ms each).
pub(super) const QUICKEST_TICKS: Ticks = Ticks(0.5);

/// A voice's read heads, and the planner's state for them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Heads {
    pub nodes: Nodes,
    /// The timing of the crossing in progress, if there is one.
    pub pacing: Pacing,
    /// The interpolation kernels. They are fixed for the life of these heads, because a sudden
    /// change would click. Changing them takes a splice to new heads.
    pub kernels: Kernels,
}

/// What a voice that is on a single node does next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Move {
    /// Stay on the node for up to this many frames.
    Wait(f64),
    Cross(Crossing, Pacing),
    /// Nothing is shifted and the node has reached the shape, so copy the input from here on.
    Rejoin,
}

/// How a crossing's rate is to be set.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Pacing {
    /// The lowest rate, in progress per frame. It keeps a crossing that has been sped up to meet a
    /// deadline from slowing down again.
    pub least_rate: f64,
    /// The crossing's length if it is not sped up: how far the nodes drift relative to the shape
    /// during it, as a fraction of the distance between them.
    pub width: f64,
}
