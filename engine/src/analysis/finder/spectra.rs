//! The spectra that the network sees: three windows of the past, on a logarithmic scale of frequency.
//! `training/spectra.py` computes the same.

use crate::analysis::spectrum::band::{HALF, SIZE};
use crate::analysis::spectrum::fourier::Fourier;
use crate::resident;
use fearless_simd::{Level, dispatch};
use std::f64::consts::FRAC_PI_2;
use std::ops::Range;
use std::sync::LazyLock;
use untangle_core::Hertz;

/// The lengths of the windows, in samples at about 12 kHz: 171, 64 and 27 ms. The long one parts low notes, and the
/// short one times attacks.
const WINDOW_SAMPLES: [usize; WINDOWS] = [SIZE, 768, 320];
pub(super) const WINDOWS: usize = 3;

/// The newest share of a window, over which it falls to zero.
const FALLING_SHARE: f64 = 0.2;

/// The keys whose frequencies the spectra cover, and the bins for each.
pub(super) const HEARD_KEYS: Range<usize> = 12..112;
pub(super) const BINS_PER_KEY: usize = 3;
pub(super) const BINS: usize = BINS_PER_KEY * (HEARD_KEYS.end - HEARD_KEYS.start);

/// The power that stands for silence (−160 dB).
const SILENCE: f32 = 1e-16;

/// Each window's weights, the newest first. They add up to 1.
static WEIGHTS: LazyLock<[Vec<f32>; WINDOWS]> = LazyLock::new(|| {
    WINDOW_SAMPLES.map(|length| {
        let weight = |index| {
            let age = (index as f64 + 0.5) / length as f64;
            let height = (age / FALLING_SHARE).min((1.0 - age) / (1.0 - FALLING_SHARE));
            (FRAC_PI_2 * height).sin().powi(2)
        };
        let sum: f64 = (0..length).map(weight).sum();
        (0..SIZE)
            .map(|index| if index < length { (weight(index) / sum) as f32 } else { 0.0 })
            .collect()
    })
});

/// One logarithmic bin, which sums the transform's bins from `first` on with these of the weights.
#[derive(Clone, Debug)]
struct Triangle {
    first: usize,
    weights: Range<usize>,
}

#[derive(Debug)]
pub(super) struct Spectra {
    /// The transform's bins in a hertz.
    pub bins_per_hertz: f64,
    triangles: Vec<Triangle>,
    weights: Vec<f32>,
    fourier: Fourier,
    /// The sum of the channels, the newest sample first.
    samples: Vec<f32>,
    /// Each window's power at each of the transform's bins. A sine of amplitude 1 has ¼.
    pub powers: [Vec<f32>; WINDOWS],
    pub decibels: [[f32; BINS]; WINDOWS],
}

impl Spectra {
    /// For samples at `rate` hertz.
    pub fn new(rate: f64) -> Self {
        LazyLock::force(&WEIGHTS);
        let mut spectra = Self {
            bins_per_hertz: 0.0,
            triangles: resident::room(BINS),
            // Each of the transform's bins is in about two triangles, and the narrowest triangle has two bins.
            weights: resident::room(3 * (HALF + BINS)),
            fourier: Fourier::new(),
            samples: resident::filled(0.0, SIZE),
            powers: [(); _].map(|()| resident::filled(0.0, HALF)),
            decibels: [[0.0; _]; _],
        };
        spectra.set_rate(rate);
        spectra
    }

    pub fn set_rate(&mut self, rate: f64) {
        let bins_per_hertz = SIZE as f64 / rate;
        if std::mem::replace(&mut self.bins_per_hertz, bins_per_hertz) == bins_per_hertz {
            return;
        }
        let centre = |bin: usize| {
            let key = HEARD_KEYS.start as f64 + bin as f64 / BINS_PER_KEY as f64;
            Hertz::of_key(key).0 * bins_per_hertz
        };
        self.triangles.clear();
        self.weights.clear();
        for bin in 0..BINS {
            let (centre, width) = (centre(bin), (centre(bin + 1) - centre(bin)).max(1.0));
            let [first, end] =
                [centre - width, centre + width].map(|edge| (edge as usize + 1).min(HALF));
            let start = self.weights.len();
            self.weights
                .extend((first..end).map(|at| (1.0 - (at as f64 - centre).abs() / width) as f32));
            self.triangles.push(Triangle { first, weights: start..self.weights.len() });
        }
    }

    /// Takes the latest samples of each channel, the newest first.
    pub fn take_in<'a>(&mut self, channels: impl ExactSizeIterator<Item = &'a [f32]>) {
        let gain = 1.0 / channels.len() as f32;
        self.samples.fill(0.0);
        for channel in channels {
            crate::tape::add_in_phase(&mut self.samples, channel, gain);
        }
    }

    /// Finds the spectra of two `windows`, which costs no more than one.
    pub fn transform(&mut self, windows: [usize; 2]) {
        let weights = windows.map(|window| &WEIGHTS[window][..]);
        let spectra = self.fourier.forward([&self.samples; 2], weights, 0..HALF);
        let mut powers = [[0.0; 2]; HALF];
        dispatch!(Level::new(), _ => {
            powers.iter_mut().zip(spectra).for_each(|(powers, [a, b])| *powers = [a.norm_sqr(), b.norm_sqr()]);
            let mut sums = [[SILENCE; 2]; BINS];
            for (sums, Triangle { first, weights }) in sums.iter_mut().zip(&self.triangles) {
                for (weight, [a, b]) in self.weights[weights.clone()].iter().zip(&powers[*first..]) {
                    *sums = [sums[0] + weight * a, sums[1] + weight * b];
                }
            }
            for (side, window) in windows.into_iter().enumerate() {
                self.powers[window].iter_mut().zip(&powers).for_each(|(out, it)| *out = it[side]);
                self.decibels[window].iter_mut().zip(&sums).for_each(|(out, it)| *out = in_decibels(it[side]));
            }
        });
    }
}

/// A power in decibels, to within 0.01. Unlike the library's logarithm, it vectorises.
#[inline(always)]
fn in_decibels(power: f32) -> f32 {
    // The bits of a float are its logarithm to base 2, if that is taken to be straight within each octave.
    let straight = power.to_bits() as i32 as f32 / (1 << 23) as f32 - 127.0;
    let within = (power.to_bits() & ((1 << 23) - 1)) as i32 as f32 / (1 << 23) as f32;
    let bulge = within * (1.0 - within) * (0.4229 - 0.1563 * within);
    10.0 * std::f32::consts::LOG10_2 * (straight + bulge)
}
