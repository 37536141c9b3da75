//! The old side of a splice: read heads that fade out under their successors.

use super::plan::{Heads, Splice};
use untangle_core::render::{Limit, Position, Ramp};

#[derive(Clone, Copy, Debug)]
pub(super) struct Fade {
    pub heads: Heads,
    pub progress: Ramp,
    pub correlation: f32,
    /// The attack that they must stop short of.
    stop: Option<Position>,
}

impl Fade {
    pub fn new(heads: Heads, Splice { frames, correlation, stop, .. }: Splice) -> Self {
        Self { heads, progress: Ramp { value: 0.0, slope: 1.0 / frames }, correlation, stop }
    }

    /// The old heads' own limit, given the voice's.
    pub fn limit(&self, limit: Option<Limit>) -> Option<Limit> {
        let stop = self.stop.filter(|&stop| limit.is_none_or(|limit| limit.position - stop > 0.0));
        stop.map(|position| Limit { position, speed: 0.0 }).or(limit)
    }

    /// Returns whether the fade is over.
    pub fn advance(&mut self, frames: f64, travel: f64, limit: Option<Limit>) -> bool {
        let limit = self.limit(limit).map(|limit| limit.after(frames));
        self.heads.nodes.advance(frames, travel, limit);
        self.progress.advance(frames);
        self.progress.value >= 1.0
    }
}
