use crate::perform;
use untangle_engine::{Address, Event, Retrigger, Setting::*};
use untangle_testkit::{assert_at_most, measure::*, signal::*};

/// A note of another pitch every second, each with an attack.
fn melody(seconds: u8) -> Vec<f32> {
    (0..seconds).flat_map(|note| shaped(&sine(pitch_of(note), 1.0), |t| (-5.0 * t).exp())).collect()
}

fn pitch_of(note: u8) -> f64 {
    up(200.0, note.into())
}

#[track_caller]
fn assert_note(output: &[f32], at: f64, note: u8) {
    assert_at_most!(
        Spectrum::of(between(output, at, at + 0.2)).cents_off(pitch_of(note)),
        2.0,
        "at {at} s"
    );
}

#[test]
fn speed_scales_the_decay_and_leaves_the_pitch() {
    let input = shaped(&tone(220.0, 3.0), |t| (-3.0 * t).exp());
    for speed in [0.0, 0.25, 0.5, 3.0] {
        let output = perform(&input, &[(Speed, speed), (Pitch, 2.0)], &[]);
        let decay = level(between(&output, 0.5, 0.7)) - level(between(&output, 1.5, 1.7));
        // The shape cannot pass the present.
        assert_at_most!(
            (decay - f64::from(speed.min(1.0)) * decibels(6f64.exp())).abs(),
            0.3,
            "speed {speed}"
        );
        assert_at_most!(
            Spectrum::of(between(&output, 0.5, 1.5)).cents_off(up(220.0, 2.0)),
            0.5,
            "speed {speed}"
        );
    }
}

#[test]
fn a_negative_speed_runs_back_and_a_high_one_catches_up() {
    let events = [(2.5, Event::Set(Speed, -1.0)), (4.0, Event::Set(Speed, 4.0))];
    let output = perform(&melody(6), &[(Retrigger, Retrigger::Off.into())], &events);
    assert_note(&output, 3.4, 1);
    assert!(level(between(&output, 3.7, 3.8)) > level(between(&output, 3.3, 3.4)) + 15.0);
    assert_note(&output, 5.2, 5);
}

#[test]
fn retrigger_says_when_the_shape_returns() {
    let slowed = |mode: Retrigger, events: &[_]| {
        perform(&melody(15), &[(Speed, 0.25), (Retrigger, mode.into())], events)
    };
    assert_note(&slowed(Retrigger::Onset, &[]), 5.1, 5);
    let keyed = slowed(Retrigger::Key, &[(6.1, Event::NoteOn(Address::new(0, 60), 1.0))]);
    assert_note(&keyed, 5.1, 1);
    assert_note(&keyed, 6.2, 6);
    // The lag passes ten seconds at 13.3 s.
    let free = slowed(Retrigger::Off, &[]);
    assert_note(&free, 13.0, 3);
    assert_note(&free, 13.5, 13);
}

#[test]
fn a_new_note_without_an_attack_retriggers_too() {
    let input = voice(2.0, |t| pitch_of(if t < 1.0 { 0 } else { 2 }), &saw(5));
    assert_note(&perform(&input, &[(Speed, 0.25)], &[]), 1.1, 2);
}

#[test]
fn position_reaches_two_seconds_back() {
    let input = melody(4);
    let output = perform(&input, &[(Position, 100.0)], &[]);
    assert_at_most!(residue(between(&output, 2.0, 4.0), between(&input, 0.0, 2.0)), -120.0);
}

#[test]
fn a_freeze_outlasts_the_history_with_position_and_pitch_still_working() {
    let input = [melody(3), noise(27.0, 1), melody(1)].concat();
    let set = |seconds, setting, plain| (seconds, Event::Set(setting, plain));
    let events = [
        set(2.2, Freeze, 1.0),
        set(26.0, Position, 50.0),
        set(27.0, Position, 100.0),
        set(28.0, Pitch, 5.0),
        set(29.0, Pitch, 0.0),
        set(29.0, Position, 0.0),
        set(29.5, Freeze, 0.0),
    ];
    let output = perform(&input, &[], &events);
    for (at, note) in [(25.0, 2), (26.5, 1), (27.5, 0), (28.5, 5)] {
        assert_note(&output, at, note);
    }
    assert_at_most!(
        (level(between(&output, 25.0, 26.0)) - level(between(&input, 2.16, 2.2))).abs(),
        0.3
    );
    assert_at_most!(residue(between(&output, 29.6, 31.0), between(&input, 29.6, 31.0)), -120.0);
}

#[test]
fn moving_the_shape_about_neither_clicks_nor_dips() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut change = || match random.u8(..3) {
        0 => Event::Set(Position, 100.0 * random.f32()),
        1 => Event::Set(Speed, 3.0 * random.f32() - 1.0),
        _ => Event::Set(Freeze, random.bool().into()),
    };
    let events: Vec<_> = (0..40).map(|step| (5.0 + 0.05 * f64::from(step), change())).collect();
    let output = perform(&sine(207.0, 7.2), &[(Pitch, 3.0)], &events);
    assert_at_most!(Spectrum::of(between(&output, 4.0, 7.1)).impurity(&[up(207.0, 3.0)]), -70.0);
    assert_at_most!(swing(between(&output, 4.0, 7.1), 0.01), 0.1);
}
