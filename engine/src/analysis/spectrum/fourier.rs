//! The Fourier transforms and the windows that both bands use.

use super::band::{HALF, SIZE};
use crate::resident;
use fearless_simd::{Level, dispatch};
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};
use std::f64::consts::PI;
use std::ops::Range;
use std::sync::{Arc, LazyLock};

/// The samples to each side of the centre, for each length of window. In the low band they make 64 to
/// 171 ms in all. Riffs and bass lines want the shortest, and a ringing chord wants the longest.
pub(crate) const HALF_WINDOWS: [usize; 6] = [384, 468, 568, 690, 840, HALF];

/// A window is undone only as far as it has fallen to this value. Further out it would amplify errors.
const LEAST_WINDOW: f32 = 0.05;

struct Tables {
    forward: Arc<dyn Fft<f32>>,
    /// A transform of half the length, whose real and imaginary parts are the even and the odd samples.
    inverse: Arc<dyn Fft<f32>>,
    /// The turn that moves each bin to the odd samples and the imaginary part.
    twiddles: Vec<Complex32>,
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
    let twiddle = |bin: usize| {
        let (sin, cos) = (PI * bin as f64 / HALF as f64).sin_cos();
        Complex32::new(-sin as f32, cos as f32)
    };
    Tables {
        forward: FftPlanner::new().plan_fft_forward(SIZE),
        inverse: FftPlanner::new().plan_fft_inverse(HALF),
        twiddles: (0..HALF).map(twiddle).collect(),
        windows: HALF_WINDOWS.map(|half| (0..SIZE).map(|at| hann(half, at)).collect()),
        undoing: HALF_WINDOWS.map(|half| (0..SIZE).map(|at| undo(hann(half, at))).collect()),
    }
});

/// Working memory for the transforms.
#[derive(Debug)]
pub(crate) struct Fourier {
    pairs: Vec<Complex32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

/// The weights of the window that has this `index`.
pub(super) fn window(index: usize) -> &'static [f32] {
    &TABLES.windows[index]
}

impl Fourier {
    pub fn new() -> Self {
        let scratch = TABLES
            .forward
            .get_outofplace_scratch_len()
            .max(TABLES.inverse.get_outofplace_scratch_len());
        let [pairs, bins, scratch] =
            [SIZE, SIZE + 1, scratch].map(|length| resident::filled(Complex32::ZERO, length));
        Self { pairs, bins, scratch }
    }

    /// Some `bins` of the spectra of two sounds, each of at least `SIZE` samples under its window of as many. One
    /// complex transform does for both, and takes less time than two real ones.
    #[inline(always)]
    pub fn forward(
        &mut self,
        sounds: [&[f32]; 2],
        windows: [&[f32]; 2],
        bins: Range<usize>,
    ) -> impl Iterator<Item = [Complex32; 2]> {
        let [first, second] =
            [0, 1].map(|it| sounds[it].iter().zip(windows[it]).map(|(x, weight)| 0.5 * x * weight));
        let pairs = self.pairs.iter_mut().zip(first).zip(second);
        dispatch!(Level::new(), _ => pairs.for_each(|((pair, re), im)| *pair = Complex32::new(re, im)));
        TABLES.forward.process_outofplace_with_scratch(
            &mut self.pairs,
            &mut self.bins[..SIZE],
            &mut self.scratch,
        );
        // The first sound is the part that is symmetric about bin 0, and the second is the rest.
        self.bins[SIZE] = self.bins[0];
        let mirrored = self.bins[SIZE + 1 - bins.end..=SIZE - bins.start].iter().rev();
        self.bins[bins].iter().zip(mirrored).map(|(bin, mirrored)| {
            [bin + mirrored.conj(), Complex32::new(bin.im + mirrored.im, mirrored.re - bin.re)]
        })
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
        self.bins[bins.end..=HALF].fill(Complex32::ZERO);
        dispatch!(Level::new(), _ => fill(&mut self.bins[bins]));
        self.bins[0].im = 0.0;
        // A library's real transform does this folding too, but without vectors.
        let (bins, folded) = (&self.bins[..=HALF], &mut self.pairs[..HALF]);
        let terms = folded.iter_mut().zip(bins).zip(bins[1..].iter().rev()).zip(&TABLES.twiddles);
        dispatch!(Level::new(), _ => for (((folded, bin), mirrored), twiddle) in terms {
            *folded = bin + mirrored.conj() + twiddle * (bin - mirrored.conj());
        });
        let pairs = &mut self.bins[..HALF];
        TABLES.inverse.process_outofplace_with_scratch(folded, pairs, &mut self.scratch);
        let gains = TABLES.undoing[window].as_chunks::<2>().0;
        let samples = out.as_chunks_mut().0.iter_mut().zip(pairs).zip(gains);
        dispatch!(Level::new(), _ => for ((out, pair), [even, odd]) in samples {
            *out = [even * pair.re, odd * pair.im];
        });
    }
}
