//! A low-resolution copy of one period of the input. It is used to find the pitch pulse and the
//! gain for PSOLA grains, and to match the phase of two distant read positions.
//!
//! Phase is measured in turns, where one turn is one period.

use crate::input::tape::{Tape, sum_of};
use fearless_simd::{Level, dispatch, f32x8, prelude::*};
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

type Wave = [[f32; CYCLE_POINTS]; 2];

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
        let places: [f32; CYCLE_POINTS] =
            std::array::from_fn(|point| start.fraction as f32 + point as i32 as f32 * step);
        let frames = places.map(|place| place as i32);
        let mut wave = [[0.0; CYCLE_POINTS]; 2];
        for channel in 0..tape.channels() {
            let window = tape.window(channel, start.frame, period as usize + 3);
            // Old input is slow to fetch. In a loop that does nothing else, many fetches overlap.
            let pair = |frame: i32| window.get(frame as u32 as usize..frame as u32 as usize + 2);
            let pairs = frames.map(|frame| pair(frame).map_or([0.0; 2], |it| [it[0], it[1]]));
            for (point, sum) in wave[channel % 2].iter_mut().enumerate() {
                let [a, b] = pairs[point];
                *sum += a + (places[point] - frames[point] as f32) * (b - a);
            }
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

    /// The gain that restores the level when grains centred on `pulse` are `turns` apart.
    pub fn gain_for_grains(&self, pulse: f64, turns: f64) -> f32 {
        let (pulse, turns) = (pulse as f32, turns as f32);
        // Grains more than two turns apart have only silence between them.
        let sounding = turns.min(2.0);
        let steepness = sounding.max(1.0);
        // The sum of two grains is found one step at a time for all points, so that the loops vectorise.
        let mut mixed = [[0.0; CYCLE_POINTS]; 2];
        for centre in [0.0, 1.0] {
            let away: [f32; CYCLE_POINTS] =
                std::array::from_fn(|point| point as i32 as f32 / CYCLE_POINTS as f32 - centre);
            let gains = away.map(|away| smoothstep(1.0 - away.abs() * steepness));
            let grain = self.read(away.map(|away| pulse + away * sounding));
            for (mixed, grain) in mixed.iter_mut().zip(&grain) {
                mixed
                    .iter_mut()
                    .zip(grain)
                    .zip(&gains)
                    .for_each(|((sum, x), gain)| *sum += gain * x);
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

    /// The wave at each of these phases, in turns.
    fn read(&self, phases: [f32; CYCLE_POINTS]) -> Wave {
        let mut read = [[0.0; CYCLE_POINTS]; 2];
        for (index, turns) in phases.into_iter().enumerate() {
            // Whole turns are added, so that truncation rounds down.
            let at = (turns + 4.0) * CYCLE_POINTS as f32;
            let (point, fraction) = (at as i32 as usize % CYCLE_POINTS, at - at as i32 as f32);
            let next = if point + 1 < CYCLE_POINTS { point + 1 } else { 0 };
            for (read, wave) in read.iter_mut().zip(&self.wave) {
                read[index] = wave[point] + fraction * (wave[next] - wave[point]);
            }
        }
        read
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
fn correlate<S: Simd>(simd: S, ours: &Wave, theirs: &Wave) -> [f32; CYCLE_POINTS] {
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
