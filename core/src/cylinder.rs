//! The model itself: `y(t, φ) = Σₖ x(φ + k) · κ(t − φ − k)`.

use crate::{Kernel, Phase, PhaseMap, Shape};

/// Interpolation in the paper's step direction, from one frame to the next.
pub trait Step {
    /// How many frames a read at `speed` uses on each side of its position.
    fn reach(&self, speed: f64) -> usize;

    /// The signal at `position`, for a reader that moves `speed` frames at a time.
    /// The signal is silent beyond its ends.
    fn read(&self, signal: &[f32], position: f64, speed: f64) -> f32;
}

/// The paper's own step kernels, which take no notice of the speed.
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

/// Where the nodes of a leap lie.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Grid {
    /// Exactly one turn apart, so that even the highest harmonics line up.
    #[default]
    Exact,
    /// The paper's skew grid: `round(T)` frames apart, with up to half a frame of mismatch.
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

    /// The surface at any shape and phase. Near its ends the signal keeps its first and last
    /// whole shape, by the paper's boundary rule.
    pub fn sample(&self, signal: &[f32], shape: Shape, phase: Phase) -> f32 {
        self.sample_moving(signal, shape, phase, 1.0)
    }

    /// As [`sample`](Self::sample), on a path that passes `speed` input frames in each output
    /// frame. A step kernel such as a [`Ladder`](crate::Ladder) then removes what would alias.
    pub fn sample_moving(&self, signal: &[f32], shape: Shape, phase: Phase, speed: f64) -> f32 {
        self.sample_excerpt(signal, 0.0, shape, phase, speed)
    }

    /// The surface smoothed along the leap over `width` turns, which is what a path that passes
    /// `width` turns of shape in each turn of phase needs to be free of aliasing.
    ///
    /// A wide kernel would lose too much to the boundary rule, so nodes beyond the signal's ends
    /// repeat its first and last turn instead.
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

    /// The positions, in frames, of the first and last node that a sample leaps between.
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
        // A signal too short for any whole shape has only its middle to offer.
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

    /// The position of node `k`, when node 0 lies `l` leaps before `shape`.
    fn node(&self, Shape(t): Shape, l: f64, k: i32) -> f64 {
        let leaps = f64::from(k) - l;
        match self.grid {
            Grid::Exact => self.map.position(t + leaps),
            Grid::Skew => self.map.position(t) + leaps * self.whole_leap(t),
        }
    }

    /// The nearest shape on one side of `edge` whose nodes all stay on that side.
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

/// The paper's `l = frac(t − φ)`.
fn leap_fraction(shape: Shape, phase: Phase) -> f64 {
    Phase::new(shape.0 - phase.turns()).turns()
}
