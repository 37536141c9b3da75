//! Setting the FM modulator from FM Depth and FM Ratio.

use crate::control::rules::Rules;
use std::f64::consts::TAU;
use untangle_core::render::{Modulator, Ramp, TOP_SPEED};

/// The time constant of changes of depth, in ticks.
const DEPTH_SMOOTHING_TICKS: f64 = 8.0;

/// The Nyquist frequency, in turns a frame.
const HIGHEST_STEP: f64 = 0.5;

/// Keeps the division by a modulator that stands still finite.
const LEAST_ANGLE: f64 = 1e-9;

/// The swing is held to what keeps the read speed under its top.
pub(super) fn aim(fm: &mut Modulator, rules: &Rules, period: f64, phase_speed: f64, speed: f64) {
    if rules.fm_depth == 0.0 && fm.is_off() {
        return;
    }
    fm.step = (rules.fm_ratio * phase_speed / period).min(HIGHEST_STEP);
    let most = (TOP_SPEED - speed) / (TAU * fm.step + LEAST_ANGLE);
    fm.swing.aim((rules.fm_depth / TAU * period).min(most), DEPTH_SMOOTHING_TICKS * rules.tick);
}

/// Skips the approach, for a voice that has yet to sound.
pub(super) fn settle(fm: &mut Modulator, rules: &Rules) {
    fm.swing = Ramp::at(fm.swing.after(DEPTH_SMOOTHING_TICKS * rules.tick));
}
