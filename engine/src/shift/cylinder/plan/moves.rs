//! What the planner decides about, and what it can decide: read heads, and their next move.

use crate::control::rules::Kernels;
use untangle_core::render::{Crossing, Nodes};

/// The quickest crossfade that is no click, in ticks.
pub(super) const QUICKEST_TICKS: f64 = 0.5;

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

/// How a crossing's rate is to be set.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Pacing {
    /// Once hurried, a crossing does not slow down again.
    pub least_rate: f64,
    /// The share of their distance that the nodes drift past the shape, if it is not hurried.
    pub width: f64,
}
