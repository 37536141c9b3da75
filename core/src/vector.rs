//! The inner loop, compiled for each instruction set and chosen at run time.

use crate::Taps;
use crate::sinc::Layout;
use fearless_simd::{Level, dispatch, f32x8, prelude::*};

pub(crate) const LANES: usize = 8;

pub(crate) fn best_level() -> Level {
    Level::try_detect().unwrap_or(Level::baseline())
}

/// A polyphase table: each row is the kernel for one fraction of a frame.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub table: &'a [Taps],
    pub layout: Layout,
}

impl<'a> Rows<'a> {
    /// The rows on either side of `fraction`, and how far between them it lies.
    #[inline(always)]
    fn around(self, fraction: f32, vectors: usize) -> (&'a [Taps], &'a [Taps], f32) {
        let place = fraction * self.layout.rows as f32;
        let row = (place as u32 as usize).min(self.layout.rows - 1);
        let (below, above) = self.table[row * vectors..][..2 * vectors].split_at(vectors);
        (below, above, place - row as f32)
    }

    /// One read, a tap at a time.
    pub fn naive(self, fraction: f32, frame: impl Fn(usize) -> f32) -> f32 {
        let (below, above, blend) = self.around(fraction, self.layout.vectors);
        let taps = below.iter().zip(above).flat_map(|(below, above)| below.0.iter().zip(&above.0));
        let terms = taps.enumerate().map(|(j, (a, b))| f64::from((a + blend * (b - a)) * frame(j)));
        terms.sum::<f64>() as f32
    }
}

pub(crate) fn add<const CHANNELS: usize>(
    level: Level,
    rows: Rows,
    channels: [&[f32]; CHANNELS],
    positions: &[f32],
    gains: &[f32],
    out: [&mut [f32]; CHANNELS],
) {
    // A constant width unrolls the dot product; these cover shifts up to an octave.
    dispatch!(level, simd => match rows.layout.vectors {
        4 => add_with(simd, 4, rows, channels, positions, gains, out),
        5 => add_with(simd, 5, rows, channels, positions, gains, out),
        6 => add_with(simd, 6, rows, channels, positions, gains, out),
        7 => add_with(simd, 7, rows, channels, positions, gains, out),
        8 => add_with(simd, 8, rows, channels, positions, gains, out),
        vectors => add_with(simd, vectors, rows, channels, positions, gains, out),
    });
}

#[inline(always)]
fn add_with<S: Simd, const CHANNELS: usize>(
    simd: S,
    vectors: usize,
    rows: Rows,
    channels: [&[f32]; CHANNELS],
    positions: &[f32],
    gains: &[f32],
    out: [&mut [f32]; CHANNELS],
) {
    let frames = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
    let Some(last_start) = frames.checked_sub(vectors * LANES) else { return };
    let count = out.iter().map(|out| out.len()).fold(positions.len().min(gains.len()), usize::min);
    for i in 0..count {
        let first = positions[i] as u32 as usize;
        if first > last_start {
            continue;
        }
        let (below, above, blend) = rows.around(positions[i] - first as f32, vectors);
        let mut sums = [f32x8::splat(simd, 0.0); CHANNELS];
        for v in 0..vectors {
            let below = f32x8::load_array_ref(simd, &below[v].0);
            let taps = (f32x8::load_array_ref(simd, &above[v].0) - below).mul_add(blend, below);
            for c in 0..CHANNELS {
                let window = &channels[c][first..][..vectors * LANES];
                let frames = f32x8::from_slice(simd, &window[v * LANES..][..LANES]);
                sums[c] = frames.mul_add(taps, sums[c]);
            }
        }
        for c in 0..CHANNELS {
            out[c][i] += gains[i] * sums[c].reduce_sum();
        }
    }
}

#[cfg(test)]
mod tests {
    extern crate std;

    use super::*;
    use crate::SincDesign;
    use std::{vec, vec::Vec};

    /// Every level that this processor can run, from the portable one up.
    fn levels() -> Vec<Level> {
        let mut levels = vec![Level::baseline(), best_level()];
        #[cfg(target_arch = "x86_64")]
        levels.extend(best_level().as_avx2().map(Level::Avx2));
        levels
    }

    #[test]
    fn every_vector_kernel_matches_the_naive_one() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut noise = |length| (0..length).map(|_| random.f32() - 0.5).collect::<Vec<_>>();
        let (left, right, gains) = (noise(900), noise(900), noise(50));
        let positions: Vec<f32> = noise(50).iter().map(|x| 100.0 * (x + 0.5)).collect();
        for stretch in [1.0, 1.2, 1.5, 1.7, 2.0, 3.3, 16.0] {
            let design = SincDesign::STANDARD.stretched(stretch);
            let mut table = vec![Taps::default(); design.storage()];
            design.tabulate(&mut table);
            let rows = Rows { table: &table, layout: design.layout() };
            for level in levels() {
                let (mut a, mut b, mut mono) = ([1.0; 50], [1.0; 50], [1.0; 50]);
                add(level, rows, [&left, &right], &positions, &gains, [&mut a, &mut b]);
                add(level, rows, [&left], &positions, &gains, [&mut mono]);
                for (out, signal) in [(a, &left), (b, &right), (mono, &left)] {
                    for (i, p) in positions.iter().enumerate() {
                        let naive = rows.naive(p.fract(), |j| signal[*p as usize + j]);
                        assert!((out[i] - 1.0 - gains[i] * naive).abs() < 1e-6, "{level:?}");
                    }
                }
            }
        }
    }

    #[test]
    #[cfg(all(target_arch = "x86_64", feature = "detect"))]
    fn a_processor_with_avx2_gets_it() {
        let has = std::is_x86_feature_detected!("avx2") && std::is_x86_feature_detected!("fma");
        assert_eq!(best_level().as_avx2().is_some(), has);
    }
}
