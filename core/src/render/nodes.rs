//! The read heads (nodes) of one voice, and the crossfade (crossing) from one to the next.
//!
//! They are the non-zero terms of the paper's sum: the node that is fading out and the one that is
//! fading in. Between crossfades only one node sounds, so the next jump can have any length without
//! a click.

use super::{Position, smoothstep};

/// A read head.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Node {
    pub position: Position,
    /// Its speed as a multiple of the voice's read speed. Nodes differ slightly, so that they stay
    /// in phase while the pitch glides.
    pub pace: f64,
    pub level: f32,
    /// A DC offset that is subtracted from each of the first two channels. It is the mean of a
    /// PSOLA grain, which would otherwise be heard as rumble.
    pub mean: [f32; 2],
}

impl Node {
    pub fn at(position: Position) -> Self {
        Self { position, pace: 1.0, level: 1.0, mean: [0.0; 2] }
    }

    /// Whether it reads the signal unchanged, without a grain's gain or DC correction.
    pub fn is_plain(&self) -> bool {
        self.level == 1.0 && self.mean == [0.0; 2]
    }

    /// Returns a node at `position` with the same pace, and without gain or DC correction.
    pub fn moved_to(&self, position: Position) -> Self {
        Self { pace: self.pace, ..Self::at(position) }
    }
}

/// The curve of a crossfade: the paper's `κ`. The variants that carry the `correlation` of the two
/// nodes are boosted in the middle by [`equal_power`], so that the level does not dip.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LeapKernel {
    /// A linear crossfade: the paper's hat function, which preserves timing exactly.
    Linear { correlation: f32 },
    /// A smoothstep crossfade, which has fewer artefacts than the linear one.
    Smooth { correlation: f32 },
    /// The Catmull-Rom spline, which also uses the node before and the node after.
    Cubic { outer: [Node; 2] },
    /// PSOLA windows: the old grain fades out over the first `1 / steepness` of the crossfade, and
    /// the new one fades in over the last `1 / steepness`.
    Grains { steepness: f32 },
}

/// The crossfade from one node to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crossing {
    pub to: Node,
    pub kernel: LeapKernel,
    /// How far the crossfade has got, from 0 to 1: the paper's `l`.
    pub progress: f64,
    /// The increase in `progress` per frame.
    pub rate: f64,
}

impl Crossing {
    /// The progress at which a crossfade ends. It is just under 1, to allow for rounding errors.
    const END: f64 = 1.0 - 1e-9;

    pub fn frames_left(&self) -> f64 {
        (Self::END - self.progress) / self.rate
    }

    /// Returns the new node's share of the mix `frames` from now. Grains give `None`, because their
    /// weights do not sum to 1.
    pub fn share_after(&self, frames: f64) -> Option<f64> {
        let progress = (self.progress + self.rate * frames).min(1.0);
        match self.kernel {
            LeapKernel::Linear { .. } | LeapKernel::Cubic { .. } => Some(progress),
            LeapKernel::Smooth { .. } => Some(smoothstep(progress as f32).into()),
            LeapKernel::Grains { .. } => None,
        }
    }

    /// Reverses the crossfade, so that it heads back to `from`. The current output does not change.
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
    /// Whether the output is an exact copy of the signal, read at whole frames without
    /// interpolation.
    pub verbatim: bool,
}

impl Nodes {
    pub fn new(position: Position, verbatim: bool) -> Self {
        let position = if verbatim { position.rounded() } else { position };
        Self { node: Node::at(position), crossing: None, verbatim }
    }

    /// Advances by `frames` output frames, during which a node with a pace of 1 moves `travel`
    /// input frames. No node moves past `limit`.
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

/// Returns the crossfade weights `1 − to` and `to`, scaled up so that the power stays constant when
/// the two sounds have this `correlation`.
#[inline]
pub fn equal_power(to: f32, correlation: f32) -> (f32, f32) {
    /// The power series of 1 / √(1 − dip), adjusted to be exact at the largest dip, which is ½.
    const SERIES: [f32; 3] = [0.5, 0.33, 0.654];
    let dip = 2.0 * (1.0 - correlation) * to * (1.0 - to);
    let gain = 1.0 + dip * (SERIES[0] + dip * (SERIES[1] + dip * SERIES[2]));
    (gain * (1.0 - to), gain * to)
}
