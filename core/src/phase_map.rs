//! Phase maps, which convert between a position in frames and the number of periods (turns) up to
//! it. They let the cylinder follow an input whose pitch changes.

use crate::Period;

/// The input's unwrapped phase `θ`, which rises by one turn in each period.
///
/// Node `k` of phase `φ` lies at `θ⁻¹(φ + k)`, so the paper's theory for a constant period holds
/// unchanged in warped time. The map must rise strictly, and extend beyond both ends of the input.
pub trait PhaseMap {
    /// `θ`: the turns made up to a position in frames.
    fn turns(&self, position: f64) -> f64;

    /// `θ⁻¹`: the position at which `turns` have been made.
    fn position(&self, turns: f64) -> f64;

    /// The length of the turn that is centred on `turns`.
    fn period(&self, turns: f64) -> Period {
        Period(self.position(turns + 0.5) - self.position(turns - 0.5))
    }
}

impl<M: PhaseMap> PhaseMap for &M {
    fn turns(&self, position: f64) -> f64 {
        M::turns(self, position)
    }

    fn position(&self, turns: f64) -> f64 {
        M::position(self, turns)
    }

    fn period(&self, turns: f64) -> Period {
        M::period(self, turns)
    }
}

impl PhaseMap for Period {
    fn turns(&self, position: f64) -> f64 {
        position / self.0
    }

    fn position(&self, turns: f64) -> f64 {
        turns * self.0
    }

    fn period(&self, _turns: f64) -> Period {
        *self
    }
}

/// A piecewise-linear phase map, given by its values at evenly spaced positions.
#[derive(Clone, Copy, Debug)]
pub struct Knots<S> {
    spacing: f64,
    turns: S,
}

impl<S: AsRef<[f64]>> Knots<S> {
    /// `turns[i]` is the phase at position `i · spacing`.
    ///
    /// Returns `None` unless there are at least two finite values and they rise strictly.
    pub fn new(spacing: f64, turns: S) -> Option<Self> {
        let values = turns.as_ref();
        let rising = values.windows(2).all(|pair| pair[0] < pair[1]);
        let finite = spacing.is_finite() && values.iter().all(|value| value.is_finite());
        (spacing > 0.0 && values.len() >= 2 && rising && finite).then_some(Self { spacing, turns })
    }

    /// The distance from one knot to the next.
    pub fn spacing(&self) -> f64 {
        self.spacing
    }

    /// The phase at each knot.
    pub fn knots(&self) -> &[f64] {
        self.turns.as_ref()
    }
}

impl<S: AsRef<[f64]>> PhaseMap for Knots<S> {
    fn turns(&self, position: f64) -> f64 {
        let (knots, at) = (self.turns.as_ref(), position / self.spacing);
        let i = (at as usize).min(knots.len() - 2);
        knots[i] + (at - i as f64) * (knots[i + 1] - knots[i])
    }

    fn position(&self, turns: f64) -> f64 {
        let knots = self.turns.as_ref();
        let i = knots.partition_point(|&knot| knot <= turns).clamp(1, knots.len() - 1) - 1;
        (i as f64 + (turns - knots[i]) / (knots[i + 1] - knots[i])) * self.spacing
    }
}
