//! The SIMD inner loop of sinc interpolation. It is compiled for each instruction set, and the best
//! one is chosen at run time.

use crate::Taps;
use crate::sinc::TableSize;
use fearless_simd::{Level, dispatch, f32x4, f32x8, i32x4, prelude::*};

/// The number of filter taps in one SIMD vector.
pub(crate) const LANES: usize = 8;

/// The number of read positions that are interpolated together.
const BATCH: usize = 4;

pub(crate) fn best_level() -> Level {
    Level::try_detect().unwrap_or(Level::baseline())
}

/// A polyphase table: each row is the kernel for one fraction of a frame.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub table: &'a [Taps],
    pub layout: TableSize,
}

impl Rows<'_> {
    /// Interpolates at one position with scalar code, one tap at a time.
    pub fn naive(self, fraction: f32, frame: impl Fn(usize) -> f32) -> f32 {
        let TableSize { vectors, rows } = self.layout;
        let row = ((fraction * rows as f32) as usize).min(rows - 1);
        let (below, above) = self.table[row * vectors..][..2 * vectors].split_at(vectors);
        let blend = fraction * rows as f32 - row as f32;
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
    // A constant filter length lets the compiler unroll the dot product. These lengths cover shifts
    // of up to an octave.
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
    mut out: [&mut [f32]; CHANNELS],
) {
    let frames = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
    let Some(last_start) = frames.checked_sub(vectors * LANES) else { return };
    let count = out.iter().map(|out| out.len()).fold(positions.len().min(gains.len()), usize::min);
    let reader = Reader { simd, vectors, rows, channels, last_start };
    let whole = count / BATCH * BATCH;
    for at in (0..whole).step_by(BATCH) {
        let sums = reader.read(f32x4::from_slice(simd, &positions[at..at + BATCH]));
        let gains = f32x4::from_slice(simd, &gains[at..at + BATCH]);
        for (out, sum) in out.iter_mut().zip(sums) {
            let out = &mut out[at..at + BATCH];
            (f32x4::from_slice(simd, out) + gains * sum).store_slice(out);
        }
    }
    if whole < count {
        // The leftover positions go through the same SIMD code, so that a result never depends on
        // its place in a batch.
        let sums =
            reader.read(f32x4::from_fn(simd, |lane| positions[(whole + lane).min(count - 1)]));
        for (out, sum) in out.iter_mut().zip(sums) {
            (whole..count).zip(sum.to_array()).for_each(|(i, sum)| out[i] += gains[i] * sum);
        }
    }
}

struct Reader<'a, S, const CHANNELS: usize> {
    simd: S,
    vectors: usize,
    rows: Rows<'a>,
    channels: [&'a [f32]; CHANNELS],
    last_start: usize,
}

impl<S: Simd, const CHANNELS: usize> Reader<'_, S, CHANNELS> {
    /// Interpolates at four positions. In one dot product each addition waits for the one before,
    /// so four independent ones are needed to keep the processor busy.
    #[inline(always)]
    fn read(&self, positions: f32x4<S>) -> [f32x4<S>; CHANNELS] {
        let Self { simd, vectors, rows, channels, last_start } = *self;
        let firsts: i32x4<S> = positions.max(0.0).to_int();
        let places = (positions - firsts.to_float::<f32x4<S>>()).max(0.0) * rows.layout.rows as f32;
        let below: i32x4<S> = places.min(rows.layout.rows as f32 - 0.5).to_int();
        let blends = (places - below.to_float::<f32x4<S>>()).to_array();
        let (firsts, below) = (firsts.to_array(), below.to_array());

        let mut sums = [[f32x8::splat(simd, 0.0); BATCH]; CHANNELS];
        for lane in 0..BATCH {
            let first = (firsts[lane] as usize).min(last_start);
            let (below, above) =
                rows.table[below[lane] as usize * vectors..][..2 * vectors].split_at(vectors);
            for v in 0..vectors {
                let below = f32x8::load_array_ref(simd, &below[v].0);
                let taps =
                    (f32x8::load_array_ref(simd, &above[v].0) - below).mul_add(blends[lane], below);
                for (sums, channel) in sums.iter_mut().zip(channels) {
                    let window = &channel[first..first + vectors * LANES];
                    let frames = f32x8::from_slice(simd, &window[v * LANES..][..LANES]);
                    sums[lane] = frames.mul_add(taps, sums[lane]);
                }
            }
        }
        let mut totals = [f32x4::splat(simd, 0.0); CHANNELS];
        for (total, [a, b, c, d]) in totals.iter_mut().zip(sums) {
            *total = pair_sums(pair_sums(halved(a), halved(c)), pair_sums(halved(b), halved(d)));
        }
        totals
    }
}

#[inline(always)]
fn halved<S: Simd>(vector: f32x8<S>) -> f32x4<S> {
    let (low, high) = vector.split();
    low + high
}

#[inline(always)]
fn pair_sums<S: Simd>(a: f32x4<S>, b: f32x4<S>) -> f32x4<S> {
    a.zip_low(b) + a.zip_high(b)
}

#[cfg(test)]
mod tests {
    extern crate std;

    use super::*;
    use crate::SincDesign;
    use std::{vec, vec::Vec};

    /// The SIMD levels that this processor can run, from the portable baseline up.
    fn levels() -> Vec<Level> {
        vec![
            Level::baseline(),
            #[cfg(target_arch = "x86_64")]
            best_level().as_avx2().map_or(Level::baseline(), Level::Avx2),
            best_level(),
        ]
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
    #[cfg(target_arch = "aarch64")]
    fn an_arm_processor_gets_neon() {
        assert!(best_level().as_neon().is_some());
    }

    #[test]
    #[cfg(all(target_arch = "x86_64", feature = "detect"))]
    fn a_processor_with_avx2_gets_it() {
        let has = std::is_x86_feature_detected!("avx2") && std::is_x86_feature_detected!("fma");
        assert_eq!(best_level().as_avx2().is_some(), has);
    }
}
