//! Refines a rough lag to a small fraction of a frame, by fitting a polynomial to the squared
//! differences at eight neighbouring lags and finding its minimum. Any error in the lag puts the
//! shifter's crossfades out of phase, so the purity of the output depends on this.
//!
//! Lags and windows are in samples of the "fine" signal: the input, low-passed and at 48 kHz.

use super::band::{BandChannel, shares};
use fearless_simd::{Level, dispatch, f32x8, prelude::*};

/// The number of whole lags that the polynomial passes through.
pub(super) const FIT_LAGS: usize = 8;

/// The Lagrange basis for eight values at −3.5, −2.5, … 3.5. Row `n` gives the coefficient of `xⁿ`.
const BASIS: [[f64; FIT_LAGS]; FIT_LAGS] = lagrange_basis();

/// The longest comparison window, in fine samples: a little over a period of 30 Hz.
pub(super) const LONGEST_WINDOW: usize = 1664;

/// Windows are a multiple of this many samples. That is two SIMD vectors, of which each channel of
/// a stereo input takes one.
pub(super) const WINDOW_STEP: usize = 16;

/// The most sets of eight lags that are tried in order to bring the minimum into their middle.
const TRIES: u8 = 4;
/// How many lags to move the set by, indexed by which of the eight was lowest. The move is larger
/// at an edge, because the minimum probably lies beyond it.
const RECENTRING_LAGS: [isize; FIT_LAGS] = [-5, -2, -1, 0, 0, 1, 2, 5];
const FURTHEST_MOVE: usize = RECENTRING_LAGS[FIT_LAGS - 1] as usize;

/// The number of iterations of Newton's method.
const NEWTON_STEPS: u8 = 3;
/// The longest step of one iteration, in lags, which keeps the result near the fitted lags.
const LONGEST_STEP: f64 = 0.7;

/// The best lag near a guess, in fine samples.
#[derive(Clone, Copy, Debug)]
pub(super) struct Match {
    pub lag: f64,
    /// The correlation at that lag.
    pub correlation: f32,
}

/// The latest `window` samples of each channel, which are compared with earlier ones.
///
/// The squared difference of a periodic signal is exactly zero at its period, whatever the window,
/// so its minimum has none of the bias of a correlation's peak.
#[derive(Clone, Copy)]
pub(super) struct Comparison<'a> {
    pub level: Level,
    pub channels: &'a [BandChannel],
    pub window: usize,
}

/// The energies of the latest window and of an earlier one, and how much their means contribute to each
/// energy and to the difference.
type Energies = ([f64; 2], [f64; 3]);

