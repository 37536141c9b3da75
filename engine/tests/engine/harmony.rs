use crate::{hertz, perform, perform_on, tone_of};
use std::f64::consts::TAU;
use std::sync::Arc;
use untangle_core::Semitones;
use untangle_engine::{Address, Engine, Event, Latency as Wait, Role, Setting::*, Tuning};
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

const MAJOR: (untangle_engine::Setting, f32) = (KeyScale, 1.0);

fn cents_off(output: &[f32], from: f64, to: f64, key: f64) -> f64 {
    Spectrum::of(between(output, from, to)).cents_off(hertz(key))
}

fn press(seconds: f64, key: u8) -> (f64, Event) {
    (seconds, Event::NoteOn(Address::new(0, key), 1.0))
}

#[test]
fn a_note_is_moved_to_the_scale_at_every_latency() {
    let reference = 12.0 * (432f64 / 440.0).log2();
    for (sung, wanted, changes) in [
        (60.35, 60.0, &[][..]),
        (47.6, 48.0, &[(Formant, 100.0), (CorrectionTime, 0.0)]),
        (60.4, 60.2, &[(Correction, 50.0)]),
        (65.3, 66.0, &[MAJOR, (Key, 2.0)]),
        (69.0, 69.0 + reference, &[(Reference, 432.0)]),
        (60.3, 67.0, &[(Pitch, 7.0)]),
        (60.3, 60.3, &[(KeyScale, 14.0)]),
    ] {
        for latency in [Wait::Live, Wait::Normal, Wait::Bass] {
            let settings = [&[(Correction, 100.0), (Latency, latency.into())], changes].concat();
            let output = perform(&tone(hertz(sung), 1.2), &settings, &[]);
            assert_at_most!(cents_off(&output, 0.6, 1.15, wanted), 0.1, "{settings:?}");
        }
    }
}

#[test]
fn a_long_time_keeps_a_vibrato_and_none_flattens_it() {
    let sung =
        |centre: f64| voice(2.0, move |t| hertz(centre + 0.6 * (TAU * 5.0 * t).sin()), &[0.3]);
    let carrier = |sound: &[f32]| Spectrum::of(between(sound, 1.0, 2.0));
    let [slow, hard] = [200.0, 0.0].map(|time| {
        carrier(&perform(&sung(59.8), &[(Correction, 100.0), (CorrectionTime, time)], &[]))
    });
    let ideal = carrier(&sung(60.0));
    for side in [-5.0, 5.0] {
        assert_at_most!(
            (slow.partial(hertz(60.0) + side) - ideal.partial(hertz(60.0) + side)).abs(),
            0.3
        );
    }
    assert_at_most!(slow.cents_off(ideal.strongest()), 2.0);
    assert_at_most!(hard.impurity(&[hertz(60.0)]), -35.0);
}

#[test]
fn a_consonant_after_a_tuned_and_harmonised_note_passes_unchanged() {
    let input = [tone(hertz(57.3), 0.5), noise(0.3, 1)].concat();
    let output = perform(
        &input,
        &[(Correction, 100.0), (Formant, 100.0), (Harmony1Level, 100.0), (Harmony2Level, 80.0)],
        &[],
    );
    assert_at_most!(residue(between(&output, 0.58, 0.79), between(&input, 0.58, 0.79)), -100.0);
}

#[test]
fn held_keys_are_the_scale_and_start_no_voices() {
    let events = [press(0.1, 40), press(0.1, 79), (1.0, Event::NoteOff(Address::new(0, 79)))];
    let output =
        perform(&sine(hertz(66.0), 2.0), &[(Correction, 100.0), (KeyScale, 14.0)], &events);
    assert_at_most!(Spectrum::of(between(&output, 0.5, 1.0)).impurity(&[hertz(67.0)]), -60.0);
    assert_at_most!(cents_off(&output, 1.5, 2.0, 64.0), 0.1);
}

#[test]
fn a_harmony_changes_its_interval_with_the_melody_and_is_never_long_on_a_wrong_note() {
    let (melody, thirds) =
        ([60.0, 62.0, 64.0, 65.0, 71.0, 60.0], [64.0, 65.0, 67.0, 69.0, 74.0, 64.0]);
    let input = voice(1.8, |t| hertz(melody[(t / 0.3) as usize] + 0.1), &[0.3]);
    for (correction, left, humanize, limit) in
        [(100.0, 0.0, 0.0, 2.0), (0.0, 0.1, 0.0, 2.0), (100.0, 0.0, 100.0, 20.0)]
    {
        let tuning = [(Correction, correction), (CorrectionTime, 0.0), (Humanize, humanize)];
        let output = perform(
            &input,
            &[&tuning[..], &[MAJOR, (LeadLevel, 0.0), (Harmony1Level, 100.0)]].concat(),
            &[],
        );
        for (start, third) in (0u8..).map(|note| 0.3 * f64::from(note)).zip(thirds) {
            let from = start + 0.02 + 2e-4 * f64::from(humanize);
            assert_at_most!(
                cents_off(&output, from, from + 0.05, third + left),
                limit,
                "{tuning:?} at {start}"
            );
        }
        assert_at_most!(Spectrum::of(between(&output, 0.1, 1.7)).share(|hertz| hertz > 3e3), -65.0);
    }
}

