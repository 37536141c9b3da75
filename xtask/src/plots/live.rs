//! The plots in `docs/method.md` that show live processing. Their data comes from the real engine.

use super::page::{INPUT, OTHER, OURS, Row};
use std::f64::consts::TAU;
use untangle_engine::{Engine, Event, Role, Setting, Tick, Tone};
use untangle_testkit::RATE;
use untangle_testkit::measure::{Spectrum, between};
use untangle_testkit::signal::{chord, sampled, saw, silence, up, voice};

fn played(input: &[f32], settings: &[(Setting, f32)]) -> Vec<f32> {
    let (mut engine, _link) = Engine::new(Role::Effect, 1, RATE);
    settings.iter().for_each(|&(setting, plain)| engine.send(Event::Set(setting, plain)));
    let mut audio = [input, &silence(0.1)].concat();
    engine.process(&mut [&mut audio], 0..usize::MAX);
    audio[engine.latency()..][..input.len()].to_vec()
}

/// Plots a vowel, and the same shifted down without and with its formants. The vowel starts
/// abruptly, and is made of pulses at 200 Hz that each ring at 1 kHz.
pub fn waves() -> [Row; 3] {
    let ring = |t: f64| 0.9 * (-500.0 * t).exp() * (TAU * 1e3 * t).sin();
    let input = [silence(0.1), sampled(0.2, |t| ring(t % 0.005))].concat();
    let row = |name: &str, colour, sound: &[f32]| {
        (name.to_owned(), colour, between(sound, 0.095, 0.16).iter().map(|&x| x.into()).collect())
    };
    let lower = |formant| played(&input, &[(Setting::Pitch, -7.0), (Setting::Formant, formant)]);
    [
        row("Input", INPUT, &input),
        row("Down a fifth, Formant 0", OTHER, &lower(0.0)),
        row("Down a fifth, Formant 100", OURS, &lower(100.0)),
    ]
}

/// Plots the tracked pitch of a flat note and a sharp one, before and after pitch correction.
pub fn corrections() -> [Row; 3] {
    let key = |t: f64| if t < 0.8 { -1.3 } else { 1.3 } + 0.25 * (TAU * 5.5 * t).sin();
    let input = voice(1.6, |t| up(220.0, key(t)), &saw(8));
    let row = |name: &str, colour, sound: &[f32]| {
        let tone = Tone::new(&[sound], RATE, Tick::audible(RATE), &Default::default());
        let marks = tone.marks().iter().filter(|mark| mark.is_pitched());
        let half_semitones = marks.map(|mark| 6.0 * (RATE / 220.0 / f64::from(mark.period)).log2());
        (name.to_owned(), colour, half_semitones.collect())
    };
    let tuned = |ms| played(&input, &[(Setting::Correction, 100.0), (Setting::CorrectionTime, ms)]);
    [
        row("The input's pitch", INPUT, &input),
        row("Correction Time 150 ms", OTHER, &tuned(150.0)),
        row("Correction Time 0", OURS, &tuned(0.0)),
    ]
}

/// Plots the lowest partials of a D minor chord that is shifted up a fifth, over a range of 80 dB.
pub fn chord_spectra() -> [Row; 3] {
    let (input, ratio) = (chord(&[50, 57, 62, 65], 2.5), up(1.0, 7.0));
    let row = |name: &str, colour, sound: &[f32], ratio: f64| {
        let spectrum = Spectrum::of(between(sound, 0.5, 2.5));
        let level = |hertz: u16| spectrum.share(|it| (it / ratio - f64::from(hertz)).abs() < 0.5);
        (name.to_owned(), colour, (100..750).map(|it| (1.0 + level(it) / 40.0).max(-1.0)).collect())
    };
    let shifted = |plain| played(&input, &[(Setting::Pitch, 7.0), (Setting::Polyphony, plain)]);
    [
        row("Ideal", INPUT, &input, 1.0),
        row("Polyphony Off", OTHER, &shifted(0.0), ratio),
        row("Polyphony On", OURS, &shifted(2.0), ratio),
    ]
}
