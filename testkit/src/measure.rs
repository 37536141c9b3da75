//! Measurements that tests make of a signal: level, error, spectrum and pitch.
//!
//! Frequencies are in hertz at [`RATE`]; scale them for a signal at another rate.

use crate::RATE;
use crate::signal::{frames, mixed};
use realfft::RealFftPlanner;
use std::f64::consts::TAU;

/// A ratio of powers in decibels.
pub fn decibels(power: f64) -> f64 {
    10.0 * (power + 1e-30).log10()
}

/// The part between two times, in seconds.
pub fn between(signal: &[f32], start: f64, end: f64) -> &[f32] {
    &signal[frames(start)..frames(end)]
}

/// The mean power, in decibels.
pub fn level(signal: &[f32]) -> f64 {
    decibels(signal.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / signal.len() as f64)
}

/// The largest magnitude; NaN if any sample is.
pub fn peak(signal: &[f32]) -> f64 {
    signal.iter().map(|x| f64::from(x.abs())).max_by(f64::total_cmp).unwrap_or(0.0)
}

/// The level of the difference between `signal` and `wanted`, in decibels relative to `wanted`.
pub fn residue(signal: &[f32], wanted: &[f32]) -> f64 {
    assert_eq!(signal.len(), wanted.len());
    level(&mixed(signal, -1.0, wanted)) - level(wanted)
}

/// How much the level varies: the ratio in decibels of the highest to the lowest peak, among blocks
/// of `seconds`.
pub fn swing(signal: &[f32], seconds: f64) -> f64 {
    let peaks = signal.chunks_exact(frames(seconds)).map(peak);
    let (low, high) =
        peaks.fold((f64::MAX, 0.0), |(low, high), peak| (peak.min(low), peak.max(high)));
    2.0 * decibels(high / low)
}

/// The temporal centroid of the energy, in seconds.
pub fn centre(signal: &[f32]) -> f64 {
    let powers = signal.iter().map(|&x| f64::from(x).powi(2));
    let moment: f64 = powers.clone().enumerate().map(|(frame, power)| frame as f64 * power).sum();
    moment / powers.sum::<f64>() / RATE
}

/// A power spectrum whose leakage is under −150 dB beyond seven bins.
pub struct Spectrum {
    powers: Vec<f64>,
    /// The width of a bin before zero padding, in hertz.
    resolution: f64,
}

/// The signal is zero-padded to this many times its length, so that peaks can be located more
/// precisely.
const ZERO_PADDING_FACTOR: usize = 2;

impl Spectrum {
    /// The spectrum of all of `signal`.
    pub fn of(signal: &[f32]) -> Self {
        // The seven-term Blackman-Harris window.
        let terms = [
            0.271051400693,
            -0.433297939234,
            0.218122999543,
            -0.065925446388,
            0.010811742098,
            -0.000776584825,
            0.000013887217,
        ];
        let window = |share: f64| {
            (0u8..)
                .zip(terms)
                .map(|(k, term)| term * (TAU * f64::from(k) * share).cos())
                .sum::<f64>()
        };
        let windowed = signal
            .iter()
            .enumerate()
            .map(|(n, &x)| f64::from(x) * window(n as f64 / signal.len() as f64));
        let mut padded: Vec<f64> = windowed.collect();
        padded.resize(ZERO_PADDING_FACTOR * signal.len(), 0.0);
        let fft = RealFftPlanner::new().plan_fft_forward(padded.len());
        let mut bins = fft.make_output_vec();
        fft.process(&mut padded, &mut bins).expect("the buffers are the plan's own size");
        Self {
            powers: bins.iter().map(|bin| bin.norm_sqr()).collect(),
            resolution: RATE / signal.len() as f64,
        }
    }

    /// The share of the power at the frequencies that pass `test`, in decibels.
    pub fn share(&self, test: impl Fn(f64) -> bool) -> f64 {
        let total: f64 = self.powers.iter().sum();
        assert!(total > 0.0, "the signal is silent, or not finite");
        decibels(
            self.bins().filter(|&(hertz, _)| test(hertz)).map(|(_, power)| power).sum::<f64>()
                / total,
        )
    }

    /// The share of the power that is in the partial at `hertz`, in decibels.
    pub fn partial(&self, hertz: f64) -> f64 {
        self.share(|at| (at - hertz).abs() < 7.0 * self.resolution)
    }

    /// The share of the power that is below 20 kHz and not at a harmonic of any of `pitches`, in
    /// decibels.
    pub fn impurity(&self, pitches: &[f64]) -> f64 {
        let strays = |hertz: f64, pitch: f64| {
            (hertz - (hertz / pitch).round() * pitch).abs() > 7.0 * self.resolution
        };
        self.share(|hertz| hertz < 20e3 && pitches.iter().all(|&pitch| strays(hertz, pitch)))
    }

    /// The frequency of the strongest partial.
    pub fn strongest(&self) -> f64 {
        let bin = (1..self.powers.len() - 1)
            .max_by(|&a, &b| self.powers[a].total_cmp(&self.powers[b]))
            .unwrap_or(1);
        let [left, middle, right] =
            [bin - 1, bin, bin + 1].map(|bin| (self.powers[bin] + 1e-60).ln());
        (bin as f64 + 0.5 * (left - right) / (left - 2.0 * middle + right)) * self.resolution
            / ZERO_PADDING_FACTOR as f64
    }

    /// How far the strongest partial is from `hertz`, in cents.
    pub fn cents_off(&self, hertz: f64) -> f64 {
        (1200.0 * (self.strongest() / hertz).log2()).abs()
    }

    /// The spectral centroid: the mean frequency, weighted by power.
    pub fn centroid(&self) -> f64 {
        self.bins().map(|(hertz, power)| hertz * power).sum::<f64>()
            / self.powers.iter().sum::<f64>()
    }

    fn bins(&self) -> impl Iterator<Item = (f64, f64)> {
        self.powers
            .iter()
            .enumerate()
            .map(|(bin, &power)| (bin as f64 * self.resolution / ZERO_PADDING_FACTOR as f64, power))
    }
}

/// The highest normalised autocorrelation at lags of 1 to 30 ms. It shows whether noise has gained
/// a pitch.
pub fn buzz(signal: &[f32]) -> f64 {
    let product =
        |lag: usize| signal.iter().zip(&signal[lag..]).map(|(a, b)| f64::from(a * b)).sum::<f64>();
    (frames(0.001)..frames(0.03)).map(product).fold(0.0, f64::max) / product(0)
}

/// The loudest moment above 10 kHz, by a filter that is steep enough to hide the test's low tones.
pub fn click(sound: &[f32]) -> f64 {
    let slope = |x: Vec<f32>| x.windows(2).map(|x| 0.5 * (x[1] - x[0])).collect::<Vec<_>>();
    2.0 * decibels(peak(&slope(slope(slope(slope(sound.to_vec()))))))
}
