//! Linear prediction by Burg's method, which continues ringing strings into a future that has not
//! arrived. Lengths are in samples of the low band, at 12 kHz.

use crate::resident;
use crate::tape::{add_in_phase, dot, peak};
use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use std::ops::Range;
use std::sync::LazyLock;

/// The highest order (32 ms), and the most samples (170 ms) that a model is fitted to.
pub(super) const ORDER: usize = 384;
pub(super) const FITTED: usize = 2048;

/// Orders are multiples of this, so that no loop needs a remainder.
const STRIDE: usize = 2 * LANES;
/// The samples in a vector, and the sums among which a prediction is shared.
const LANES: usize = 16;
const SUMS: usize = 4;

/// Noise of this RMS level, relative to the sound (−70 dB), is added before a fit. Without any, the fit
/// is so ill-conditioned that rounding errors make it blow up.
const DITHER: f32 = 3e-4;

/// A prediction is kept within this many times the peak of the samples that it starts from.
const HEADROOM: f32 = 1.5;

/// A predicted value below this fraction of that peak is zero, which avoids denormal numbers.
const FAINTEST: f32 = 1e-9;

/// An energy far below that of any sound, which avoids a division by zero in silence.
const LEAST_ENERGY: f32 = 1e-30;

/// Even noise with an RMS level of 1.
static NOISE: LazyLock<[f32; FITTED]> = LazyLock::new(|| {
    let mut random = fastrand::Rng::with_seed(0);
    std::array::from_fn(|_| 12f32.sqrt() * (random.f32() - 0.5))
});

/// Predicts a vector of samples at a time, since one at a time each would wait for the last.
#[derive(Clone, Debug)]
pub(super) struct Model {
    /// The weight of each lag from 0, followed by zeros.
    weights: [f32; ORDER + LANES + 1],
    order: usize,
    /// A vector of zeros, and then the model's response to an impulse.
    response: [f32; 2 * LANES],
}

impl Model {
    pub const SILENT: Self = Self { weights: [0.0; _], order: 0, response: [0.0; _] };

    /// The model whose prediction error `filter` this is, without its leading 1.
    fn new(filter: &[f32]) -> Self {
        let mut model = Self { order: filter.len(), ..Self::SILENT };
        model.weights[1..].iter_mut().zip(filter).for_each(|(weight, it)| *weight = -it);
        model.response[LANES] = 1.0;
        for at in LANES + 1..2 * LANES {
            model.response[at] =
                (1..LANES).map(|lag| model.weights[lag] * model.response[at - lag]).sum();
        }
        model
    }

    /// Fills these `indices` of each of `channels`, whose real sound ends at index `known`.
    pub fn predict<const CHANNELS: usize>(
        &self,
        level: Level,
        channels: [&mut [f32]; CHANNELS],
        known: usize,
        indices: Range<usize>,
    ) {
        dispatch!(level, simd => self.predict_with(simd, channels, known, indices));
    }

    #[inline(always)]
    fn predict_with<S: Simd, const CHANNELS: usize>(
        &self,
        simd: S,
        mut channels: [&mut [f32]; CHANNELS],
        known: usize,
        indices: Range<usize>,
    ) {
        let order = self.order.min(known / STRIDE * STRIDE);
        let peaks = channels.each_ref().map(|x| peak(&x[known - order..known]));
        let (zero, load) = (f32x16::splat(simd, 0.0), |values: &[f32], at: usize| {
            f32x16::from_slice(simd, &values[at..at + LANES])
        });
        // With narrower registers than a vector, all the sums of two channels would not fit in them.
        let used = if S::f32s::LEN < LANES { SUMS / CHANNELS } else { SUMS };
        for at in indices.clone().step_by(LANES) {
            // First comes what the samples before the vector add to each lane, in several sums that need not wait for
            // each other.
            let mut sums = [[zero; SUMS]; CHANNELS];
            let pasts = channels.each_ref().map(|x| x[at - order..at].as_chunks::<SUMS>().0);
            for group in (0..order / SUMS).rev() {
                let weights = &self.weights[SUMS * group + 1..][..SUMS + LANES - 1];
                for (sums, past) in sums.iter_mut().zip(pasts) {
                    let past = &past[past.len() - 1 - group];
                    for lag in 0..SUMS {
                        let sum = &mut sums[lag % used];
                        *sum = load(weights, lag).mul_add(past[SUMS - 1 - lag], *sum);
                    }
                }
            }
            // Then each lane rings on through those after it.
            for ((channel, [a, b, c, d]), peak) in channels.iter_mut().zip(sums).zip(peaks) {
                let mut halves = [zero; 2];
                for (lane, drive) in ((a + b) + (c + d)).to_array().into_iter().enumerate() {
                    halves[lane % 2] =
                        load(&self.response, LANES - lane).mul_add(drive, halves[lane % 2]);
                }
                let values = (halves[0] + halves[1]).min(HEADROOM * peak).max(-HEADROOM * peak);
                let values = values.abs().simd_gt(FAINTEST * peak).select(values, zero).to_array();
                match channel[at..indices.end].first_chunk_mut() {
                    Some(whole) => *whole = values,
                    None => channel[at..indices.end].copy_from_slice(&values[..indices.end - at]),
                }
            }
        }
    }
}

