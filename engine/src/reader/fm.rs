//! Phase modulation by a sine, as a swing of all nodes about their places.

use super::course::{Style, TOP_SPEED};
use crate::position::floor;
use crate::ramp::Ramp;
use crate::tick::RUN;
use std::f64::consts::TAU;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Fm {
    /// The modulator's phase, in turns.
    phase: f64,
    /// Its turns in each frame.
    step: f64,
    /// The furthest that it moves a read, in tape frames.
    pub swing: Ramp,
}

impl Fm {
    pub fn aim(&mut self, style: &Style, period: f64, phase_speed: f64, speed: f64) {
        if style.fm_depth == 0.0 && self.is_off() {
            return;
        }
        self.step = (style.fm_ratio * phase_speed / period).min(0.5);
        let most = (TOP_SPEED - speed) / (TAU * self.step + 1e-9);
        self.swing.aim((style.fm_depth / TAU * period).min(most), 8.0 * style.tick);
    }

    /// The most that the modulation adds to the read speed, within the next run.
    pub fn peak_speed(&self) -> f64 {
        let swing = self.swing.value.max(self.swing.after(RUN as f64));
        (TAU * self.step * swing + self.swing.slope.abs()).min(TOP_SPEED)
    }

    /// Skips the approach, for a voice that has yet to sound.
    pub fn settle(&mut self, style: &Style) {
        self.swing = Ramp::at(self.swing.after(8.0 * style.tick));
    }

    pub fn is_off(&self) -> bool {
        self.swing.rests_at(0.0)
    }

    pub fn advance(&mut self, frames: f64) {
        self.phase += self.step * frames;
        self.phase -= floor(self.phase) as f64;
        self.swing.advance(frames);
    }

    /// The displacement `frames` from now.
    pub fn offset(&self, frames: f64) -> f64 {
        self.swing.after(frames) * sine(self.phase + self.step * frames)
    }
}

/// `sin(2π · turns)` for positive `turns`, to −150 dB, in a form that vectorises.
fn sine(turns: f64) -> f64 {
    let near_zero = turns + 0.25 - f64::from((turns + 0.75) as i32);
    let x = TAU * (near_zero.abs() - 0.25);
    let series = [156.0, 110.0, 72.0, 42.0, 20.0, 6.0];
    x * series.iter().fold(1.0, |sum, divisor| 1.0 - sum * x * x * (1.0 / divisor))
}
