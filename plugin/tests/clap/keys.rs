use crate::{effect, play};
use untangle_testkit::host::Action::{self, Express, Midi, Off, On};
use untangle_testkit::host::Expression;
use untangle_testkit::{assert_at_most, measure::*, signal::*};

const HERTZ: f64 = 200.0;

fn perform(settings: &[(&'static str, &str)], script: &[(f64, Action)]) -> Vec<f32> {
    play(&mut effect(settings), &sine(HERTZ, 4.0), script)
}

/// Exactly these intervals sound, equally, from `start` for 0.7 s.
#[track_caller]
fn assert_sounding(output: &[f32], start: f64, intervals: &[f64]) {
    let spectrum = Spectrum::of(between(output, start, start + 0.7));
    for &semitones in intervals {
        let share = spectrum.partial(up(HERTZ, semitones));
        assert_at_most!(
            (share + decibels(intervals.len() as f64)).abs(),
            0.05,
            "{semitones} st at {start} s"
        );
    }
}

#[test]
fn a_chord_transposes_from_root_and_release_restores_the_pitch() {
    let output = perform(
        &[("Root", "D4"), ("Pitch", "1")],
        &[
            (0.1, On(62, 1.0)),
            (0.1, On(66, 1.0)),
            (0.1, On(69, 1.0)),
            (1.0, Off(Some(66))),
            (2.0, Off(None)),
        ],
    );
    assert_sounding(&output, 0.2, &[1.0, 5.0, 8.0]);
    assert_sounding(&output, 1.2, &[1.0, 8.0]);
    assert_sounding(&output, 2.2, &[1.0]);
    assert_at_most!((level(between(&output, 2.2, 3.0)) - level(&sine(HERTZ, 1.0))).abs(), 0.05);
}

#[test]
fn the_wheel_bends_by_its_range() {
    let output = perform(
        &[("Bend Range", "12")],
        &[
            (0.1, On(67, 1.0)),
            (0.1, Midi([0xE0, 0, 0])),
            (1.0, Midi([0xE0, 127, 127])),
            (2.0, Midi([0xE0, 0, 64])),
        ],
    );
    for (start, semitones) in [(0.2, -5.0), (1.2, 19.0), (2.2, 7.0)] {
        assert_at_most!(
            Spectrum::of(between(&output, start, start + 0.7)).cents_off(up(HERTZ, semitones)),
            0.05
        );
    }
}

#[test]
fn the_pedal_holds_released_keys() {
    let output = perform(
        &[],
        &[
            (0.1, On(64, 1.0)),
            (0.2, Midi([0xB0, 64, 127])),
            (0.3, Off(Some(64))),
            (0.3, On(67, 1.0)),
            (2.0, Midi([0xB0, 64, 0])),
        ],
    );
    assert_sounding(&output, 1.0, &[4.0, 7.0]);
    assert_sounding(&output, 2.2, &[7.0]);
}

#[test]
fn one_voice_is_legato_with_the_last_key_first() {
    let output = perform(
        &[("Voices", "1"), ("Gate", "On")],
        &[(0.1, On(64, 1.0)), (1.0, On(72, 1.0)), (2.0, Off(Some(72)))],
    );
    assert_sounding(&output, 1.1, &[12.0]);
    assert_sounding(&output, 2.1, &[4.0]);
    assert_at_most!(swing(between(&output, 0.2, 3.0), 0.01), 0.1);
    assert_eq!(peak(between(&output, 0.0, 0.1)), 0.0);
}

#[test]
fn the_oldest_key_is_stolen() {
    let output =
        perform(&[("Voices", "2")], &[(0.1, On(62, 1.0)), (0.2, On(67, 1.0)), (0.3, On(72, 1.0))]);
    assert_sounding(&output, 0.4, &[7.0, 12.0]);
}

#[test]
fn retune_sounds_the_key_and_off_ignores_it() {
    let script = [(0.1, On(69, 1.0))];
    assert_at_most!(
        Spectrum::of(between(&perform(&[("MIDI Mode", "Retune")], &script), 0.3, 1.3))
            .cents_off(440.0),
        0.05
    );
    assert_at_most!(residue(&perform(&[("MIDI Mode", "Off")], &script), &sine(HERTZ, 4.0)), -140.0);
}

#[test]
fn velocity_sets_the_level() {
    let level_at =
        |velocity| level(between(&perform(&[], &[(0.1, Midi([0x90, 67, velocity]))]), 0.5, 3.5));
    assert_at_most!((level_at(127) - level(&sine(HERTZ, 1.0))).abs(), 0.01);
    assert_at_most!((level_at(127) - level_at(32) - 2.0 * decibels(127.0 / 32.0)).abs(), 0.01);
}

#[test]
fn mpe_and_note_expressions_touch_one_note_only() {
    // No pressure is 9.1 dB down, and the other note is as it was.
    let assert_softened = |output: &[f32], semitones| {
        let share = Spectrum::of(between(output, 1.2, 1.9)).partial(up(HERTZ, semitones));
        assert_at_most!((share - decibels(0.35 * 0.35 / (1.0 + 0.35 * 0.35))).abs(), 0.05);
    };
    let chord = [(0.1, Midi([0x91, 60, 127])), (0.1, Midi([0x92, 67, 127]))];
    // A quarter of the wheel is 12 of MPE's 48 semitones.
    let mpe = perform(
        &[("MPE", "On")],
        &[&chord[..], &[(0.1, Midi([0xE2, 0, 80])), (1.0, Midi([0xD2, 0, 0]))]].concat(),
    );
    assert_sounding(&mpe, 0.2, &[0.0, 19.0]);
    assert_softened(&mpe, 19.0);

    let script = [
        (0.1, On(60, 1.0)),
        (0.1, On(67, 1.0)),
        (0.1, Express(67, Expression::Tuning, 2.5)),
        (1.0, Express(60, Expression::Pressure, 0.0)),
    ];
    let expressed = perform(&[("MPE", "On")], &script);
    assert_sounding(&expressed, 0.2, &[0.0, 9.5]);
    assert_softened(&expressed, 0.0);
}
