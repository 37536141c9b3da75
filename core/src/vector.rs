//! The SIMD inner loop of sinc interpolation. It is compiled for each instruction set, and the best
//! one is chosen at run time.

use fearless_simd::{Level, dispatch, f32x4, f32x8, i32x8, prelude::*};

/// The number of filter taps in one SIMD vector.
pub(crate) const LANES: usize = 8;

/// The number of read positions that are interpolated together.
const BATCH: usize = 4;

/// The number of read positions whose addresses are worked out together.
const PLACES: usize = 32;

#[inline]
pub(crate) fn best_level() -> Level {
    Level::try_detect().unwrap_or(Level::baseline())
}

/// Storage for a [`Sinc`](crate::Sinc) or a [`Ladder`](crate::Ladder): one aligned vector of coefficients.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub struct Taps(pub(crate) [f32; LANES]);

#[derive(Clone, Copy, Debug)]
pub(crate) struct TableSize {
    pub vectors: usize,
    pub rows: usize,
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
    let Some(reader) = Reader::new(simd, vectors, rows, channels) else { return };
    let count = out.iter().map(|out| out.len()).fold(positions.len().min(gains.len()), usize::min);
    let mut places = Places::EMPTY;
    for first in (0..count).step_by(PLACES) {
        let count = PLACES.min(count - first);
        places.find(&reader, &positions[first..first + count]);
        let (gains, last_gains) = gains[first..first + count].as_chunks::<BATCH>();
        for (batch, gains) in gains.iter().enumerate().take(PLACES / BATCH) {
            let gains = f32x4::load_array_ref(simd, gains);
            for (out, sum) in out.iter_mut().zip(reader.read(&places, batch)) {
                let out = &mut out[first + batch * BATCH..][..BATCH];
                (f32x4::from_slice(simd, out) + gains * sum).store_slice(out);
            }
        }
        if !last_gains.is_empty() {
            // The leftover positions go through the same SIMD code, so that a result never depends on
            // its place in a batch.
            for (out, sum) in out.iter_mut().zip(reader.read(&places, gains.len())) {
                let out = &mut out[first + gains.len() * BATCH..];
                for ((out, gain), sum) in out.iter_mut().zip(last_gains).zip(sum.to_array()) {
                    *out += gain * sum;
                }
            }
        }
    }
}

/// Where each of some positions reads. They are all found first, so that no dot product waits for its
/// addresses.
struct Places {
    /// The frame of the first tap.
    firsts: [i32; PLACES],
    /// Where the table has the row before the position's fraction, and the weight of the row after that.
    rows: [i32; PLACES],
    blends: [f32; PLACES],
}

impl Places {
    const EMPTY: Self = Self { firsts: [0; PLACES], rows: [0; PLACES], blends: [0.0; PLACES] };

    #[inline(always)]
    fn find<S: Simd, const CHANNELS: usize>(
        &mut self,
        reader: &Reader<S, CHANNELS>,
        positions: &[f32],
    ) {
        let Reader { simd, vectors, rows, last_start, .. } = *reader;
        let last_start = i32::try_from(last_start).unwrap_or(i32::MAX);
        let (whole, rest) = positions.as_chunks::<LANES>();
        let mut padded = [0.0; LANES];
        if !rest.is_empty() {
            padded[..rest.len()].copy_from_slice(rest);
        }
        for at in 0..positions.len().div_ceil(LANES).min(PLACES / LANES) {
            let positions = f32x8::load_array_ref(simd, whole.get(at).unwrap_or(&padded));
            let firsts: i32x8<S> = positions.max(0.0).to_int();
            let places = (positions - firsts.to_float::<f32x8<S>>()).max(0.0) * rows;
            let below: i32x8<S> = places.min(rows - 0.5).to_int();
            let lanes = at * LANES..(at + 1) * LANES;
            firsts.min(last_start).store_slice(&mut self.firsts[lanes.clone()]);
            (below * vectors as i32).store_slice(&mut self.rows[lanes.clone()]);
            (places - below.to_float::<f32x8<S>>()).store_slice(&mut self.blends[lanes]);
        }
    }
}

struct Reader<'a, S, const CHANNELS: usize> {
    simd: S,
    vectors: usize,
    /// The number of the table's rows, without the one for a fraction of 1.
    rows: f32,
    table: &'a [Taps],
    channels: [&'a [f32]; CHANNELS],
    /// The last frame at which a kernel can begin, and the last place in the table at which a row can.
    last_start: usize,
    last_row: usize,
}

impl<'a, S: Simd, const CHANNELS: usize> Reader<'a, S, CHANNELS> {
    #[inline(always)]
    fn new(
        simd: S,
        vectors: usize,
        rows: Rows<'a>,
        channels: [&'a [f32]; CHANNELS],
    ) -> Option<Self> {
        let frames = channels.iter().map(|channel| channel.len()).min()?;
        Some(Self {
            simd,
            vectors,
            rows: rows.layout.rows as f32,
            table: rows.table,
            channels: channels.map(|channel| &channel[..frames]),
            last_start: frames.checked_sub(vectors * LANES)?,
            last_row: rows.table.len().checked_sub(2 * vectors)?,
        })
    }

    /// Interpolates at four positions. In one dot product each addition waits for the one before,
    /// so four independent ones are needed to keep the processor busy.
    #[inline(always)]
    fn read(&self, places: &Places, batch: usize) -> [f32x4<S>; CHANNELS] {
        // The remainder changes nothing, but it shows the compiler that the places are in bounds.
        let at = batch % (PLACES / BATCH) * BATCH;
        // A loop over the four would keep their sums in memory.
        let (a, c) = (self.products(places, at), self.products(places, at + 2));
        let (b, d) = (self.products(places, at + 1), self.products(places, at + 3));
        let mut totals = a;
        for (i, total) in totals.iter_mut().enumerate() {
            *total = pair_sums(pair_sums(a[i], c[i]), pair_sums(b[i], d[i]));
        }
        totals
    }

    /// For each channel, four numbers whose sum is its value at one position.
    #[inline(always)]
    fn products(&self, places: &Places, at: usize) -> [f32x4<S>; CHANNELS] {
        let Self { simd, vectors, table, channels, last_start, last_row, .. } = *self;
        let (first, row) = (places.firsts[at] as u32 as usize, places.rows[at] as u32 as usize);
        let mut halves = [f32x4::splat(simd, 0.0); CHANNELS];
        // This is never so. It too spares the checks in the loop below.
        if first > last_start || row > last_row {
            return halves;
        }
        let (below, above) = table[row..row + 2 * vectors].split_at(vectors);
        let mut windows = channels;
        for window in &mut windows {
            *window = &window[first..first + vectors * LANES];
        }
        let mut sums = [f32x8::splat(simd, 0.0); CHANNELS];
        for v in 0..vectors {
            let below = f32x8::load_array_ref(simd, &below[v].0);
            let taps = (f32x8::load_array_ref(simd, &above[v].0) - below)
                .mul_add(places.blends[at], below);
            for (sum, window) in sums.iter_mut().zip(windows) {
                *sum = f32x8::from_slice(simd, &window[v * LANES..][..LANES]).mul_add(taps, *sum);
            }
        }
        for (half, sum) in halves.iter_mut().zip(sums) {
            let (low, high) = sum.split();
            *half = low + high;
        }
        halves
    }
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