/// One vector of samples, aligned so that loading it touches one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Lanes([f32; LANES]);

/// A fit in progress. Burg's method raises the order by one in each stage, so the work can be spread
/// over several blocks of audio.
#[derive(Debug)]
pub(super) struct Fit {
    /// For each sample: the error of predicting it from the past, the error of predicting from the
    /// future that it is paired with, and its weight. The newest samples count most.
    ///
    /// Each lane has one stretch of the sound, so the samples before a vector's are simply the vector before it.
    errors: Vec<[Lanes; 3]>,
    /// The reflection coefficient that the errors have yet to be filtered by.
    reflection: f32,
    /// The prediction error filter so far, without its leading 1.
    filter: [f32; ORDER],
    /// The same weights from the end backwards, so that a stage is one loop that vectorises.
    mirrored: [f32; ORDER],
    stages: usize,
    order: usize,
}

impl Fit {
    pub fn new() -> Self {
        LazyLock::force(&NOISE);
        Self {
            errors: resident::room(FITTED / LANES),
            reflection: 0.0,
            filter: [0.0; ORDER],
            mirrored: [0.0; ORDER],
            stages: 0,
            order: 0,
        }
    }

    pub fn is_running(&self) -> bool {
        self.stages < self.order
    }

    pub fn stop(&mut self) {
        self.order = 0;
    }

    /// Starts to fit a model of `order` to the sum of `channels`, which have the same length.
    pub fn begin<'a>(&mut self, channels: impl Iterator<Item = &'a [f32]>, order: usize) {
        let (mut sum, mut length) = ([0.0; FITTED], 0);
        for channel in channels {
            length = channel.len().min(FITTED) / LANES * LANES;
            add_in_phase(&mut sum, &channel[channel.len() - length..], 1.0);
        }
        let sum = &mut sum[..length];
        let gain = (length as f32 / dot(sum, sum).max(LEAST_ENERGY)).sqrt();
        sum.iter_mut().zip(&*NOISE).for_each(|(x, noise)| *x = gain * *x + DITHER * noise);
        let stretch = length / LANES;
        self.errors.clear();
        self.errors.extend((0..stretch).map(|at| {
            let samples = std::array::from_fn(|lane| sum[lane * stretch + at]);
            let weights = std::array::from_fn(|lane| (lane * stretch + at) as i32 as f32);
            [samples, samples, weights].map(Lanes)
        }));
        (self.reflection, self.stages, self.order) =
            (0.0, 0, order.min(length / 2) / STRIDE * STRIDE);
    }

    /// Does up to so many more `stages`. Returns the model if they were the last.
    pub fn advance(&mut self, level: Level, stages: usize) -> Option<Model> {
        let stages = stages.min(self.order.saturating_sub(self.stages));
        for _ in 0..stages {
            dispatch!(level, simd => self.raise_order(simd));
        }
        (stages > 0 && !self.is_running()).then(|| Model::new(&self.filter[..self.order]))
    }

    /// One pass applies the last stage's reflection, and finds the next one.
    #[inline(always)]
    fn raise_order<S: Simd>(&mut self, simd: S) {
        let (done, last) = (self.stages, self.reflection);
        // With each stage, one more of the oldest samples has too little before it to be predicted.
        let stretch = self.errors.len();
        self.errors[done % stretch][2].0[done / stretch] = 0.0;
        let load = |lanes: &Lanes| f32x16::load_array_ref(simd, &lanes.0);
        let zero = f32x16::splat(simd, 0.0);
        // Each stretch carries on from the end of the one in the lane before it.
        let [forward, backward, _] = &self.errors[stretch - 1];
        let mut earlier = zero.slide::<{ LANES - 1 }>(load(forward).mul_add(last, load(backward)));
        let [mut sums, mut differences] = [zero; 2];
        for vectors in &mut self.errors {
            let [forward, backward, weight] = [0, 1, 2].map(|it| load(&vectors[it]));
            let (forward, later) =
                (backward.mul_add(last, forward), forward.mul_add(last, backward));
            let backward = std::mem::replace(&mut earlier, later);
            forward.store_slice(&mut vectors[0].0);
            backward.store_slice(&mut vectors[1].0);
            let (sum, difference) = (forward + backward, forward - backward);
            sums = (sum * sum).mul_add(weight, sums);
            differences = (difference * difference).mul_add(weight, differences);
        }
        // This is Burg's ratio of the errors' product to their energy, with fewer multiplications.
        let (sums, differences) = (sums.reduce_sum(), differences.reduce_sum());
        let reflection = (differences - sums) / (differences + sums + LEAST_ENERGY);

        for (weight, mirrored) in self.filter.iter_mut().zip(&mut self.mirrored[ORDER - done..]) {
            (*weight, *mirrored) =
                (*weight + reflection * *mirrored, *mirrored + reflection * *weight);
        }
        self.mirrored[ORDER - 1 - done] = reflection;
        (self.filter[done], self.reflection, self.stages) = (reflection, reflection, done + 1);
    }
}
