//! The outgoing side of a splice, which is a short crossfade that replaces all of a part's read
//! heads, for example at an attack. The old heads keep playing here until they have faded out.

use super::plan::{Heads, Splice};
use untangle_core::render::{Limit, Position, Ramp};

#[derive(Clone, Copy, Debug)]
pub(super) struct Fade {
    pub heads: Heads,
    pub progress: Ramp,
    pub correlation: f32,
    /// The position of an attack that the old heads must not read into.
    stop: Option<Position>,
}

impl Fade {
    pub fn new(heads: Heads, Splice { frames, correlation, stop, .. }: Splice) -> Self {
        Self { heads, progress: Ramp { value: 0.0, slope: 1.0 / frames }, correlation, stop }
    }

    /// How far the old heads may read: up to `stop` or the voice's `limit`, whichever is earlier.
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
