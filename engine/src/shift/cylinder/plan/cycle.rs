//! A low-resolution copy of one period of the input. It is used to find the pitch pulse and the
//! gain for PSOLA grains, and to match the phase of two distant read positions.
//!
//! Phase is measured in turns, where one turn is one period.

use crate::tape::{Tape, sum_of};
use fearless_simd::{Level, dispatch, f32x8, i32x8, prelude::*};
use std::f32::consts::TAU;
use untangle_core::render::{Position, Signal, smoothstep};

/// The number of points that a period is resampled to. That locates a pulse or a phase to about a
/// hundredth of a period.
const CYCLE_POINTS: usize = 96;

/// An energy far below any sound's, which keeps divisions finite in silence.
const CYCLE_ENERGY_FLOOR: f32 = 1e-30;

/// The largest factor by which grains are boosted or attenuated, which is 9.5 dB.
const GREATEST_GRAIN_GAIN: f32 = 3.0;

/// Another phase offset must score better than an offset of zero by this fraction. Zero is the
/// pitch tracker's own answer, which is far more precise whenever it is right at all.
const TRACKER_PREFERENCE: f32 = 0.01;

/// Two grains span at most this many turns around a pulse in the middle one.
const GRAIN_TURNS: usize = 5;

type Points = [f32; CYCLE_POINTS];
type Wave = [Points; 2];

/// One period of the input, in two channels. Any further channels are mixed into those two.
pub(super) struct Cycle {
    wave: Wave,
    /// The DC offset, which has been subtracted from `wave` because it is not part of the sound.
    pub mean: [f32; 2],
}

impl Cycle {
    /// The frames that are read past the end of a cycle, to interpolate.
    pub const REACH: f64 = 2.0;

    /// Copies the period that ends at `end`. Point 0 has the same phase as `end`.
    pub fn before(tape: &Tape, end: Position, period: f64) -> Self {
        let (start, step) = (end + -period, (period / CYCLE_POINTS as f64) as f32);
        let places =
            std::array::from_fn(|point| start.fraction as f32 + point as i32 as f32 * step);
        let mut wave = [[0.0; CYCLE_POINTS]; 2];
        for channel in 0..tape.channels() {
            let window = tape.window(channel, start.frame, period as usize + 3);
            add_linear(window, &places, &[1.0; CYCLE_POINTS], &mut wave[channel % 2]);
        }
        let mean = wave.each_mut().map(|wave| {
            let mean = sum_of(wave, |x| x) / CYCLE_POINTS as f32;
            wave.iter_mut().for_each(|x| *x -= mean);
            mean
        });
        Self { wave, mean }
    }

    fn energy(&self) -> f32 {
        sum_of(self.wave.as_flattened(), |x| x * x) + CYCLE_ENERGY_FLOOR
    }

    /// Finds the pitch pulse as the circular mean of the energy. Returns its phase, from −½ to ½
    /// turn, and how concentrated the energy is there, from 0 to 1.
    pub fn pulse(&self) -> (f64, f64) {
        let (step_sin, step_cos) = (TAU / CYCLE_POINTS as f32).sin_cos();
        let (mut sin, mut cos, mut y, mut x) = (0.0, 1.0, 0.0f32, 0.0f32);
        for (left, right) in self.wave[0].iter().zip(&self.wave[1]) {
            let power = left * left + right * right;
            (y, x) = (y + power * sin, x + power * cos);
            (sin, cos) = (sin * step_cos + cos * step_sin, cos * step_cos - sin * step_sin);
        }
        (f64::from(y.atan2(x) / TAU), f64::from((x * x + y * y).sqrt() / self.energy()))
    }

