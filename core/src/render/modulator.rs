//! The oscillator for FM. It modulates the phase by adding the same sinusoidal offset to the
//! position of every read head.

use super::{RUN, Ramp, TOP_SPEED, floor};
use core::f64::consts::TAU;

#[derive(Clone, Copy, Debug, Default)]
pub struct Modulator {
    /// The oscillator's phase, in turns.
    phase: f64,
    /// The oscillator's frequency, in turns per frame.
    pub step: f64,
    /// The modulation depth: the peak offset of a read position, in input frames.
    pub swing: Ramp,
}

impl Modulator {
    /// The most that the modulation adds to the read speed, within the next run.
    #[inline]
    pub fn peak_speed(&self) -> f64 {
        let swing = self.swing.value.max(self.swing.after(RUN as f64));
        (TAU * self.step * swing + self.swing.slope.abs()).min(TOP_SPEED)
    }

    #[inline]
    pub fn is_off(&self) -> bool {
        self.swing.rests_at(0.0)
    }

    #[inline]
    pub fn advance(&mut self, frames: f64) {
        self.phase += self.step * frames;
        self.phase -= floor(self.phase) as f64;
        self.swing.advance(frames);
    }

    /// Adds to `positions` how far the offset has moved from `start`, at each frame from `first` on.
    #[inline(always)]
    pub(super) fn add_offsets(self, first: i32, start: f64, positions: &mut [f32]) {
        for (position, frame) in positions.iter_mut().zip(first..) {
            *position += (self.offset(f64::from(frame)) - start) as f32;
        }
    }

    /// Returns the offset of the read position `frames` from now.
    #[inline]
    pub(super) fn offset(&self, frames: f64) -> f64 {
        self.swing.after(frames) * sine(self.phase + self.step * frames)
    }
}

/// Approximates `sin(2π · turns)` for positive `turns`, with an error of −150 dB, in a form that
/// the compiler can vectorise.
#[inline]
fn sine(turns: f64) -> f64 {
    let near_zero = turns + 0.25 - f64::from((turns + 0.75) as i32);
    let x = TAU * (near_zero.abs() - 0.25);
    // The Taylor series by Horner's method, innermost term first. The divisors are 13 · 12, 11 ·
    // 10, and so on.
    let series = [156.0, 110.0, 72.0, 42.0, 20.0, 6.0];
    x * series.iter().fold(1.0, |sum, divisor| 1.0 - sum * x * x * (1.0 / divisor))
}
