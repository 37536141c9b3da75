//! Harmonies that follow chords and keys, and a lead that follows a key.

use crate::{hertz, perform};
use std::f64::consts::TAU;
use untangle_engine::{Address, Engine, Event, Role, Setting, Setting::*};
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

const THIRD: [(Setting, f32); 3] = [(KeyScale, 1.0), (LeadLevel, 0.0), (Harmony1Level, 100.0)];

fn line(keys: &[f64]) -> Vec<f32> {
    voice(0.4 * keys.len() as f64, |t| hertz(keys[(t / 0.4) as usize]), &[0.3, 0.1])
}

#[track_caller]
fn assert_sings(output: &[f32], keys: &[f64]) {
    for (start, &key) in (0u8..).map(|note| 0.4 * f64::from(note)).zip(keys) {
        assert_at_most!(
            Spectrum::of(between(output, start + 0.2, start + 0.38)).cents_off(hertz(key)),
            3.0,
            "at {start}"
        );
    }
}

/// The keys go down one after the other from `start`, and are let go in the same way from `end`.
fn held(keys: &[u8], start: f64, end: f64) -> Vec<(f64, Event)> {
    let fingers = || (0u8..).map(f64::from).zip(keys.iter().map(|&key| Address::new(0, key)));
    let presses = fingers().map(|(finger, key)| (start + 0.012 * finger, Event::NoteOn(key, 1.0)));
    presses
        .chain(fingers().map(|(finger, key)| (end + 0.06 * finger, Event::NoteOff(key))))
        .collect()
}

/// Plays `input` with a `sidechain`, and gives the main output and the stems.
fn stems(
    input: &[f32],
    sidechain: &[f32],
    settings: &[(Setting, f32)],
    events: &[(f64, Event)],
) -> [Vec<f32>; 5] {
    let (mut engine, _link) = Engine::new(Role::Effect, 1, RATE);
    settings.iter().for_each(|&(setting, plain)| engine.send(Event::Set(setting, plain)));
    let mut audio = [(); 5].map(|()| [input, &vec![0.0; engine.latency()]].concat());
    let (mut channels, mut done) = (audio.each_mut().map(Vec::as_mut_slice), 0);
    for &(seconds, event) in events {
        engine.process_beside(Some([sidechain; 2]), &mut channels, done..frames(seconds));
        engine.send(event);
        done = frames(seconds);
    }
    engine.process_beside(Some([sidechain; 2]), &mut channels, done..usize::MAX);
    audio.map(|mut channel| channel.split_off(engine.latency()))
}

#[test]
fn harmonies_take_the_notes_of_a_chord_that_has_been_let_go_and_the_lead_is_left_alone() {
    // Over A major: a note of the chord, a passing note, a note that the scale lacks, and the fifth.
    let (sung, keys) = (line(&[69.0, 62.0, 61.0, 64.0]), held(&[45, 49, 52], 0.0, 0.2));
    let follows = [&THIRD[..], &[(ChordsFrom, 1.0), (Gate, 1.0)]].concat();
    for (more, wanted) in [
        (&[][..], [73.0, 65.0, 64.0, 69.0]),
        (&[(Harmony1Steps, -7.0)], [57.0, 50.0, 49.0, 52.0]),
        (&[(Harmony1Interval, 1.0)], [71.0, 64.0, 63.0, 66.0]),
        (&[(Harmony1Level, 0.0), (LeadLevel, 100.0)], [69.0, 62.0, 61.0, 64.0]),
    ] {
        assert_sings(&perform(&sung, &[&follows, more].concat(), &keys), &wanted);
    }
}

#[test]
fn the_sidechains_chord_is_followed_soon_and_holds_through_a_mute_and_a_rest() {
    let played =
        [chord(&[48, 55, 60, 64], 0.4), chord(&[53, 57, 60, 65], 0.4), noise(0.1, 1), silence(0.8)]
            .concat();
    let [output, ..] =
        stems(&line(&[60.0; 4]), &played, &[&THIRD[..], &[(ChordsFrom, 2.0)]].concat(), &[]);
    assert_sings(&output, &[64.0, 65.0, 65.0, 65.0]);
    assert_at_most!(Spectrum::of(between(&output, 0.55, 0.6)).cents_off(hertz(65.0)), 5.0);
}

