//! The cylinder, a step at a time.
//!
//! The paper's sum has only two live terms: the node that the path is leaving and the one that it
//! is nearing. A walk keeps those two from frame to frame instead of finding them anew. Between
//! crossings only one sounds, so the next leap can be any length without a click.

use crate::position::Position;
use crate::ramp::smoothstep;
use crate::settings::Quality;

/// A read head.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub position: Position,
    /// Its speed as a share of the voice's. Nodes differ a little, to stay in phase in a glide.
    pub pace: f64,
    pub level: f32,
}

impl Node {
    pub fn at(position: Position) -> Self {
        Self { position, pace: 1.0, level: 1.0 }
    }
}

/// The leap kernel `κ`, as the weights of a crossing.
#[derive(Clone, Copy, Debug)]
pub(super) enum Blend {
    /// The paper's hat function, which keeps time exactly.
    Linear { likeness: f32 },
    /// An S-curve, which is cleaner. Both are raised in the middle as far as the nodes' correlation
    /// falls short of 1, so that noise keeps its level.
    Smooth { likeness: f32 },
    /// The Catmull-Rom spline, which also uses the node before and the node after.
    Cubic { outer: [Node; 2] },
    /// Two wave atoms, each of which lasts `1 / steepness` of the crossing.
    Atoms { steepness: f32 },
}

/// The passage from one node to the next.
#[derive(Clone, Copy, Debug)]
pub(super) struct Crossing {
    pub to: Node,
    pub blend: Blend,
    /// The paper's `l`, from 0 to 1.
    pub progress: f64,
    /// The progress in each frame.
    pub rate: f64,
    /// Once hurried, a crossing does not slow down again.
    pub least_rate: f64,
    /// The share of their distance that the nodes drift past the shape in a crossing at leisure.
    pub width: f64,
}

impl Crossing {
    /// How much of the sound is the new node's, `frames` from now. Atoms do not share it out.
    pub fn share_after(&self, frames: f64) -> Option<f64> {
        let progress = (self.progress + self.rate * frames).min(1.0);
        match self.blend {
            Blend::Linear { .. } | Blend::Cubic { .. } => Some(progress),
            Blend::Smooth { .. } => Some(smoothstep(progress as f32).into()),
            Blend::Atoms { .. } => None,
        }
    }

    /// Turns back towards `from`, with no change in what is heard now.
    pub fn reverse(&mut self, from: &mut Node) {
        std::mem::swap(from, &mut self.to);
        self.progress = 1.0 - self.progress;
        if let Blend::Cubic { outer } = &mut self.blend {
            outer.reverse();
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Walk {
    pub node: Node,
    pub crossing: Option<Crossing>,
    /// On the unit helix, where the output is a plain copy of the tape.
    pub at_rest: bool,
    pub quality: Quality,
}

impl Walk {
    pub fn new(position: Position, at_rest: bool, quality: Quality) -> Self {
        let position = if at_rest { position.rounded() } else { position };
        Self { node: Node::at(position), crossing: None, at_rest, quality }
    }

    /// Moves on by `frames`, in which the voice covers `travel`, and no node passes `horizon`.
    pub fn advance(&mut self, frames: f64, travel: f64, horizon: Option<Position>) {
        if self.at_rest {
            self.node.position = self.node.position + frames;
            return;
        }
        let advance = |node: &mut Node| {
            let moved = node.position + node.pace * travel;
            node.position = horizon.filter(|&horizon| moved - horizon > 0.0).unwrap_or(moved);
        };
        advance(&mut self.node);
        let Some(crossing) = &mut self.crossing else { return };
        advance(&mut crossing.to);
        if let Blend::Cubic { outer } = &mut crossing.blend {
            outer.iter_mut().for_each(advance);
        }
        crossing.progress += crossing.rate * frames;
        if crossing.progress >= 1.0 - 1e-9 {
            (self.node, self.crossing) = (crossing.to, None);
        }
    }
}
