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

/// Finds the lag near `guess` at which the latest `window` samples best match earlier ones.
///
/// The squared difference of a periodic signal is exactly zero at its period, whatever the window,
/// so its minimum has none of the bias of a correlation's peak.
pub(super) fn refine(level: Level, channels: &[BandChannel], guess: f64, window: usize) -> Match {
    let longest =
        channels.first().map_or(0, |channel| channel.fine.by_lag().len()) - window - FIT_LAGS;
    let mut first = (guess as usize).saturating_sub(3).min(longest);
    let mut tries = TRIES;
    loop {
        let (sums, [now, then], means) =
            dispatch!(level, simd => differences(simd, channels, first, window));
        let lowest = (1..FIT_LAGS).fold(0, |best, i| if sums[i] < sums[best] { i } else { best });
        tries -= 1;
        if (3..=4).contains(&lowest) || tries == 0 {
            let (offset, difference) = minimum(sums, lowest.clamp(2, 5) as f64 - 3.5);
            // A window's mean is DC offset or rumble, so leave it out of the correlation.
            let [now, then, difference] =
                [(now, means[0]), (then, means[1]), (difference, means[2])]
                    .map(|(energy, mean)| (energy - mean).max(0.0));
            let correlation = (now + then - difference) / (2.0 * (now * then).sqrt());
            let correlation =
                if now * then > 0.0 { correlation.clamp(0.0, 1.0) as f32 } else { 0.0 };
            return Match { lag: first as f64 + 3.5 + offset, correlation };
        }
        first = first.saturating_add_signed(RECENTRING_LAGS[lowest]).min(longest);
    }
}

/// Returns the squared differences at the eight lags from `first`, the energies of the two windows,
/// and how much the windows' means contribute to each energy and to the difference.
#[inline(always)]
fn differences<S: Simd>(
    simd: S,
    channels: &[BandChannel],
    first: usize,
    window: usize,
) -> ([f32; FIT_LAGS], [f64; 2], [f64; 3]) {
    let zero = f32x8::splat(simd, 0.0);
    let (mut sums, mut energies) = ([zero; FIT_LAGS], [zero; 2]);
    let mut means = [0.0; 3];
    for (channel, half) in shares(channels, 0) {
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
            let then = f32x8::from_slice(simd, &then[3..11]);
            energies = [now.mul_add(now, energies[0]), then.mul_add(then, energies[1])];
            totals = [totals[0] + now, totals[1] + then];
        }
        let [now, then] = [totals[0].reduce_sum(), totals[1].reduce_sum()].map(f64::from);
        for (mean, total) in means.iter_mut().zip([now, then, now - then]) {
            *mean += total * total / (window / 2) as f64;
        }
    }
    let mut totals = [0.0; FIT_LAGS];
    for (total, sum) in totals.iter_mut().zip(sums) {
        *total = sum.reduce_sum();
    }
    (totals, [energies[0].reduce_sum().into(), energies[1].reduce_sum().into()], means)
}

/// Finds the minimum of the polynomial through `values` by Newton's method, starting at `x`.
/// Returns its position and its value.
fn minimum(values: [f32; FIT_LAGS], mut x: f64) -> (f64, f64) {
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
    (x, lowest)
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