#[test]
fn the_chromatic_scale_counts_steps_in_a_major_scale_on_the_sung_note() {
    for (steps, interval) in [(2.0, 4.0), (4.0, 7.0), (-7.0, -12.0), (-2.0, -3.0), (9.0, 16.0)] {
        let settings = [(LeadLevel, 0.0), (Harmony1Level, 100.0), (Harmony1Steps, steps)];
        assert_sings(
            &perform(&line(&[61.0, 63.0]), &settings, &[]),
            &[61.0 + interval, 63.0 + interval],
        );
    }
}

#[test]
fn harmony_tuning_tunes_the_harmony_and_not_the_lead() {
    let settings =
        [(KeyScale, 1.0), (Harmony1Level, 100.0), (HarmonyTuning, 100.0), (SeparateOutputs, 1.0)];
    let [_, lead, third, ..] = stems(&line(&[60.3, 61.7]), &[], &settings, &[]);
    assert_sings(&lead, &[60.3, 61.7]);
    assert_sings(&third, &[64.0, 65.0]);
}

#[test]
fn a_harmony_keeps_its_share_of_a_consonant_in_its_stem_and_when_soloed() {
    let word = [tone(220.0, 0.4), noise(0.3, 1)].concat();
    for (percent, wanted) in [(0.0, f64::NEG_INFINITY), (50.0, -6.0)] {
        let settings = [(Harmony1Level, 100.0), (HarmonyConsonants, percent), (Formant, 100.0)];
        let [_, _, stem, ..] =
            stems(&word, &[], &[&settings[..], &[(SeparateOutputs, 1.0)]].concat(), &[]);
        assert!(stem == perform(&word, &[&settings[..], &[(Harmony1Solo, 1.0)]].concat(), &[]));
        let kept = level(between(&stem, 0.5, 0.68)) - level(between(&word, 0.5, 0.68));
        assert_at_most!((kept.max(-100.0) - wanted.max(-100.0)).abs(), 1.0);
    }
}

#[test]
fn the_three_harmonies_belong_to_the_top_middle_and_bottom_key_whatever_the_fingers_order() {
    let (sung, keys) = (line(&[60.0; 2]), held(&[64, 55, 67], 0.0, 0.6));
    let backing = [(HarmonyMode, 1.0), (SeparateOutputs, 1.0)];
    let [_, lead, voices @ ..] = stems(&sung, &[], &backing, &keys);
    voices.iter().zip([67.0, 64.0, 55.0]).for_each(|(voice, key)| assert_sings(voice, &[key]));
    let all = voices.iter().fold(silence(0.8), |sum, voice| mixed(&sum, 1.0, voice));
    assert_at_most!(level(between(&all, 0.2, 0.5)), level(between(&lead, 0.2, 0.5)));

    let strips = [(Harmony1Level, 100.0), (Harmony3Level, 25.0), (Harmony3Octave, -1.0)];
    let [_, _, top, middle, bottom] = stems(&sung, &[], &[&backing[..], &strips].concat(), &keys);
    assert_sings(&bottom, &[43.0]);
    assert_at_most!(
        (level(between(&top, 0.2, 0.5)) - level(between(&bottom, 0.2, 0.5)) - 12.0).abs(),
        0.5
    );
    assert_eq!(peak(&middle), 0.0);
}

#[test]
fn a_held_key_is_the_note_that_correction_aims_at_and_harmonies_count_from() {
    let swinging = |key: f64| voice(2.4, move |t| hertz(key + 0.3 * (TAU * 5.0 * t).sin()), &[0.3]);
    let tuned = [(MelodyFrom, 1.0), (Correction, 100.0), (CorrectionTime, 200.0)];
    let soft = [
        (0.1, Event::NoteOn(Address::new(0, 62), 0.1)),
        (1.5, Event::NoteOff(Address::new(0, 62))),
    ];
    for (more, during, after) in [(&[][..], 62.0, 60.0), (&THIRD, 65.0, 64.0)] {
        let output = perform(&swinging(60.3), &[&tuned[..], more].concat(), &soft);
        let [held, ideal] =
            [&output, &swinging(during)].map(|it| Spectrum::of(between(it, 0.5, 1.5)));
        for side in [-5.0, 0.0, 5.0].map(|it| hertz(during) + it) {
            assert_at_most!((held.partial(side) - ideal.partial(side)).abs(), 1.0, "{side} Hz");
        }
        assert_at_most!((level(between(&output, 0.5, 1.5)) - level(&swinging(60.3))).abs(), 0.2);
        assert_at_most!(Spectrum::of(between(&output, 1.8, 2.4)).cents_off(hertz(after)), 5.0);
    }
}
