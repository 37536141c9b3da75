//! The Fourier transforms and the windows that both bands use.

use super::band::{HALF, SIZE};
use crate::resident;
use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::f64::consts::PI;
use std::ops::Range;
use std::sync::{Arc, LazyLock};

/// The samples to each side of the centre, for each length of window. In the low band they make 64 to
/// 171 ms in all. Riffs and bass lines want the shortest, and a ringing chord wants the longest.
pub(crate) const HALF_WINDOWS: [usize; 6] = [384, 468, 568, 690, 840, HALF];

/// A window is undone only as far as it has fallen to this value. Further out it would amplify errors.
const LEAST_WINDOW: f32 = 0.05;

struct Tables {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    /// Each Hann window, padded with zeros to the length of a transform.
    windows: [Vec<f32>; HALF_WINDOWS.len()],
    /// The gains that undo each window, and the transforms' own gain.
    undoing: [Vec<f32>; HALF_WINDOWS.len()],
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let hann = |half: usize, at: usize| {
        let turns = (at.abs_diff(HALF) as f64 / half as f64).min(1.0);
        (0.5 + 0.5 * (PI * turns).cos()) as f32
    };
    let undo = |window: f32| 1.0 / (SIZE as f32 * window.max(LEAST_WINDOW));
    let mut planner = RealFftPlanner::new();
    Tables {
        forward: planner.plan_fft_forward(SIZE),
        inverse: planner.plan_fft_inverse(SIZE),
        windows: HALF_WINDOWS.map(|half| (0..SIZE).map(|at| hann(half, at)).collect()),
        undoing: HALF_WINDOWS.map(|half| (0..SIZE).map(|at| undo(hann(half, at))).collect()),
    }
});

/// Working memory for the transforms.
#[derive(Debug)]
pub(crate) struct Fourier {
    samples: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Fourier {
    pub fn new() -> Self {
        let scratch = TABLES.forward.get_scratch_len().max(TABLES.inverse.get_scratch_len());
        let [bins, scratch] =
            [HALF + 1, scratch].map(|length| resident::filled(Complex32::ZERO, length));
        Self { samples: resident::filled(0.0, SIZE), bins, scratch }
    }

    /// The spectrum of the first `SIZE` of `samples`, under the window with this index.
    pub fn forward(&mut self, samples: &[f32], window: usize) -> &[Complex32] {
        for ((out, x), gain) in self.samples.iter_mut().zip(samples).zip(&TABLES.windows[window]) {
            *out = x * gain;
        }
        // It can fail only if a buffer has the wrong length.
        let _ = TABLES.forward.process_with_scratch(
            &mut self.samples,
            &mut self.bins,
            &mut self.scratch,
        );
        &self.bins
    }

    /// Has `fill` write some `bins` of a spectrum, and turns that into the samples `out`. The window is
    /// undone in all of them, since a sudden rise of pitch can carry a read position anywhere.
    pub fn inverse(
        &mut self,
        bins: Range<usize>,
        fill: impl FnOnce(&mut [Complex32]),
        window: usize,
        out: &mut [f32],
    ) {
        self.bins[..bins.start].fill(Complex32::ZERO);
        self.bins[bins.end..].fill(Complex32::ZERO);
        fill(&mut self.bins[bins]);
        self.bins[0].im = 0.0;
        let _ = TABLES.inverse.process_with_scratch(&mut self.bins, out, &mut self.scratch);
        out.iter_mut().zip(&TABLES.undoing[window]).for_each(|(x, gain)| *x *= gain);
    }
}
