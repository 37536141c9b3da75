//! Measures the DC offset of a PSOLA grain, so that it can be removed.
//!
//! A window centred on a pitch pulse leaves out the rest of the period, so the grain's mean is not
//! zero. Over many grains those offsets would add up to a low-frequency rumble.

use crate::tape::Tape;
use fearless_simd::{Level, dispatch, f32x8, prelude::*};
use untangle_core::render::{Position, Signal};

/// The weighted mean of each of the first two channels. The window is an S-curve that falls to 0 at
/// `reach` frames on each side of `centre`.
pub(super) fn mean(tape: &Tape, centre: Position, reach: f64) -> [f32; 2] {
    let first = (centre + -reach).frame + 1;
    let (start, step) = ((Position::from(first) - centre) / reach, 1.0 / reach);
    let length = (2.0 * reach) as usize / 8 * 8 + 8;
    let windows =
        [0, tape.channels().min(2) - 1].map(|channel| tape.window(channel, first, length));
    dispatch!(Level::new(), simd => weighted(simd, windows, start as f32, step as f32))
}

#[inline(always)]
fn weighted<S: Simd>(simd: S, [left, right]: [&[f32]; 2], start: f32, step: f32) -> [f32; 2] {
    let lanes = f32x8::load_array_ref(simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
    let mut sums = [f32x8::splat(simd, 0.0); 3];
    for (at, (left, right)) in (0i32..).zip(left.as_chunks().0.iter().zip(right.as_chunks().0)) {
        let near = (-((lanes + (8 * at) as f32) * step + start).abs() + 1.0).max(0.0);
        let weight = near * near * (near * -2.0 + 3.0);
        sums[0] = weight.mul_add(f32x8::load_array_ref(simd, left), sums[0]);
        sums[1] = weight.mul_add(f32x8::load_array_ref(simd, right), sums[1]);
        sums[2] += weight;
    }
    let total = sums[2].reduce_sum().max(f32::MIN_POSITIVE);
    [sums[0].reduce_sum() / total, sums[1].reduce_sum() / total]
}
