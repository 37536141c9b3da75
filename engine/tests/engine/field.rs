//! Faults that real sound brings out.

use crate::perform;
use std::f64::consts::TAU;
use untangle_engine::{Address, Event, Setting::*};
use untangle_testkit::{assert_at_most, measure::*, signal::*};

/// Pulses that ring, as a voice's do, at a pitch that is a function of time.
fn speech(seconds: f64, hertz: impl Fn(f64) -> f64, resonance: impl Fn(f64) -> f64) -> Vec<f32> {
    let (mut phase, mut last) = (0.0, [0.0; 2]);
    sampled(seconds, |t| {
        phase += TAU * hertz(t) / 48e3;
        let pulse: f64 = (1..=20u8).map(|k| (f64::from(k) * phase).cos() / f64::from(k)).sum();
        let turn = 2.0 * 0.985 * (TAU * resonance(t) / 48e3).cos();
        last = [4e-4 * pulse + turn * last[0] - 0.985 * 0.985 * last[1], last[0]];
        last[0]
    })
}

#[test]
fn a_changing_vowel_stays_in_tune_and_gains_no_rumble() {
    let input = speech(2.0, |_| 120.0, |t| 650.0 + 250.0 * (TAU * 2.0 * t).sin());
    for semitones in [-7.0, 4.0, 12.0] {
        let output = perform(&input, &[(Pitch, semitones), (Formant, 100.0)], &[]);
        let spectrum = Spectrum::of(between(&output, 0.3, 1.8));
        assert_at_most!(spectrum.share(|hertz| hertz < 25.0), -30.0, "{semitones} st");
        let pitch = up(120.0, semitones.into());
        let is_off = |hertz: f64| (hertz - (hertz / pitch).round() * pitch).abs() > 15.0;
        assert_at_most!(spectrum.share(is_off), -20.0, "{semitones} st");
    }
}

#[test]
fn retune_holds_a_lively_voice_on_its_key_and_leaves_its_consonants() {
    let vowel = speech(1.5, |t| up(130.0, 1.5 * (TAU * 4.0 * t).sin()), |_| 500.0);
    let input = [vowel, noise(0.5, 1)].concat();
    for formant in [0.0, 100.0] {
        let press = (0.0, Event::NoteOn(Address::new(0, 45), 1.0));
        let output = perform(&input, &[(MidiMode, 2.0), (Formant, formant)], &[press]);
        assert_at_most!(
            Spectrum::of(between(&output, 0.3, 1.4)).impurity(&[110.0]),
            -15.0,
            "{formant}"
        );
        assert_at_most!(residue(between(&output, 1.6, 1.99), between(&input, 1.6, 1.99)), -100.0);
    }
}

#[test]
fn an_offset_changes_neither_a_note_nor_the_silence_after_it() {
    let note = [shaped(&tone(196.0, 0.5), |_| 0.1), silence(1.0)].concat();
    let input: Vec<f32> = note.iter().map(|x| x + 0.1).collect();
    for (semitones, formant) in [(-12.0, 0.0), (7.0, 0.0), (7.0, 100.0)] {
        let output = perform(&input, &[(Pitch, semitones), (Formant, formant)], &[]);
        let output: Vec<f32> = output.iter().map(|x| x - 0.1).collect();
        let sound = between(&output, 0.15, 0.45);
        assert_at_most!(Spectrum::of(sound).impurity(&[up(196.0, semitones.into())]), -50.0);
        assert_at_most!((level(sound) - level(&note[..frames(0.5)])).abs(), 0.5);
        assert_at_most!(level(between(&output, 0.8, 1.45)), -90.0, "{semitones} st");
    }
}

#[test]
fn after_a_bend_the_sound_rejoins_its_dry_self() {
    for (hertz, end) in [(82.0, 0.305), (196.0, 0.302), (196.0, 0.305), (880.0, 0.3)] {
        let input = tone(hertz, 1.6);
        for latency in [0.0, 1.0] {
            let bend = [(0.2, Event::Set(Pitch, 12.0)), (end, Event::Set(Pitch, 0.0))];
            let output = perform(&input, &[(Latency, latency)], &bend);
            let late = residue(between(&output, 1.25, 1.6), between(&input, 1.25, 1.6));
            assert_at_most!(late, -120.0, "{hertz} Hz, latency {latency}");
        }
    }
}

#[test]
fn slowed_noise_keeps_its_level_and_does_not_buzz() {
    let input = noise(2.0, 1);
    for speed in [0.5, 0.25, 0.1] {
        let output = perform(&input, &[(Speed, speed), (Retrigger, 2.0)], &[]);
        assert_at_most!((level(between(&output, 0.5, 2.0)) - level(&input)).abs(), 1.0);
        let bursts = between(&output, 1.0, 1.8).chunks(frames(0.08));
        assert_at_most!(bursts.map(buzz).sum::<f64>() / 10.0, 0.12, "speed {speed}");
    }
}

#[test]
fn freeze_with_nothing_to_hold_takes_the_next_note_and_not_the_breath_before_it() {
    let room = shaped(&noise(3.0, 1), |_| 3e-3);
    let line = [silence(0.5), noise(0.2, 2), tone(196.0, 0.4), silence(1.9)].concat();
    for (settings, events) in
        [(&[(Freeze, 1.0)][..], &[][..]), (&[], &[(0.3, Event::Set(Freeze, 1.0))])]
    {
        let output = perform(&mixed(&line, 1.0, &room), settings, events);
        assert_at_most!(Spectrum::of(between(&output, 2.0, 3.0)).cents_off(196.0), 1.0);
        assert_at_most!((level(between(&output, 2.0, 3.0)) - level(&tone(196.0, 1.0))).abs(), 0.3);
    }
}

#[test]
fn a_frozen_voice_that_wanders_lives_in_tune_and_level_without_a_cycle() {
    let voice = speech(
        1.0,
        |t| up(150.0, 0.3 * (TAU * 5.0 * t).sin()),
        |t| 600.0 + 150.0 * (TAU * 3.0 * t).sin(),
    );
    let input = [shaped(&voice, |t| (-2.0 * t).exp()), noise(9.0, 1)].concat();
    let frozen = |wander| perform(&input, &[(Wander, wander)], &[(0.7, Event::Set(Freeze, 1.0))]);
    let (still, alive) = (frozen(0.0), frozen(100.0));
    let pitch = Spectrum::of(between(&still, 2.0, 3.0)).strongest()
        / (Spectrum::of(between(&still, 2.0, 3.0)).strongest() / 150.0).round();
    let moments: Vec<_> = between(&alive, 1.0, 10.0).chunks(frames(0.1)).collect();
    let colours: Vec<f64> = moments.iter().map(|moment| Spectrum::of(moment).centroid()).collect();
    for moment in &moments {
        let strongest = Spectrum::of(moment).strongest();
        assert_at_most!(
            1200.0 * (strongest / (strongest / pitch).round() / pitch).log2().abs(),
            8.0
        );
        assert_at_most!((level(moment) - level(between(&still, 2.0, 3.0))).abs(), 1.0);
    }
    let change = |lag: usize| {
        colours.iter().zip(&colours[lag..]).map(|(a, b)| (a - b).abs()).sum::<f64>()
            / (colours.len() - lag) as f64
    };
    assert!((3..45).all(|lag| change(lag) > 10.0), "{colours:.0?}");
    assert_at_most!(Spectrum::of(between(&alive, 1.0, 10.0)).share(|hertz| hertz > 6e3), -80.0);
}