#[test]
fn a_harmony_follows_freeze_glide_and_the_keys() {
    let alone = [
        MAJOR,
        (LeadLevel, 0.0),
        (Harmony1Level, 100.0),
        (Correction, 100.0),
        (CorrectionTime, 0.0),
    ];
    let line = voice(2.0, |t| hertz(if t < 1.0 { 60.0 } else { 62.0 }), &[0.3]);
    let frozen = perform(&line, &alone, &[(0.5, Event::Set(Freeze, 1.0))]);
    assert_at_most!(cents_off(&frozen, 1.3, 2.0, 64.0), 0.5);
    let gliding = perform(&line, &[&alone[..], &[(Glide, 400.0)]].concat(), &[]);
    assert_at_most!(cents_off(&gliding, 1.17, 1.23, 64.5), 10.0);
    let keyed = Spectrum::of(between(&perform(&line, &alone, &[press(0.1, 64)]), 0.3, 0.9));
    assert_at_most!(keyed.impurity(&[hertz(64.0), hertz(67.0)]), -60.0);
    assert_at_most!((keyed.partial(hertz(67.0)) + 3.0).abs(), 0.1);
}

#[test]
fn harmonies_and_keys_have_their_own_places_at_constant_power() {
    let input = sine(hertz(60.0), 1.0);
    let pans = [
        MAJOR,
        (LeadLevel, 0.0),
        (Harmony1Level, 50.0),
        (Harmony1Pan, -100.0),
        (Harmony2Level, 50.0),
        (Spread, 100.0),
    ];
    let chord = [press(0.0, 67), press(0.0, 64)];
    for (settings, events, gain) in
        [(&pans[..], &[][..], -3.01), (&[(Spread, 100.0)], &chord, 3.01)]
    {
        for (side, key) in perform_on::<2>(&input, settings, events).iter().zip([64.0, 67.0]) {
            assert_at_most!(Spectrum::of(between(side, 0.3, 1.0)).impurity(&[hertz(key)]), -70.0);
            assert_at_most!((level(between(side, 0.3, 1.0)) - level(&input) - gain).abs(), 0.1);
        }
    }
}

#[test]
fn humanized_unisons_are_no_fixed_comb_and_survive_in_mono_and_repeat() {
    let input = tone(220.0, 6.0);
    let doubles = [
        (Harmony1Steps, 0.0),
        (Harmony2Steps, 0.0),
        (Harmony1Level, 100.0),
        (Harmony2Level, 100.0),
    ];
    let settings = [&doubles[..], &[(Humanize, 100.0), (Spread, 100.0), (LeadLevel, 0.0)]].concat();
    let [left, right] = perform_on::<2>(&input, &settings, &[]);
    assert_at_most!((level(&mixed(&left, 1.0, &right)) - level(&left) - 3.0).abs(), 1.5);
    let cents: Vec<_> = (1..11u8)
        .map(|it| cents_off(&left, 0.5 * f64::from(it), 0.5 * f64::from(it) + 0.2, 57.0))
        .collect();
    assert!(cents.iter().all(|&it| it < 16.0) && cents.iter().any(|&it| it > 5.0), "{cents:?}");
    assert!(perform_on::<2>(&input, &settings, &[]) == [left, right]);
}

#[test]
fn an_s_is_no_louder_against_its_vowel_in_a_chord() {
    let input = [tone(147.0, 0.6), noise(0.3, 1)].concat();
    let lead = |sound: &[f32]| level(between(sound, 0.65, 0.85)) - level(between(sound, 0.2, 0.55));
    for settings in [(Formant, 100.0), (MidiMode, 2.0)] {
        let output = perform(&input, &[settings], &[56, 60, 63, 67].map(|key| press(0.0, key)));
        let gain = lead(&output) - lead(&input);
        assert!((-4.0..0.0).contains(&gain), "{settings:?}: {gain} dB");
    }
}

#[test]
fn a_tuning_serves_correction_retune_and_the_keys_of_a_tone() {
    let sound = sine(hertz(60.9), 1.0);
    for (settings, key, wanted) in [
        (&[(Correction, 100.0)][..], None, 61.5),
        (&[(MidiMode, 2.0)], Some(62), 67.0),
        (&[(Source, 1.0), (AutoRoot, 1.0)], Some(63), 79.0),
    ] {
        let (mut engine, _link) = Engine::new(Role::Effect, 1, RATE);
        let mut tone = tone_of(&[&sound], RATE);
        tone.set_root(Some(untangle_core::Hertz(hertz(60.9))));
        engine.play(Arc::new(tone));
        engine.tune(Tuning::new(&[1.5, 7.0, 19.0].map(Semitones)).map(Arc::new));
        settings
            .iter()
            .chain(&[(KeyScale, 15.0)])
            .for_each(|&(it, plain)| engine.send(Event::Set(it, plain)));
        key.into_iter().for_each(|key| engine.send(press(0.0, key).1));
        let mut audio = sound.clone();
        engine.process(&mut [&mut audio], 0..usize::MAX);
        assert_at_most!(cents_off(&audio, 0.4, 1.0, wanted), 0.1, "{settings:?}");
    }
}
