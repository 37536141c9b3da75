//! A rough copy of one period, for finding its pulse, its level and its phase.

use crate::position::Position;
use crate::ramp::smoothstep;
use crate::tape::Tape;
use std::f32::consts::TAU;

const POINTS: usize = 96;

/// One turn of a tape, by channel. Further channels are folded into the two.
pub(super) struct Ring([[f32; POINTS]; 2]);

impl Ring {
    /// The turn that ends at `end`. Point 0 has the same phase as `end`.
    pub fn before(tape: &Tape, end: Position, period: f64) -> Self {
        let (start, step) = (end + -period, (period / POINTS as f64) as f32);
        let mut ring = [[0.0; POINTS]; 2];
        for channel in 0..tape.channels() {
            let window = tape.window(channel, start.frame, period as usize + 3);
            for (point, sum) in ring[channel % 2].iter_mut().enumerate() {
                let at = start.fraction as f32 + point as f32 * step;
                if let Some(&[a, b, ..]) = window.get(at as u32 as usize..) {
                    *sum += a + (at - at as u32 as f32) * (b - a);
                }
            }
        }
        Self(ring)
    }

    fn energy(&self) -> f32 {
        self.0.as_flattened().iter().map(|x| x * x).sum::<f32>() + 1e-30
    }

    /// The turns, from −½ to ½, to the centre of the energy; and from 0 to 1, how marked it is.
    pub fn pulse(&self) -> (f64, f64) {
        let (step_sin, step_cos) = (TAU / POINTS as f32).sin_cos();
        let (mut sin, mut cos, mut y, mut x) = (0.0, 1.0, 0.0f32, 0.0f32);
        for (left, right) in self.0[0].iter().zip(&self.0[1]) {
            let power = left * left + right * right;
            (y, x) = (y + power * sin, x + power * cos);
            (sin, cos) = (sin * step_cos + cos * step_sin, cos * step_cos - sin * step_sin);
        }
        (f64::from(y.atan2(x) / TAU), f64::from(y.hypot(x) / self.energy()))
    }

    /// The gain that restores the level when atoms centred on `pulse` are `turns` apart.
    pub fn gain_for_atoms(&self, pulse: f64, turns: f64) -> f32 {
        let (pulse, turns) = (pulse as f32, turns as f32);
        // Atoms more than two turns apart have only silence between them.
        let sounding = turns.min(2.0);
        let steepness = sounding.max(1.0);
        let mut energy = 1e-30;
        for progress in (0..POINTS).map(|point| point as f32 / POINTS as f32) {
            let leaving = smoothstep(1.0 - progress * steepness);
            let nearing = smoothstep(1.0 - (1.0 - progress) * steepness);
            let [a, b] = [progress, progress - 1.0].map(|at| self.at(pulse + at * sounding));
            energy += (0..2).map(|c| (leaving * a[c] + nearing * b[c]).powi(2)).sum::<f32>();
        }
        (self.energy() / energy * turns / sounding).sqrt().clamp(0.25, 4.0)
    }

    fn at(&self, turns: f32) -> [f32; 2] {
        let at = (turns + 4.0) * POINTS as f32;
        let (point, fraction) = (at as u32 as usize, at - at as u32 as f32);
        let lerp = |ring: &[f32; POINTS]| {
            ring[point % POINTS] + fraction * (ring[(point + 1) % POINTS] - ring[point % POINTS])
        };
        [lerp(&self.0[0]), lerp(&self.0[1])]
    }

    /// The turns, from −½ to ½, by which to move `other` into phase; and their correlation then.
    pub fn offset_of(&self, other: &Self) -> (f64, f32) {
        let mut scores = [0.0; POINTS];
        for (ours, theirs) in self.0.iter().zip(other.0) {
            let twice = [theirs; 2];
            for (x, theirs) in ours.iter().zip(twice.as_flattened().windows(POINTS)) {
                scores.iter_mut().zip(theirs).for_each(|(score, y)| *score += x * y);
            }
        }
        // The tracker's own phase is far more precise, when it is right at all.
        scores[0] += 0.01 * scores[0].abs();
        let best = (0..POINTS).fold(0, |best, i| if scores[i] > scores[best] { i } else { best });
        let likeness = scores[best] / (self.energy().sqrt() * other.energy().sqrt());
        let turns = best as f64 / POINTS as f64;
        (if turns < 0.5 { turns } else { turns - 1.0 }, likeness.clamp(0.0, 1.0))
    }
}
