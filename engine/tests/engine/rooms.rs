//! Input as a microphone or a pickup gives it, with hiss and hum around each note.

use crate::perform;
use untangle_engine::{Address, Engine, Event, Role, Setting::*};
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

const HARMONY_ALONE: [(untangle_engine::Setting, f32); 3] =
    [(LeadLevel, 0.0), (Harmony1Level, 100.0), (Formant, 100.0)];

fn pitch_error(output: &[f32], from: f64, to: f64, hertz: f64) -> f64 {
    Spectrum::of(between(output, from, to)).cents_off(hertz)
}

#[test]
fn a_waiting_freeze_takes_the_note_and_not_what_came_before() {
    let rustle = shaped(&[silence(0.5), noise(0.5, 3), silence(0.3)].concat(), |_| 0.03);
    let scooped = voice(1.0, |t| up(220.0, -2.0 * (1.0 - t / 0.12).max(0.0)), &saw(8));
    for (name, input) in [
        ("hiss", in_a_room(&faded_tone(220.0, 1.0), [2.0, 1.5], -60.0)),
        ("hum", humming(&in_a_room(&faded_tone(220.0, 1.0), [2.0, 1.5], -80.0), 60.0, -50.0)),
        ("long hum", humming(&in_a_room(&faded_tone(220.0, 1.0), [12.0, 1.5], -80.0), 50.0, -50.0)),
        ("a rustle", in_a_room(&[rustle, faded_tone(220.0, 1.0)].concat(), [0.0, 1.5], -80.0)),
        ("a scoop", in_a_room(&scooped, [1.0, 1.5], -70.0)),
    ] {
        let output = perform(&input, &[(Freeze, 1.0)], &[]);
        let held = &output[output.len() - frames(0.5)..];
        assert_at_most!((level(held) - level(&tone(220.0, 0.5))).abs(), 1.5, "{name}");
        assert_at_most!(Spectrum::of(held).cents_off(220.0), 10.0, "{name}");
    }
}

#[test]
fn a_freeze_keeps_a_quiet_note_that_has_ended_when_a_loud_one_comes() {
    let line =
        [shaped(&faded_tone(220.0, 1.0), |_| 0.02), silence(0.5), faded_tone(330.0, 1.0)].concat();
    let output = perform(&in_a_room(&line, [1.0, 0.5], -90.0), &[(Freeze, 1.0)], &[]);
    assert_at_most!(pitch_error(&output, 3.4, 3.9, 220.0), 2.0);
}

#[test]
fn a_long_freeze_ends_without_a_click() {
    for seconds in [5.0, 8.5, 12.0] {
        let events = [(0.5, Event::Set(Freeze, 1.0)), (0.5 + seconds, Event::Set(Freeze, 0.0))];
        let output = perform(&sine(233.3, seconds + 1.0), &[(Pitch, 7.0)], &events);
        assert_at_most!(
            click(between(&output, seconds + 0.4, seconds + 0.9)),
            -60.0,
            "{seconds} s"
        );
    }
}

#[test]
fn a_long_freeze_holds_still_until_it_ends_and_a_tap_of_the_pedal_takes_a_new_sound() {
    let line =
        in_a_room(&[faded_tone(220.0, 1.0), faded_tone(330.0, 10.0)].concat(), [0.0, 1.0], -70.0);
    let play = |later: &[(f64, Event)]| {
        let events = [&[(0.5, Event::Set(Freeze, 1.0)), (10.0, Event::Set(Freeze, 0.0))], later];
        perform(&line, &[(Retrigger, 1.0), (MidiMode, 0.0)], &events.concat())
    };
    let held = perform(&line, &[], &[(0.5, Event::Set(Freeze, 1.0))]);
    let ended = play(&[(10.001, Event::NoteOn(Address::new(0, 60), 1.0))]);
    assert_at_most!(residue(between(&ended, 9.9, 10.0), between(&held, 9.9, 10.0)), -60.0);
    assert_at_most!(pitch_error(&ended, 10.02, 10.2, 330.0), 2.0);
    let tapped = play(&[(10.005, Event::Set(Freeze, 1.0))]);
    assert_at_most!(pitch_error(&tapped, 11.2, 11.8, 330.0), 2.0);
}

#[test]
fn hum_between_phrases_gets_no_harmony_and_passes_unchopped() {
    for hertz in [50.0, 60.0] {
        let input = humming(&in_a_room(&faded_tone(262.0, 1.0), [0.0, 2.0], -66.0), hertz, -48.0);
        let rest = |sound: &[f32]| between(sound, 2.0, 2.9).to_vec();
        let harmony = perform(&input, &HARMONY_ALONE, &[]);
        assert!(level(between(&harmony, 0.3, 0.9)) > -18.0);
        assert_at_most!(level(&rest(&harmony)), -100.0);
        let lower = perform(&input, &[(Pitch, -7.0), (Formant, 100.0)], &[]);
        let hiss: Vec<f32> = rest(&lower).windows(2).map(|x| x[1] - x[0]).collect();
        let levels: Vec<f64> = hiss.chunks_exact(frames(0.004)).map(level).collect();
        let [lowest, highest] =
            [f64::min, f64::max].map(|pick| levels.iter().copied().reduce(pick).unwrap());
        assert_at_most!(highest - lowest, 4.0, "{hertz} Hz");
    }
}

