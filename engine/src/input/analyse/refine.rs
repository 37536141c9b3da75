//! Finding a lag to a small fraction of a frame. The purity of the output rests on this.

use super::band::{Channel, shares};
use fearless_simd::{Level, dispatch, f32x8, prelude::*};

/// The whole lags that the polynomial passes through.
pub(super) const FIT_LAGS: usize = 8;

/// The coefficients of the polynomial through eight values at −3.5, −2.5, … 3.5, by power.
const BASIS: [[f64; FIT_LAGS]; FIT_LAGS] = lagrange_basis();

/// The most fine values that are compared: a little over a period of 30 Hz.
pub(super) const LONGEST_WINDOW: usize = 1664;

/// A window is a multiple of this many values: two vectors, which two channels share out.
pub(super) const WINDOW_STEP: usize = 16;

/// How often the eight lags are moved in search of the minimum, and how far, by which is lowest.
/// At an edge, the minimum probably lies beyond it.
const TRIES: u8 = 4;
const SHIFTS: [isize; FIT_LAGS] = [-5, -2, -1, 0, 0, 1, 2, 5];

/// Newton's steps, and the longest of them in lags, which keeps it within the fitted ones.
const NEWTON_STEPS: u8 = 3;
const LONGEST_STEP: f64 = 0.7;

/// The best lag near a guess, in fine values.
#[derive(Clone, Copy, Debug)]
pub(super) struct Match {
    pub lag: f64,
    /// The correlation at that lag.
    pub correlation: f32,
}

/// Compares the latest `window` fine values with those about `guess` before.
///
/// The squared difference of a periodic signal is exactly zero at its period, whatever the window,
/// so its minimum has none of the bias of a correlation's peak.
pub(super) fn refine(level: Level, channels: &[Channel], guess: f64, window: usize) -> Match {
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
            // The windows' means are an offset or rumble, and tell nothing of the sound.
            let [now, then, difference] =
                [(now, means[0]), (then, means[1]), (difference, means[2])]
                    .map(|(energy, mean)| (energy - mean).max(0.0));
            let correlation = (now + then - difference) / (2.0 * (now * then).sqrt());
            let correlation =
                if now * then > 0.0 { correlation.clamp(0.0, 1.0) as f32 } else { 0.0 };
            return Match { lag: first as f64 + 3.5 + offset, correlation };
        }
        first = first.saturating_add_signed(SHIFTS[lowest]).min(longest);
    }
}

/// The squared differences at eight lags from `first`, the energy of each window, and the part
/// that the means have in each energy and in the difference.
#[inline(always)]
fn differences<S: Simd>(
    simd: S,
    channels: &[Channel],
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

/// Newton's method on the polynomial through `values`, from `x`.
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
