//! A low-resolution copy of one period of the input. It is used to find the pitch pulse and the
//! gain for PSOLA grains, and to match the phase of two distant read positions.
//!
//! Phase is measured in turns, where one turn is one period.

use crate::input::tape::Tape;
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

/// One period of the input, in two channels. Any further channels are mixed into those two.
pub(super) struct Cycle {
    wave: [[f32; CYCLE_POINTS]; 2],
    /// The DC offset, which has been subtracted from `wave` because it is not part of the sound.
    pub mean: [f32; 2],
}

impl Cycle {
    /// The frames that are read past the end of a cycle, to interpolate.
    pub const REACH: f64 = 2.0;

    /// Copies the period that ends at `end`. Point 0 has the same phase as `end`.
    pub fn before(tape: &Tape, end: Position, period: f64) -> Self {
        let (start, step) = (end + -period, (period / CYCLE_POINTS as f64) as f32);
        let mut wave = [[0.0; CYCLE_POINTS]; 2];
        for channel in 0..tape.channels() {
            let window = tape.window(channel, start.frame, period as usize + 3);
            for (point, sum) in wave[channel % 2].iter_mut().enumerate() {
                let at = start.fraction as f32 + point as f32 * step;
                if let Some(&[a, b, ..]) = window.get(at as u32 as usize..) {
                    *sum += a + (at - at as u32 as f32) * (b - a);
                }
            }
        }
        let mean = wave.each_mut().map(|wave| {
            let mean = wave.as_chunks::<8>().0.iter().map(|x| x.iter().sum::<f32>()).sum::<f32>()
                / CYCLE_POINTS as f32;
            wave.iter_mut().for_each(|x| *x -= mean);
            mean
        });
        Self { wave, mean }
    }

    fn energy(&self) -> f32 {
        self.wave.as_flattened().iter().map(|x| x * x).sum::<f32>() + CYCLE_ENERGY_FLOOR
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
        let (mut sums, mut energy) = ([0.0f32; 2], 0.0);
        for progress in (0..CYCLE_POINTS).map(|point| point as f32 / CYCLE_POINTS as f32) {
            let leaving = smoothstep(1.0 - progress * steepness);
            let nearing = smoothstep(1.0 - (1.0 - progress) * steepness);
            let [a, b] = [progress, progress - 1.0].map(|at| self.at(pulse + at * sounding));
            for (channel, sum) in sums.iter_mut().enumerate() {
                let x = leaving * a[channel] + nearing * b[channel];
                (*sum, energy) = (*sum + x, energy + x * x);
            }
        }
        // Each grain's DC offset is removed when it is played, so leave that out of the energy.
        let mean = sums.iter().map(|sum| sum * sum).sum::<f32>() / CYCLE_POINTS as f32;
        let energy = (energy - mean).max(CYCLE_ENERGY_FLOOR);
        (self.energy() / energy * turns / sounding)
            .sqrt()
            .clamp(1.0 / GREATEST_GRAIN_GAIN, GREATEST_GRAIN_GAIN)
    }

    fn at(&self, turns: f32) -> [f32; 2] {
        // Whole turns are added, so that truncation rounds down.
        let at = (turns + 4.0) * CYCLE_POINTS as f32;
        let (point, fraction) = (at as u32 as usize, at - at as u32 as f32);
        let lerp = |wave: &[f32; CYCLE_POINTS]| {
            wave[point % CYCLE_POINTS]
                + fraction * (wave[(point + 1) % CYCLE_POINTS] - wave[point % CYCLE_POINTS])
        };
        [lerp(&self.wave[0]), lerp(&self.wave[1])]
    }

    /// Finds the shift, from −½ to ½ turn, that brings `other` into phase with this cycle. Returns
    /// it with the correlation at that shift.
    pub fn offset_of(&self, other: &Self) -> (f64, f32) {
        let mut scores = [0.0; CYCLE_POINTS];
        for (ours, theirs) in self.wave.iter().zip(other.wave) {
            let twice = [theirs; 2];
            for (x, theirs) in ours.iter().zip(twice.as_flattened().windows(CYCLE_POINTS)) {
                scores.iter_mut().zip(theirs).for_each(|(score, y)| *score += x * y);
            }
        }
        scores[0] += TRACKER_PREFERENCE * scores[0].abs();
        let best =
            (0..CYCLE_POINTS).fold(0, |best, i| if scores[i] > scores[best] { i } else { best });
        let correlation = scores[best] / (self.energy().sqrt() * other.energy().sqrt());
        let turns = best as f64 / CYCLE_POINTS as f64;
        (if turns < 0.5 { turns } else { turns - 1.0 }, correlation.clamp(0.0, 1.0))
    }
}
