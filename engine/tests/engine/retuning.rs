//! Each note of a chord has its own interval.

use crate::{hertz, perform, perform_on, tone_of};
use std::sync::Arc;
use untangle_engine::{Engine, Event, Role, Setting, Setting::*};
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

const TO_MINOR: [(Setting, f32); 2] = [(FromScale, 1.0), (KeyScale, 2.0)];

/// A struck chord of notes that have five harmonics each, at any pitches.
fn struck(keys: &[f64], seconds: f64) -> Vec<f32> {
    let note = |&key: &f64| voice(seconds, |_| hertz(key), &[0.1, 0.05, 0.03, 0.02, 0.01]);
    let sum = keys.iter().map(note).reduce(|sum, note| mixed(&sum, 1.0, &note)).unwrap();
    shaped(&sum, |t| (t / 0.002).min(1.0) * (-0.8 * t).exp())
}

/// The share of `sound` that is not at the harmonics of `keys`, in decibels.
fn off(sound: &[f32], keys: &[f64]) -> f64 {
    let harmonics =
        keys.iter().flat_map(|&key| (1..=5).map(move |number| f64::from(number) * hertz(key)));
    Spectrum::of(sound).impurity(&harmonics.collect::<Vec<_>>())
}

#[test]
fn a_major_chord_becomes_minor_in_any_key_and_at_any_reference() {
    for (chord, wanted, more) in [
        ([55.0, 60.0, 64.0], [55.0, 60.0, 63.0], &[][..]),
        ([57.0, 62.0, 66.0], [55.0, 60.0, 63.0], &[(FromKey, 2.0)]),
        ([55.0, 60.0, 64.0], [59.0, 64.0, 67.0], &[(Key, 4.0), (Formant, 100.0)]),
        ([54.4, 59.4, 63.4], [54.4, 59.4, 62.4], &[(Reference, 425.0)]),
    ] {
        let output = perform(&struck(&chord, 1.2), &[&TO_MINOR[..], more].concat(), &[]);
        assert_at_most!(off(between(&output, 0.3, 1.1), &wanted), -18.0, "{more:?}");
    }
}

#[test]
fn a_chord_with_no_note_to_move_passes_unchanged() {
    let input = struck(&[48.0, 55.0, 62.0], 1.0);
    for settings in [&TO_MINOR[..], &[(FromScale, 1.0), (KeyScale, 1.0), (Polyphony, 2.0)]] {
        assert!(
            between(&perform(&input, settings, &[]), 0.1, 1.0) == between(&input, 0.1, 1.0),
            "{settings:?}"
        );
    }
}

#[test]
fn a_note_keeps_its_interval_as_it_fades_under_others() {
    let third = shaped(&struck(&[64.0], 3.0), |t| (-0.7 * t).exp());
    let output = perform(&mixed(&struck(&[50.0, 55.0], 3.0), 1.0, &third), &TO_MINOR, &[]);
    for start in [0.3, 0.8, 1.3, 1.8, 2.3] {
        let spectrum = Spectrum::of(between(&output, start, start + 0.5));
        // The two partials are closer than `partial` can tell apart.
        let near = |key| spectrum.share(|at| (at - hertz(key)).abs() < 4.0);
        assert_at_most!(near(64.0) - near(63.0), -20.0, "at {start}");
    }
}

#[test]
fn correction_tunes_each_string() {
    let output = perform(&struck(&[53.25, 56.75, 62.3], 2.0), &[(Correction, 100.0)], &[]);
    assert_at_most!(off(between(&output, 0.8, 1.9), &[53.0, 57.0, 62.0]), -12.0);
}

#[test]
fn a_double_stop_gets_a_third_of_the_scale_on_each_note() {
    let third = [(KeyScale, 1.0), (LeadLevel, 0.0), (Harmony1Level, 100.0)];
    let output = perform(&struck(&[60.0, 64.0], 1.2), &third, &[]);
    assert_at_most!(off(between(&output, 0.3, 1.1), &[64.0, 67.0]), -18.0);
}

#[test]
fn a_frozen_or_stored_chord_changes_its_mode_too() {
    let (input, minor) = (struck(&[55.0, 60.0, 64.0], 2.0), [55.0, 60.0, 63.0]);
    let events = [(0.4, Event::Set(Freeze, 1.0)), (1.0, Event::Set(FromScale, 1.0))];
    let [left, right] = perform_on::<2>(&input, &[(KeyScale, 2.0)], &events);
    assert_at_most!(off(between(&left, 1.2, 2.0), &minor), -18.0);
    assert!(left == right);

    let (mut engine, _link) = Engine::new(Role::Instrument, 1, 44_100.0);
    engine.play(Arc::new(tone_of(&[&input], RATE)));
    TO_MINOR
        .iter()
        .chain(&[(Source, 1.0)])
        .for_each(|&(it, plain)| engine.send(Event::Set(it, plain)));
    let mut audio = silence(1.0);
    engine.process(&mut [&mut audio], 0..usize::MAX);
    // The measure takes the output to be at the tone's rate.
    let sharp = 12.0 * (RATE / 44_100.0).log2();
    assert_at_most!(off(between(&audio, 0.1, 1.0), &minor.map(|key| key + sharp)), -18.0);
}

#[test]
fn a_line_moves_to_the_same_degrees_and_keeps_its_tuning() {
    let sung = [60.0, 64.0, 66.0, 71.0, 70.0, 69.0];
    let input = voice(1.8, |t| hertz(sung[(t / 0.3) as usize] + 0.2), &[0.3, 0.1]);
    for (more, wanted) in [
        (&[(Key, 9.0)][..], [57.2, 60.2, 63.2, 67.2, 66.2, 65.2]),
        (&[(Correction, 100.0)], [60.0, 63.0, 67.0, 70.0, 70.0, 68.0]),
        (&[(Key, 2.0), (KeyScale, 0.0)], [62.2, 66.2, 68.2, 73.2, 72.2, 71.2]),
    ] {
        let output = perform(&input, &[&TO_MINOR[..], more].concat(), &[]);
        for (start, key) in (0u8..).map(|note| 0.3 * f64::from(note)).zip(wanted) {
            let spectrum = Spectrum::of(between(&output, start + 0.18, start + 0.28));
            assert_at_most!(spectrum.cents_off(hertz(key)), 5.0, "{more:?} at {start}");
        }
    }
}
