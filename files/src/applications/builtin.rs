//! Synthesises the built-in tone, which plays until the user loads or captures one.

use crate::formats::audio::Audio;
use std::f64::consts::TAU;
use untangle_core::Hertz;

const RATE: f64 = 48_000.0;
const TONE_SECONDS: f64 = 2.5;
const HARMONICS: usize = 40;

/// Returns a middle C that begins as a pluck and turns into a sung vowel. Its timbre keeps
/// changing, so that Speed, Position and the loop all have an audible effect.
pub fn builtin_tone() -> Audio {
    let root = Hertz::of_key(60.0).0;
    let mut phase = 0.0;
    let mut amplitudes = [[0.0; HARMONICS]; 2];
    let samples = (0..(TONE_SECONDS * RATE) as usize).map(|frame| {
        let t = frame as f64 / RATE;
        // The timbre changes slowly, so the amplitudes are computed every 64 frames and
        // interpolated.
        if frame % 64 == 0 {
            amplitudes =
                [t, t + 64.0 / RATE].map(|t| std::array::from_fn(|k| amplitude(k + 1, root, t)));
        }
        let vibrato = 0.004 * (t - 0.5).clamp(0.0, 1.0) * (TAU * 5.2 * t).sin();
        phase += root * (1.0 + vibrato) / RATE;
        let (blend, twice_cosine) = ((frame % 64) as f64 / 64.0, 2.0 * (TAU * phase).cos());
        let (mut below, mut sine, mut sum) = (0.0, (TAU * phase).sin(), 0.0);
        for (from, to) in amplitudes[0].iter().zip(&amplitudes[1]) {
            sum += (from + blend * (to - from)) * sine;
            (below, sine) = (sine, twice_cosine * sine - below);
        }
        (0.13 * sum * (t / 0.002).min(1.0) * ((TONE_SECONDS - t) / 0.35).min(1.0)) as f32
    });
    Audio { rate: RATE, channels: vec![samples.collect()] }
}

fn amplitude(harmonic: usize, root: f64, t: f64) -> f64 {
    let k = harmonic as f64;
    let pluck = (-t * (4.0 + 1.2 * k)).exp() * (0.6 * k).sin().abs() * 1.5 / k;
    let open = 0.5 - 0.5 * (TAU * t / 3.4).cos();
    let resonances = [
        (380.0 + 420.0 * open, 170.0, 1.0),
        (2200.0 - 1000.0 * open, 220.0, 0.7),
        (2900.0, 300.0, 0.35),
    ];
    let vowel = resonances
        .map(|(centre, width, gain)| gain / (1.0 + ((k * root - centre) / width).powi(2)));
    pluck + (1.0 - (-t / 0.12).exp()) * (0.5 / k + vowel.iter().sum::<f64>()) / k.sqrt()
}
