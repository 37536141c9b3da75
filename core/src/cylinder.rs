//! The paper's cylinder model, evaluated directly for one sample at a time:
//! `y(t, φ) = Σₖ x(φ + k) · κ(t − φ − k)`.
//!
//! `x` is the input with time counted in periods, or turns. The shape `t` is how far the timbre has
//! progressed, and the phase `φ` is the position within a period. Each `x(φ + k)` is a node: a
//! point of the input with the wanted phase. Interpolating between frames to read a node is the
//! step, and blending nodes that are a period apart with the kernel `κ` is the leap.

use crate::{Kernel, Phase, PhaseMap, Shape};

/// Interpolation between adjacent frames, which the paper calls the step direction.
pub trait Step {
    /// How many frames a read at `speed` uses on each side of its position.
    fn reach(&self, speed: f64) -> usize;

    /// The signal at `position`, for a reader that moves `speed` frames at a time.
    /// The signal is silent beyond its ends.
    fn read(&self, signal: &[f32], position: f64, speed: f64) -> f32;
}

/// The paper's own step kernels. They ignore the speed, so they do not prevent aliasing.
impl Step for Kernel {
    fn reach(&self, _speed: f64) -> usize {
        Kernel::reach(*self)
    }

    fn read(&self, signal: &[f32], position: f64, _speed: f64) -> f32 {
        let frame = libm::floor(position);
        self.interpolate(position - frame, |j| frame_or_silence(signal, frame + f64::from(j)))
    }
}

impl<S: Step> Step for &S {
    fn reach(&self, speed: f64) -> usize {
        S::reach(self, speed)
    }

    fn read(&self, signal: &[f32], position: f64, speed: f64) -> f32 {
        S::read(self, signal, position, speed)
    }
}

pub(crate) fn frame_or_silence(signal: &[f32], frame: f64) -> f32 {
    if frame < 0.0 { 0.0 } else { signal.get(frame as usize).copied().unwrap_or(0.0) }
}

/// How the nodes that are blended for one sample are spaced in the input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Grid {
    /// Exactly one turn apart, so that even the highest harmonics line up.
    #[default]
    Exact,
    /// The paper's skew grid: nodes are `round(T)` frames apart, which misses the period `T` by up
    /// to half a frame.
    Skew,
}

/// A way of winding a signal on a cylinder and reading the surface between its turns.
///
/// It holds no samples, so one cylinder serves every channel of a sound.
#[derive(Clone, Copy, Debug)]
pub struct Cylinder<M, S = Kernel> {
    map: M,
    step: S,
    leap: Kernel,
    grid: Grid,
}

impl<M: PhaseMap, S: Step> Cylinder<M, S> {
    /// A cylinder that interpolates with `step` between frames and with `leap` between turns.
    pub fn new(map: M, step: S, leap: Kernel) -> Self {
        Self { map, step, leap, grid: Grid::Exact }
    }

    /// The same cylinder on another grid.
    pub fn on_grid(self, grid: Grid) -> Self {
        Self { grid, ..self }
    }

    /// Returns the surface at any shape and phase. Near the signal's ends, the shape is clamped to
    /// the first or last one whose nodes all lie inside the signal. That is the paper's boundary
    /// rule.
    pub fn sample(&self, signal: &[f32], shape: Shape, phase: Phase) -> f32 {
        self.sample_moving(signal, shape, phase, 1.0)
    }

    /// Like [`sample`](Self::sample), for a path that reads `speed` input frames per output frame.
    /// A step kernel such as a [`Ladder`](crate::Ladder) uses the speed to filter out what would
    /// alias.
    pub fn sample_moving(&self, signal: &[f32], shape: Shape, phase: Phase, speed: f64) -> f32 {
        self.sample_excerpt(signal, 0.0, shape, phase, speed)
    }

