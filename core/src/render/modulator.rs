//! FM: phase modulation by a sine, as a swing of all nodes about their places.

use super::{RUN, Ramp, TOP_SPEED, floor};
use core::f64::consts::TAU;

#[derive(Clone, Copy, Debug, Default)]
pub struct Modulator {
    /// In turns.
    phase: f64,
    /// Its turns in each frame.
    pub step: f64,
    /// The furthest that it moves a read, in the signal's frames.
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

    /// The displacement `frames` from now.
    #[inline]
    pub(super) fn offset(&self, frames: f64) -> f64 {
        self.swing.after(frames) * sine(self.phase + self.step * frames)
    }
}

/// `sin(2π · turns)` for positive `turns`, to −150 dB, in a form that vectorises.
#[inline]
fn sine(turns: f64) -> f64 {
    let near_zero = turns + 0.25 - f64::from((turns + 0.75) as i32);
    let x = TAU * (near_zero.abs() - 0.25);
    // Taylor's series from the inside out: 13 · 12, 11 · 10, and so on.
    let series = [156.0, 110.0, 72.0, 42.0, 20.0, 6.0];
    x * series.iter().fold(1.0, |sum, divisor| 1.0 - sum * x * x * (1.0 / divisor))
}
