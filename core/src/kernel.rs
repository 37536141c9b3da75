//! Interpolation kernels, the paper's `κ`. They serve both to read between frames and to blend
//! points that are a period apart. The points that a kernel weights are called nodes.

use core::f64::consts::PI;
use core::ops::RangeInclusive;

/// An interpolating kernel: 1 at distance 0, and 0 at every other whole distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kernel {
    /// Takes the node at or after the point, as the paper's constant kernel does. It reproduces
    /// constant envelopes exactly.
    Constant,
    /// Linear interpolation: the hat function. It reproduces linear envelopes exactly.
    Linear,
    /// The Catmull-Rom spline. It reproduces quadratic envelopes exactly.
    Cubic,
    /// A Kaiser-windowed sinc with this many nodes on each side. It reproduces band-limited
    /// envelopes.
    Sinc(u8),
    /// A smoothstep crossfade between two nodes. It has no corners, so it spreads less energy
    /// across the spectrum than the linear kernel does.
    Smooth,
}

impl Kernel {
    /// How many nodes the kernel uses on each side of a point.
    pub fn reach(self) -> usize {
        match self {
            Self::Constant | Self::Linear | Self::Smooth => 1,
            Self::Cubic => 2,
            Self::Sinc(reach) => usize::from(reach.max(1)),
        }
    }

    /// The weight of a node that lies `distance` before the point.
    #[inline]
    pub fn weight(self, distance: f64) -> f64 {
        let d = distance.abs();
        match self {
            Self::Constant => f64::from(-1.0 < distance && distance <= 0.0),
            Self::Linear => (1.0 - d).max(0.0),
            Self::Smooth if d < 1.0 => 1.0 + d * d * (2.0 * d - 3.0),
            Self::Cubic if d < 1.0 => 1.0 + d * d * (1.5 * d - 2.5),
            Self::Cubic if d < 2.0 => -0.5 * (d - 1.0) * (d - 2.0) * (d - 2.0),
            Self::Smooth | Self::Cubic => 0.0,
            Self::Sinc(_) => {
                let reach = self.reach() as f64;
                // Short kernels get a lower beta, because a high one would make their transition
                // band too wide.
                sinc(d) * kaiser(d / reach, (reach + 1.0).min(9.0))
            }
        }
    }

    /// The indices of the nodes that are needed for a point between node 0 and node 1.
    pub(crate) fn nodes(self) -> RangeInclusive<i32> {
        let reach = self.reach() as i32;
        1 - reach..=reach
    }

    /// Interpolates at `fraction` of the way from node 0 to node 1.
    pub(crate) fn interpolate(self, fraction: f64, mut node: impl FnMut(i32) -> f32) -> f32 {
        let (mut sum, mut total) = (0.0, 0.0);
        for k in self.nodes() {
            let weight = self.weight(fraction - f64::from(k));
            sum += weight * f64::from(node(k));
            total += weight;
        }
        // Normalise, because a windowed sinc's weights do not quite sum to 1, and an unchanging
        // waveform is only reproduced if they do.
        (sum / total) as f32
    }
}

pub(crate) fn sinc(x: f64) -> f64 {
    if x == libm::round(x) { f64::from(x == 0.0) } else { libm::sin(PI * x) / (PI * x) }
}

/// The Kaiser window over `-1..1`, lowered so that it meets zero at its ends.
pub(crate) fn kaiser(x: f64, beta: f64) -> f64 {
    if x.abs() >= 1.0 {
        return 0.0;
    }
    bessel_less_one(beta * beta * (1.0 - x * x)) / bessel_less_one(beta * beta)
}

/// Computes the Bessel function `I₀(x) − 1` from `x²`, by its power series.
fn bessel_less_one(square: f64) -> f64 {
    let (mut sum, mut term, mut k) = (0.0, 1.0, 0.0);
    while term > 1e-9 * sum {
        k += 1.0;
        term *= 0.25 * square / (k * k);
        sum += term;
    }
    sum
}
