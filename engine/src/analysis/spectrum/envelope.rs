//! The spectral envelope: a line through the tops of the strong partials, which shows the formants.

use super::band::{Band, HIGH, SIZE};
use super::fourier::HALF_WINDOWS;
use super::frame::Spectrum;
use crate::resident;
use std::f32::consts::TAU;

/// The envelope has a point at every second bin of the high band, which is every 47 Hz.
const POINTS: usize = SIZE / 4;

/// A peak is passed over if it lies below a line that falls from a stronger one by this much at each
/// point, in powers of two. That is 8 dB in 100 Hz, which hides the noise between a voice's harmonics
/// but not the valleys between its formants.
const STEEPEST_FALL: f32 = 1.25;

/// A partial's power is changed by at most this many powers of two (24 dB).
const MOST_CHANGE: f32 = 8.0;

/// A power far below any sound, whose logarithm stands for silence.
const LEAST_POWER: f32 = 1e-20;

/// The base-2 logarithm of the power at each point.
#[derive(Debug)]
pub(crate) struct Envelope(Vec<f32>);

impl Envelope {
    pub fn new() -> Self {
        Self(resident::filled(0.0, POINTS))
    }

    pub fn fit(&mut self, spectra: &[Spectrum; 2]) {
        let mut powers = [LEAST_POWER; POINTS];
        for spectrum in spectra {
            for (frequency, power) in peaks(spectrum) {
                let point = ((place(spectrum.band, frequency) + 0.5) as usize).min(POINTS - 1);
                powers[point] = powers[point].max(power);
            }
        }
        let peaks = powers.map(f32::log2);
        let mut shadow = peaks;
        (1..POINTS).for_each(|at| shadow[at] = shadow[at].max(shadow[at - 1] - STEEPEST_FALL));
        (1..POINTS)
            .rev()
            .for_each(|at| shadow[at - 1] = shadow[at - 1].max(shadow[at] - STEEPEST_FALL));

        // The envelope is level beyond the first and the last top, so that a fundamental which is
        // shifted below its old place is not lost.
        let mut last = None;
        for top in (0..POINTS).filter(|&at| peaks[at] >= shadow[at]) {
            let (from, level) = last.map_or((0, peaks[top]), |last| (last, peaks[last]));
            let slope = (peaks[top] - level) / (top - from).max(1) as f32;
            self.0[from..top]
                .iter_mut()
                .zip(0u16..)
                .for_each(|(it, at)| *it = level + slope * f32::from(at));
            last = Some(top);
        }
        let last = last.unwrap_or(0);
        self.0[last..].fill(peaks[last]);
    }

    /// The gain that keeps the formants in place, for a partial of `band` whose `frequency` is
    /// multiplied by `ratio`.
    pub fn gain(&self, band: &Band, frequency: f32, ratio: f32) -> f32 {
        let at = |place: f32| {
            let place = place.clamp(0.0, (POINTS - 2) as f32);
            let (point, share) = (place as usize, place - place as usize as f32);
            self.0[point] + share * (self.0[point + 1] - self.0[point])
        };
        let from = place(band, frequency);
        (0.5 * (at(ratio * from) - at(from)).clamp(-MOST_CHANGE, MOST_CHANGE)).exp2()
    }

    /// The further gain that keeps the whole sound's power as it was.
    pub fn make_up(&self, spectra: &[Spectrum; 2], ratio: f32) -> f32 {
        let (mut before, mut after) = (LEAST_POWER, LEAST_POWER);
        for spectrum in spectra {
            for (frequency, power) in peaks(spectrum) {
                let gain = self.gain(spectrum.band, frequency, ratio);
                (before, after) = (before + power, after + power * gain * gain);
            }
        }
        (before / after).sqrt()
    }
}

/// The place among the points of a frequency in radians per sample of `band`.
fn place(band: &Band, frequency: f32) -> f32 {
    frequency / TAU * (2 * POINTS * band.per_tick / HIGH.per_tick) as f32
}

/// Each partial's frequency and power, on a scale that does not depend on the length of the window.
fn peaks(spectrum: &Spectrum) -> impl Iterator<Item = (f32, f32)> {
    let scale = (HALF_WINDOWS[spectrum.window] as f32).powi(-2);
    spectrum.partials().map(move |(frequency, power)| (frequency, scale * power))
}