    /// Returns the surface, low-pass filtered along the shape by widening the leap kernel `width`
    /// times. A path that advances `width` turns of shape per turn of phase needs this to avoid
    /// aliasing.
    ///
    /// With a wide kernel, the boundary rule would cut off too much of the signal. So nodes beyond
    /// the signal's ends repeat its first and last period instead.
    pub fn sample_smoothed(&self, signal: &[f32], shape: Shape, phase: Phase, width: f64) -> f32 {
        let (width, l) = (width.max(1.0), leap_fraction(shape, phase));
        let margin = self.step.reach(1.0) as f64 - 1.0;
        let [first, last] = [margin, signal.len() as f64 - 1.0 - margin]
            .map(|edge| self.map.turns(edge) - shape.0 + l);
        let reach = libm::ceil(width * self.leap.reach() as f64) as i32;
        let (mut sum, mut total) = (0.0, 0.0);
        for k in 1 - reach..=reach {
            let weight = self.leap.weight((l - f64::from(k)) / width);
            let inside = k.min(libm::floor(last) as i32).max(libm::ceil(first) as i32);
            sum += weight * f64::from(self.step.read(signal, self.node(shape, l, inside), 1.0));
            total += weight;
        }
        (sum / total) as f32
    }

    /// The positions, in frames, of the first and last node that are blended for one sample.
    pub fn span(&self, shape: Shape, phase: Phase) -> (f64, f64) {
        let nodes = self.leap.nodes();
        let l = leap_fraction(shape, phase);
        (self.node(shape, l, *nodes.start()), self.node(shape, l, *nodes.end()))
    }

    /// Samples a part of the signal that begins at frame `origin`.
    pub(crate) fn sample_excerpt(
        &self,
        excerpt: &[f32],
        origin: f64,
        shape: Shape,
        phase: Phase,
        speed: f64,
    ) -> f32 {
        let margin = self.step.reach(speed) as f64 - 1.0;
        let first = self.shape_from(origin + margin, 1.0);
        let last = self.shape_from(origin + excerpt.len() as f64 - 1.0 - margin, -1.0);
        // If the signal is too short for any shape to have all its nodes inside, use its middle.
        let t = if first <= last { shape.0.clamp(first, last) } else { 0.5 * (first + last) };
        let l = leap_fraction(Shape(t), phase);
        let read = |k| self.step.read(excerpt, self.node(Shape(t), l, k) - origin, speed);
        self.leap.interpolate(l, read)
    }

    /// The last frame that a sample at `shape` may need, whatever its phase.
    pub(crate) fn last_frame(&self, shape: Shape, speed: f64) -> f64 {
        let reach = self.step.reach(speed) as f64;
        let t = Shape(shape.0.max(self.shape_from(reach - 1.0, 1.0)));
        libm::ceil(self.node(t, 0.0, self.leap.reach() as i32)) + reach
    }

    /// The position of node `k` in frames, given that node 0 lies a fraction `l` of a leap before
    /// shape `t`.
    fn node(&self, Shape(t): Shape, l: f64, k: i32) -> f64 {
        let leaps = f64::from(k) - l;
        match self.grid {
            Grid::Exact => self.map.position(t + leaps),
            Grid::Skew => self.map.position(t) + leaps * self.whole_leap(t),
        }
    }

    /// The shape closest to frame `edge` whose nodes all lie after it, if `side` is 1, or before
    /// it, if `side` is −1.
    fn shape_from(&self, edge: f64, side: f64) -> f64 {
        let (t, leaps) = (self.map.turns(edge), side * self.leap.reach() as f64);
        match self.grid {
            Grid::Exact => t + leaps,
            Grid::Skew => self.map.turns(edge + leaps * self.whole_leap(t)),
        }
    }

    fn whole_leap(&self, t: f64) -> f64 {
        libm::round(self.map.period(t).0).max(1.0)
    }
}

/// How far the point lies from node 0 towards node 1: the paper's `l = frac(t − φ)`.
fn leap_fraction(shape: Shape, phase: Phase) -> f64 {
    Phase::new(shape.0 - phase.turns()).turns()
}
