//! The terms of the paper's sum that are not zero, and their weights.
//!
//! Those are the node that the path is leaving and the one that it is nearing. Between crossings
//! only one sounds, so the next leap can have any length without a click.

use super::{Position, smoothstep};

/// A read head.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Node {
    pub position: Position,
    /// Its speed as a share of the read speed. Nodes differ a little, to stay in phase in a glide.
    pub pace: f64,
    pub level: f32,
    /// What is taken from the first two channels: the mean of a grain, which would be rumble.
    pub mean: [f32; 2],
}

impl Node {
    pub fn at(position: Position) -> Self {
        Self { position, pace: 1.0, level: 1.0, mean: [0.0; 2] }
    }

    /// Whether it gives the signal as it is, with none of a grain's corrections.
    pub fn is_plain(&self) -> bool {
        self.level == 1.0 && self.mean == [0.0; 2]
    }

    /// A plain node at the same pace.
    pub fn moved_to(&self, position: Position) -> Self {
        Self { pace: self.pace, ..Self::at(position) }
    }
}

/// The paper's `κ`, as the weights of a crossing. Where it has the `correlation` of its two nodes,
/// it is raised in the middle by [`equal_power`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LeapKernel {
    /// The paper's hat function, which keeps time exactly.
    Linear { correlation: f32 },
    /// An S-curve, which is cleaner.
    Smooth { correlation: f32 },
    /// The Catmull-Rom spline, which also uses the node before and the node after.
    Cubic { outer: [Node; 2] },
    /// PSOLA: the fall of one grain and the rise of the next, each over `1 / steepness` of the way.
    Grains { steepness: f32 },
}

/// The crossfade from one node to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crossing {
    pub to: Node,
    pub kernel: LeapKernel,
    /// The paper's `l`, from 0 to 1.
    pub progress: f64,
    /// The progress in each frame.
    pub rate: f64,
}

impl Crossing {
    /// The progress at which a crossing is over, short of 1 by more than rounding.
    const END: f64 = 1.0 - 1e-9;

    pub fn frames_left(&self) -> f64 {
        (Self::END - self.progress) / self.rate
    }

    /// The new node's share of the sound, `frames` from now. Grains' weights are no shares.
    pub fn share_after(&self, frames: f64) -> Option<f64> {
        let progress = (self.progress + self.rate * frames).min(1.0);
        match self.kernel {
            LeapKernel::Linear { .. } | LeapKernel::Cubic { .. } => Some(progress),
            LeapKernel::Smooth { .. } => Some(smoothstep(progress as f32).into()),
            LeapKernel::Grains { .. } => None,
        }
    }

    /// Turns back towards `from`, with no change in what is heard now.
    pub fn reverse(&mut self, from: &mut Node) {
        core::mem::swap(from, &mut self.to);
        self.progress = 1.0 - self.progress;
        if let LeapKernel::Cubic { outer } = &mut self.kernel {
            outer.reverse();
        }
    }
}

/// All the nodes that one voice is sounding.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Nodes {
    pub node: Node,
    pub crossing: Option<Crossing>,
    /// On the helix itself, where the output is a plain copy of the signal.
    pub verbatim: bool,
}

impl Nodes {
    pub fn new(position: Position, verbatim: bool) -> Self {
        let position = if verbatim { position.rounded() } else { position };
        Self { node: Node::at(position), crossing: None, verbatim }
    }

    /// Moves on by `frames`, in which a node at full pace covers `travel`, but none passes `limit`.
    #[inline]
    pub fn advance(&mut self, frames: f64, travel: f64, limit: Option<Position>) {
        if self.verbatim {
            self.node.position = self.node.position + frames;
            return;
        }
        let advance = |node: &mut Node| {
            let moved = node.position + node.pace * travel;
            node.position = limit.filter(|&limit| moved - limit > 0.0).unwrap_or(moved);
        };
        advance(&mut self.node);
        let Some(crossing) = &mut self.crossing else { return };
        advance(&mut crossing.to);
        if let LeapKernel::Cubic { outer } = &mut crossing.kernel {
            outer.iter_mut().for_each(advance);
        }
        crossing.progress += crossing.rate * frames;
        if crossing.progress >= Crossing::END {
            (self.node, self.crossing) = (crossing.to, None);
        }
    }
}

/// Weights of `1 − to` and `to`, raised to keep the power of two sounds of this `correlation`.
#[inline]
pub fn equal_power(to: f32, correlation: f32) -> (f32, f32) {
    /// The series of 1 / √(1 − dip), bent to be exact at the deepest dip, ½.
    const SERIES: [f32; 3] = [0.5, 0.33, 0.654];
    let dip = 2.0 * (1.0 - correlation) * to * (1.0 - to);
    let gain = 1.0 + dip * (SERIES[0] + dip * (SERIES[1] + dip * SERIES[2]));
    (gain * (1.0 - to), gain * to)
}
