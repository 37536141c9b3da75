//! Sets up the FM modulator from FM Depth and FM Ratio. The modulator swings the read position back
//! and forth, which modulates the phase of the output.

use crate::control::rules::Rules;
use crate::units::Ticks;
use std::f64::consts::TAU;
use untangle_core::render::{Modulator, Ramp, TOP_SPEED};

/// The time constant that smooths FM Depth, in ticks (about ⅔ ms each).
const DEPTH_SMOOTHING_TICKS: Ticks = Ticks(8.0);

/// The highest modulator frequency, in cycles per frame. It is the Nyquist frequency.
const HIGHEST_STEP: f64 = 0.5;

/// A tiny angular frequency, in radians per frame, that prevents division by zero when the
/// modulator's frequency is 0.
const LEAST_ANGLE: f64 = 1e-9;

/// Updates the modulator's frequency and depth. The depth is limited so that the peak read speed
/// stays under `TOP_SPEED`.
pub(super) fn aim(fm: &mut Modulator, rules: &Rules, period: f64, phase_speed: f64, speed: f64) {
    if rules.fm_depth == 0.0 && fm.is_off() {
        return;
    }
    fm.step = (rules.fm_ratio * phase_speed / period).min(HIGHEST_STEP);
    let most = (TOP_SPEED - speed) / (TAU * fm.step + LEAST_ANGLE);
    fm.swing
        .aim((rules.fm_depth / TAU * period).min(most), rules.tick.times(DEPTH_SMOOTHING_TICKS));
}

/// Jumps to the target depth without smoothing, for a voice that has not sounded yet.
pub(super) fn settle(fm: &mut Modulator, rules: &Rules) {
    fm.swing = Ramp::at(fm.swing.after(rules.tick.times(DEPTH_SMOOTHING_TICKS)));
}
