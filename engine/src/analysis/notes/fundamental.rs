//! Tells a note from the common period of a chord, before the note finder has heard enough to.

use crate::analysis::pitch::Analyser;
use crate::units::Tick;
use rustfft::num_complex::Complex32;
use std::f32::consts::TAU;

/// The points at which each period is read, to measure its fundamental.
const POINTS: f32 = 64.0;

/// The share of the power of the last two periods that is in their fundamental. The notes of a chord
/// have a common period too, but nothing sounds at its frequency.
pub(super) fn fundamental_share(analyser: &Analyser, period: f32, tick: Tick) -> f32 {
    let (channels, scale) = analyser.filtered(tick);
    let (mut fundamental, mut whole) = (0.0, f32::MIN_POSITIVE);
    let (step, interval) = (Complex32::cis(0.5 * TAU / POINTS), scale * period / POINTS);
    for samples in channels {
        let (mut turn, mut sum) = (Complex32::ONE, Complex32::ZERO);
        for point in 0..2 * POINTS as i32 {
            let place = point as f32 * interval;
            let Some(&[newer, older, ..]) = samples.get(place as i32 as usize..) else { break };
            let sample = newer + (place - place as i32 as f32) * (older - newer);
            // A Hann window of two periods lets no other harmonic leak into this one.
            let window = 0.5 - 0.5 * turn.re;
            sum += turn * turn * (window * sample);
            whole += window * sample * sample;
            turn *= step;
        }
        fundamental += 2.0 * sum.norm_sqr() / POINTS;
    }
    fundamental / whole
}