    /// The gain that restores the level when grains centred on `pulse` (from 0 to 1) are `turns` apart.
    // Inlined, its arrays would cost every run of every voice some pages of stack.
    #[inline(never)]
    pub fn gain_for_grains(&self, pulse: f64, turns: f64) -> f32 {
        let (pulse, turns) = (pulse as f32, turns as f32);
        // Grains more than two turns apart have only silence between them.
        let sounding = turns.min(2.0);
        let steepness = sounding.max(1.0);
        // The sum of two grains is found one step at a time for all points, so that the loops vectorise.
        let repeated = self.wave.map(|wave| [wave; GRAIN_TURNS]);
        let mut mixed = [[0.0; CYCLE_POINTS]; 2];
        for centre in [0.0, 1.0] {
            let away: Points =
                std::array::from_fn(|point| point as i32 as f32 / CYCLE_POINTS as f32 - centre);
            let gains = away.map(|away| smoothstep(1.0 - away.abs() * steepness));
            // Two turns are added, since a grain reaches up to that far back.
            let places = away.map(|away| (2.0 + pulse + away * sounding) * CYCLE_POINTS as f32);
            for (mixed, turns) in mixed.iter_mut().zip(&repeated) {
                add_linear(turns.as_flattened(), &places, &gains, mixed);
            }
        }
        let energy = sum_of(mixed.as_flattened(), |x| x * x);
        // Each grain's DC offset is removed when it is played, so leave that out of the energy.
        let sums = mixed.iter().map(|channel| sum_of(channel, |x| x));
        let mean = sums.map(|sum| sum * sum).sum::<f32>() / CYCLE_POINTS as f32;
        let energy = (energy - mean).max(CYCLE_ENERGY_FLOOR);
        (self.energy() / energy * turns / sounding)
            .sqrt()
            .clamp(1.0 / GREATEST_GRAIN_GAIN, GREATEST_GRAIN_GAIN)
    }

    /// Finds the shift, from −½ to ½ turn, that brings `other` into phase with this cycle. Returns
    /// it with the correlation at that shift.
    pub fn offset_of(&self, other: &Self) -> (f64, f32) {
        let mut scores = dispatch!(Level::new(), simd => correlate(simd, &self.wave, &other.wave));
        scores[0] += TRACKER_PREFERENCE * scores[0].abs();
        let best =
            (0..CYCLE_POINTS).fold(0, |best, i| if scores[i] > scores[best] { i } else { best });
        let correlation = scores[best] / (self.energy().sqrt() * other.energy().sqrt());
        let turns = best as f64 / CYCLE_POINTS as f64;
        (if turns < 0.5 { turns } else { turns - 1.0 }, correlation.clamp(0.0, 1.0))
    }
}

/// The circular correlation at each shift of `theirs`.
#[inline(always)]
fn correlate<S: Simd>(simd: S, ours: &Wave, theirs: &Wave) -> Points {
    let mut sums = [f32x8::splat(simd, 0.0); CYCLE_POINTS / 8];
    for (ours, &theirs) in ours.iter().zip(theirs) {
        let twice = [theirs; 2];
        for (&x, theirs) in ours.iter().zip(twice.as_flattened().windows(CYCLE_POINTS)) {
            for (sum, y) in sums.iter_mut().zip(theirs.as_chunks().0) {
                *sum = f32x8::load_array_ref(simd, y).mul_add(x, *sum);
            }
        }
    }
    let mut scores = [0.0; CYCLE_POINTS];
    scores.chunks_mut(8).zip(sums).for_each(|(scores, sum)| sum.store_slice(scores));
    scores
}

/// Reads `samples` at each of `places` by linear interpolation, and adds the results to `out` with `gains`.
fn add_linear(samples: &[f32], places: &Points, gains: &Points, out: &mut Points) {
    let Some(last) = samples.len().checked_sub(2) else { return };
    dispatch!(Level::new(), simd => {
        let (mut frames, mut fractions) = ([0; CYCLE_POINTS], [0.0; CYCLE_POINTS]);
        for at in (0..CYCLE_POINTS).step_by(8) {
            let places = f32x8::from_slice(simd, &places[at..at + 8]);
            let whole: i32x8<_> = places.to_int();
            whole.store_slice(&mut frames[at..at + 8]);
            (places - whole.to_float::<f32x8<_>>()).store_slice(&mut fractions[at..at + 8]);
        }
        // Old input is slow to fetch. In a loop that does nothing else, many fetches overlap.
        let mut pairs = [[0.0; 2]; CYCLE_POINTS];
        for (pair, frame) in pairs.iter_mut().zip(frames) {
            pair.copy_from_slice(&samples[(frame as u32 as usize).min(last)..][..2]);
        }
        for (point, [a, b]) in pairs.into_iter().enumerate() {
            out[point] += gains[point] * (a + fractions[point] * (b - a));
        }
    });
}