impl Comparison<'_> {
    /// Finds the lag near `guess` at which the samples match best.
    pub fn best_lag(self, guess: f64) -> f64 {
        let first = self.first_lag(guess);
        let (first, sums) = self.centred(first, self.sums::<FIT_LAGS, false>(first).0);
        first as f64 + minimum(sums).0
    }

    /// The lag near `guess` that matches best, with the correlation there.
    pub fn best_match(self, guess: f64) -> Match {
        let tried = self.first_lag(guess);
        let (sums, energies) = self.sums::<FIT_LAGS, true>(tried);
        let (first, sums) = self.centred(tried, sums);
        let ([now, then], means) =
            if first == tried { energies } else { self.sums::<0, true>(first).1 };
        let (lag, difference) = minimum(sums);
        // A window's mean is DC offset or rumble, so leave it out of the correlation.
        let [now, then, difference] = [(now, means[0]), (then, means[1]), (difference, means[2])]
            .map(|(energy, mean)| (energy - mean).max(0.0));
        let correlation = (now + then - difference) / (2.0 * (now * then).sqrt());
        let correlation = if now * then > 0.0 { correlation.clamp(0.0, 1.0) as f32 } else { 0.0 };
        Match { lag: first as f64 + lag, correlation }
    }

    /// The first of the eight lags around `guess`.
    fn first_lag(self, guess: f64) -> usize {
        (guess as usize).saturating_sub(3).min(self.longest_first_lag())
    }

    fn longest_first_lag(self) -> usize {
        self.channels.first().map_or(0, |it| it.fine.by_lag().len()) - self.window - FIT_LAGS
    }

    /// Moves the eight lags from `first`, which have these `sums`, to bring the lowest into their middle.
    /// The sums that stay in the set are not found again.
    fn centred(self, mut first: usize, mut sums: [f32; FIT_LAGS]) -> (usize, [f32; FIT_LAGS]) {
        const KEPT: usize = FIT_LAGS - FURTHEST_MOVE;
        for _ in 1..TRIES {
            let next = first.saturating_add_signed(RECENTRING_LAGS[lowest(sums)]);
            let next = next.min(self.longest_first_lag());
            if next > first {
                sums.copy_within(next - first.., 0);
                sums[KEPT..].copy_from_slice(&self.sums::<FURTHEST_MOVE, false>(next + KEPT).0);
            } else if next < first {
                sums.copy_within(..FIT_LAGS - (first - next), first - next);
                sums[..FURTHEST_MOVE].copy_from_slice(&self.sums::<FURTHEST_MOVE, false>(next).0);
            } else {
                break;
            }
            first = next;
        }
        (first, sums)
    }

    /// The squared differences at so many `LAGS` from `first`. The energies are found only if asked for.
    fn sums<const LAGS: usize, const ENERGIES: bool>(
        self,
        first: usize,
    ) -> ([f32; LAGS], Energies) {
        dispatch!(self.level, simd => self.sums_with::<_, LAGS, ENERGIES>(simd, first))
    }

    #[inline(always)]
    fn sums_with<S: Simd, const LAGS: usize, const ENERGIES: bool>(
        self,
        simd: S,
        first: usize,
    ) -> ([f32; LAGS], Energies) {
        let (window, zero) = (self.window, f32x8::splat(simd, 0.0));
        let (mut sums, mut energies, mut means) = ([zero; LAGS], [zero; 2], [0.0; 3]);
        for (channel, half) in shares(self.channels, 0) {
            let mut totals = [zero; 2];
            let x = &channel.fine.by_lag()[8 * half..];
            for (now, then) in
                x[..window].chunks_exact(WINDOW_STEP).zip(x[first..].chunks_exact(WINDOW_STEP))
            {
                let now = f32x8::from_slice(simd, &now[..8]);
                for (lag, sum) in sums.iter_mut().enumerate() {
                    let gap = now - f32x8::from_slice(simd, &then[lag..lag + 8]);
                    *sum = gap.mul_add(gap, *sum);
                }
                if ENERGIES {
                    let then = f32x8::from_slice(simd, &then[3..11]);
                    energies = [now.mul_add(now, energies[0]), then.mul_add(then, energies[1])];
                    totals = [totals[0] + now, totals[1] + then];
                }
            }
            let [now, then] = [totals[0].reduce_sum(), totals[1].reduce_sum()].map(f64::from);
            for (mean, total) in means.iter_mut().zip([now, then, now - then]) {
                *mean += total * total / (window / 2) as f64;
            }
        }
        let mut totals = [0.0; LAGS];
        for (total, sum) in totals.iter_mut().zip(sums) {
            *total = sum.reduce_sum();
        }
        (totals, ([energies[0].reduce_sum().into(), energies[1].reduce_sum().into()], means))
    }
}

fn lowest(sums: [f32; FIT_LAGS]) -> usize {
    (1..FIT_LAGS).fold(0, |best, i| if sums[i] < sums[best] { i } else { best })
}

/// Finds the minimum of the polynomial through `values` by Newton's method, starting near the lowest.
/// Returns its position, counted from the first value, and its own value.
fn minimum(values: [f32; FIT_LAGS]) -> (f64, f64) {
    let mut x = lowest(values).clamp(2, 5) as f64 - 3.5;
    let powers =
        BASIS.map(|row| row.iter().zip(values).map(|(a, b)| a * f64::from(b)).sum::<f64>());
    let mut lowest = 0.0;
    for _ in 0..NEWTON_STEPS {
        let (mut value, mut slope, mut half_bend) = (0.0, 0.0, 0.0);
        for power in powers.iter().rev() {
            half_bend = half_bend * x + slope;
            slope = slope * x + value;
            value = value * x + power;
        }
        let step = if half_bend > 0.0 {
            (-0.5 * slope / half_bend).clamp(-LONGEST_STEP, LONGEST_STEP)
        } else {
            0.0
        };
        (x, lowest) = (x + step, value + 0.5 * slope * step);
    }
    (3.5 + x, lowest)
}

const fn lagrange_basis() -> [[f64; FIT_LAGS]; FIT_LAGS] {
    let mut basis = [[0.0; FIT_LAGS]; FIT_LAGS];
    let mut point = 0;
    while point < FIT_LAGS {
        basis[0][point] = 1.0;
        let mut root = 0;
        while root < FIT_LAGS {
            let mut power = if root == point { 0 } else { FIT_LAGS };
            while power > 0 {
                power -= 1;
                let lower = if power > 0 { basis[power - 1][point] } else { 0.0 };
                basis[power][point] = (lower - (root as f64 - 3.5) * basis[power][point])
                    / (point as f64 - root as f64);
            }
            root += 1;
        }
        point += 1;
    }
    basis
}