#[test]
fn a_quiet_player_is_harmonised_unless_threshold_shuts_them_out() {
    let input = in_a_room(&shaped(&faded_tone(220.0, 2.0), |_| 0.01), [1.0, 0.0], -95.0);
    let harmony = perform(&input, &HARMONY_ALONE, &[]);
    assert_at_most!(pitch_error(&harmony, 2.0, 2.9, up(220.0, 4.0)), 1.0);
    let shut_out = perform(&input, &[&HARMONY_ALONE[..], &[(Threshold, -40.0)]].concat(), &[]);
    assert_at_most!(level(between(&shut_out, 1.0, 2.9)), -100.0);
}

#[test]
fn no_pitch_is_found_outside_the_players_range() {
    let found = |input: &[f32], lowest, highest| {
        let (mut engine, _link) = Engine::new(Role::Effect, 1, RATE);
        engine.send(Event::Set(LowestNote, lowest));
        engine.send(Event::Set(HighestNote, highest));
        engine.process(&mut [&mut input.to_vec()], 0..usize::MAX);
        let mark = engine.status().mark.filter(|mark| mark.is_pitched());
        mark.map(|mark| (RATE / f64::from(mark.period)).round())
    };
    let plain = tone(220.0, 0.4);
    assert_eq!(found(&plain, 57.0, 57.0), Some(220.0));
    assert_eq!(found(&plain, 69.0, 45.0), Some(220.0), "the two may be in either order");
    assert_eq!([found(&plain, 58.0, 127.0), found(&plain, 0.0, 56.0)], [None; 2]);
    let growl = mixed(&plain, 0.15, &sine(110.0, 0.4));
    assert_eq!([found(&growl, 0.0, 127.0), found(&growl, 50.0, 127.0)], [Some(110.0), Some(220.0)]);
}

#[test]
fn hum_gets_no_harmony_even_before_the_first_note() {
    for (hertz, hiss) in [(50.0, -90.0), (60.1, -66.0), (100.0, -60.0)] {
        let input = humming(&in_a_room(&faded_tone(262.0, 0.5), [2.0, 0.0], hiss), hertz, -45.0);
        let harmony = perform(&input, &HARMONY_ALONE, &[]);
        assert_at_most!(level(between(&harmony, 0.1, 1.9)), -80.0, "{hertz} Hz");
        assert!(level(between(&harmony, 2.1, 2.4)) > -18.0);
    }
}

#[test]
fn a_soft_low_note_after_a_loud_one_is_harmonised_on_a_track_with_no_noise() {
    for hertz in [49.0, 61.7, 98.0, 110.0] {
        let notes = [0.05, 1.0, 0.05].map(|gain| shaped(&faded_tone(hertz, 1.5), |_| gain));
        let harmony = perform(&notes.concat(), &HARMONY_ALONE, &[]);
        let [before, after] = [0.5, 3.5].map(|at| level(between(&harmony, at, at + 0.9)));
        assert!(before > -45.0 && (before - after).abs() < 0.5, "{hertz} Hz: {before}, {after}");
    }
}

#[test]
fn slow_motion_does_not_linger_on_the_wait() {
    let input = in_a_room(&noise(1.0, 5), [2.0, 0.0], -70.0);
    let output = perform(&input, &[(Speed, 0.05), (Retrigger, 1.0)], &[]);
    assert!(level(between(&output, 2.2, 2.9)) > -25.0);
}

#[test]
fn a_note_that_two_chords_share_stays_put_while_the_hand_moves() {
    let key = |seconds, key, is_down| {
        let note = Address::new(0, key);
        (seconds, if is_down { Event::NoteOn(note, 1.0) } else { Event::NoteOff(note) })
    };
    let chord = |keys: [u8; 3], start: f64, is_down| {
        [0u8, 1, 2].map(|at| key(start + 0.015 * f64::from(at), keys[usize::from(at)], is_down))
    };
    let events = [
        chord([43, 48, 52], 0.1, true),
        chord([43, 48, 52], 0.9, false),
        chord([47, 50, 55], 1.0, true),
    ];
    let settings = [(KeyScale, 14.0), (Correction, 100.0), (CorrectionTime, 0.0)];
    let output = perform(&sine(up(440.0, -2.3), 1.5), &settings, events.as_flattened());
    assert_at_most!(Spectrum::of(between(&output, 0.6, 1.4)).impurity(&[up(440.0, -2.0)]), -50.0);
}

#[test]
fn fm_adds_no_offset_and_no_gain() {
    let input = tone(220.0, 1.0);
    let output = perform(&input, &[(FmDepth, 2.0)], &[]);
    assert_at_most!(Spectrum::of(between(&output, 0.3, 1.0)).share(|hertz| hertz < 15.0), -40.0);
    let high = perform(&input, &[(Pitch, 36.0), (Formant, 100.0), (FmDepth, 3.0)], &[]);
    assert_at_most!(level(&high) - level(&input), 3.0);
}
