//! Synthesised test signals, whose pitch and level are known exactly. They are at [`RATE`] unless a
//! function takes another rate.

use std::f64::consts::TAU;

/// The sample rate, where none is given.
pub const RATE: f64 = 48_000.0;

/// The frames in `seconds`.
pub fn frames(seconds: f64) -> usize {
    (seconds * RATE).round() as usize
}

/// `hertz` moved by `semitones`.
pub fn up(hertz: f64, semitones: f64) -> f64 {
    hertz * (semitones / 12.0).exp2()
}

/// Samples a function of the time in seconds.
pub fn sampled(seconds: f64, mut at: impl FnMut(f64) -> f64) -> Vec<f32> {
    (0..frames(seconds)).map(|frame| at(frame as f64 / RATE) as f32).collect()
}

/// Digital silence.
pub fn silence(seconds: f64) -> Vec<f32> {
    vec![0.0; frames(seconds)]
}

/// White noise with a peak of 0.3.
pub fn noise(seconds: f64, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    sampled(seconds, |_| 0.6 * (random.f64() - 0.5))
}

/// A sine with a peak of 0.4.
pub fn sine(hertz: f64, seconds: f64) -> Vec<f32> {
    sampled(seconds, |t| 0.4 * (TAU * hertz * t).sin())
}

/// A sawtooth's harmonics up to 5 kHz.
pub fn tone(hertz: f64, seconds: f64) -> Vec<f32> {
    tone_at(RATE, hertz, seconds)
}

/// Like [`tone`], at another sample rate.
pub fn tone_at(rate: f64, hertz: f64, seconds: f64) -> Vec<f32> {
    let top = (0.4 * rate).min(5000.0);
    voice(seconds * rate / RATE, |_| hertz * RATE / rate, &saw((top / hertz).max(1.0) as usize))
}

/// The amplitudes of a sawtooth's first harmonics.
pub fn saw(count: usize) -> Vec<f64> {
    (1..=count).map(|k| 0.22 / k as f64).collect()
}

/// A tone whose harmonics have these `amplitudes`, and whose pitch is a function of the time in
/// seconds.
pub fn voice(seconds: f64, hertz: impl Fn(f64) -> f64, amplitudes: &[f64]) -> Vec<f32> {
    let mut phase = 0.0;
    sampled(seconds, |t| {
        let (mut sine, cosine) = (TAU * phase).sin_cos();
        phase = (phase + hertz(t) / RATE).fract();
        let (mut below, mut sum) = (0.0, 0.0);
        for amplitude in amplitudes {
            sum += amplitude * sine;
            (below, sine) = (sine, 2.0 * cosine * sine - below);
        }
        sum
    })
}

/// `signal` times a function of the time.
pub fn shaped(signal: &[f32], envelope: impl Fn(f64) -> f64) -> Vec<f32> {
    signal.iter().enumerate().map(|(frame, x)| x * envelope(frame as f64 / RATE) as f32).collect()
}

/// `a + gain · b`, as long as the shorter.
pub fn mixed(a: &[f32], gain: f32, b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + gain * b).collect()
}

/// A short tune of eight seconds: four plucked notes, then a sung line with breath and vibrato.
pub fn phrase() -> Vec<f32> {
    let pluck = |key: f64| {
        let (hertz, mut phase) = (up(440.0, key - 69.0), 0.0);
        let string = sampled(0.5, |t| {
            phase += hertz / RATE;
            let harmonic =
                |k: f64| (TAU * k * phase).sin() * (0.5 * k).sin() * (-t * (2.0 + k)).exp() / k;
            0.3 * (1..=24).map(|k| harmonic(k.into())).sum::<f64>() * ((0.5 - t) / 0.02).min(1.0)
        });
        mixed(&string, 0.5, &shaped(&noise(0.5, key as u64), |t| (-t / 0.002).exp()))
    };
    let keys = [57.0, 60.0, 64.0, 62.0, 60.0, 59.0, 57.0, 57.0];
    let key = |t: f64| {
        let note = (t / 0.75) as usize;
        let arrived = ((t - 0.75 * note as f64) / 0.06).min(1.0);
        keys[note] * arrived
            + keys[note.saturating_sub(1)] * (1.0 - arrived)
            + 0.15 * (TAU * 5.5 * t).sin()
    };
    let resonance = |k: f64, centre: f64| 0.1 / (1.0 + (k - centre).powi(2));
    let vowel: Vec<f64> = (1..=20)
        .map(f64::from)
        .map(|k| 0.12 / k + resonance(k, 3.0) + 0.3 * resonance(k, 11.0))
        .collect();
    let sung = mixed(&voice(6.0, |t| up(440.0, key(t) - 69.0), &vowel), 0.02, &noise(6.0, 0));
    let sung = shaped(&sung, |t| (t / 0.08).min((6.0 - t) / 0.3).min(1.0));
    [40.0, 45.0, 52.0, 69.0].into_iter().flat_map(pluck).chain(sung).collect()
}

/// Mains hum with a few overtones, at a level in decibels.
pub fn hum(hertz: f64, seconds: f64, decibels: f64) -> Vec<f32> {
    // These four have a power of about 1.
    let amplitudes = [1.2, 0.6, 0.4, 0.2].map(|it| it * 10f64.powf(decibels / 20.0));
    voice(seconds, |_| hertz, &amplitudes)
}

/// `sound` as a microphone gives it: with seconds of rest before and after it, and with white hiss
/// at a level in decibels under all of that.
pub fn in_a_room(sound: &[f32], [before, after]: [f64; 2], hiss: f64) -> Vec<f32> {
    let take = [&silence(before), sound, &silence(after)].concat();
    let gain = 10f64.powf(hiss / 20.0) * 3f64.sqrt() / 0.3;
    mixed(&take, gain as f32, &noise(take.len() as f64 / RATE, 0x4155))
}

/// `sound` with [`hum`] under it.
pub fn humming(sound: &[f32], hertz: f64, decibels: f64) -> Vec<f32> {
    mixed(sound, 1.0, &hum(hertz, sound.len() as f64 / RATE, decibels))
}

/// The frequencies of the first four partials of each of `keys`, on strings that are a little stiff.
pub fn partials(keys: &[u8]) -> Vec<f64> {
    let string = |&key: &u8| {
        let hertz = up(440.0, f64::from(key) - 69.0);
        [1.0, 2.0, 3.0, 4.0].map(|k: f64| k * hertz * (1.0 + 1e-4 * k * k).sqrt())
    };
    keys.iter().flat_map(string).collect()
}

/// A chord of those [`partials`], which is struck at the start and dies away slowly.
pub fn chord(keys: &[u8], seconds: f64) -> Vec<f32> {
    let partials = partials(keys);
    sampled(seconds, |t| {
        let partial = |(hertz, k): (&f64, f64)| (TAU * hertz * t + hertz).sin() * 0.1 / k;
        let sum: f64 =
            partials.iter().zip([1.0, 2.0, 3.0, 4.0].into_iter().cycle()).map(partial).sum();
        sum * (t / 0.002).min(1.0) * (-0.3 * t).exp()
    })
}

/// A [`tone`] whose ends are faded over 5 ms.
pub fn faded_tone(hertz: f64, seconds: f64) -> Vec<f32> {
    shaped(&tone(hertz, seconds), |t| (t.min(seconds - t) / 0.005).min(1.0))
}
