//! Real feet and real bar lines.

use crate::perform;
use untangle_engine::{Event, NoteLength, Pedal, Setting::*, Transport};
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

fn foot(seconds: f64, controller: u8, value: u8) -> (f64, Event) {
    (seconds, Event::Controller(0, controller, f32::from(value) / 127.0))
}

fn at(seconds: f64, transport: Transport) -> (f64, Event) {
    (seconds, Event::Transport(transport))
}

#[test]
fn a_latching_pedal_changes_over_once_for_each_press_of_any_switch() {
    let bouncing = [(0.0, 127), (0.003, 0), (0.005, 127), (0.15, 0), (0.152, 127), (0.155, 0)];
    let wavering = [(0.0, 50), (0.02, 66), (0.06, 62), (0.1, 67), (0.14, 60), (0.16, 70), (0.2, 0)];
    for press in [&bouncing[..], &wavering, &[(0.0, 127)]] {
        let mut events = vec![(
            0.0,
            Event::Map(Pitch, Some(Pedal { latches: true, ..Pedal::new(80, [0.0, 12.0]) })),
        )];
        for start in [0.1, 0.6, 1.1] {
            events.extend(press.iter().map(|&(after, value)| foot(start + after, 80, value)));
        }
        let output = perform(&sine(300.0, 1.6), &[], &events);
        let heard = [0.4, 0.9, 1.4]
            .map(|start| Spectrum::of(between(&output, start, start + 0.15)).strongest().round());
        assert_eq!(heard, [600.0, 300.0, 600.0], "{press:?}");
    }
}

#[test]
fn a_switch_that_never_lets_go_works_in_a_host_that_divides_by_128() {
    let pedal = Pedal { latches: true, ..Pedal::new(80, [0.0, 12.0]) };
    let press = |seconds| (seconds, Event::Controller(0, 80, 127.0 / 128.0));
    let events = [(0.0, Event::Map(Pitch, Some(pedal))), press(0.1), press(0.4)];
    let output = perform(&sine(300.0, 0.8), &[], &events);
    assert_at_most!(Spectrum::of(between(&output, 0.6, 0.8)).cents_off(300.0), 1.0);
}

#[test]
fn a_half_pedal_that_wavers_keeps_its_freeze() {
    let mut events = vec![(0.0, Event::Map(Freeze, Some(Pedal::new(64, [0.0, 1.0]))))];
    let travel = [(0.3, 66), (0.7, 62), (0.9, 66), (1.4, 0)];
    events.extend(travel.map(|(seconds, value)| foot(seconds, 64, value)));
    let output = perform(&[tone(220.0, 0.5), tone(330.0, 1.5)].concat(), &[], &events);
    for (start, hertz) in [(1.1, 220.0), (1.7, 330.0)] {
        assert_at_most!(Spectrum::of(between(&output, start, start + 0.25)).cents_off(hertz), 3.0);
    }
}

#[test]
fn a_knob_is_in_tune_at_its_middle_and_at_its_ends() {
    for (value, semitones) in [(0, -24.0), (64, 0.0), (127, 24.0)] {
        let events =
            [(0.0, Event::Map(Pitch, Some(Pedal::new(16, [-24.0, 24.0])))), foot(0.0, 16, value)];
        let output = perform(&sine(400.0, 0.8), &[], &events);
        assert_at_most!(
            Spectrum::of(between(&output, 0.3, 0.8)).cents_off(up(400.0, semitones)),
            0.5,
            "{value}"
        );
    }
}

#[test]
fn a_panic_lets_go_of_a_pedals_freeze() {
    for panic in [120, 121, 123] {
        let events = [
            (0.0, Event::Map(Freeze, Some(Pedal::new(64, [0.0, 1.0])))),
            foot(0.3, 64, 127),
            foot(0.8, panic, 0),
        ];
        let output = perform(&[tone(220.0, 0.5), silence(1.0)].concat(), &[], &events);
        assert!(level(between(&output, 0.6, 0.75)) > -20.0);
        assert_at_most!(peak(between(&output, 1.2, 1.5)), 1e-5, "{panic}");
    }
}

#[test]
fn the_lfo_is_on_the_bar_lines_after_an_odd_bar() {
    let settings = [
        (LfoTarget, 5.0),
        (LfoShape, 4.0),
        (LfoDepth, 100.0),
        (Mix, 50.0),
        (Gate, 1.0),
        (LfoSync, NoteLength::Half.into()),
    ];
    let after_seven_eighths = Transport::new(120.0, Some(7.5)).in_bars(4.0, 7.5);
    let output = perform(&sine(1000.0, 2.5), &settings, &[at(0.0, after_seven_eighths)]);
    let is_dry: Vec<bool> = output.chunks(frames(0.01)).map(|chunk| level(chunk) > -15.0).collect();
    assert_eq!(
        (1..is_dry.len()).filter(|&at| is_dry[at - 1] && !is_dry[at]).collect::<Vec<_>>(),
        [100, 200]
    );
}

const HALF_TIME: [(untangle_engine::Setting, f32); 3] =
    [(Speed, 0.5), (Retrigger, 2.0), (Restart, NoteLength::Half as u8 as f32)];

#[test]
fn a_hit_just_before_a_restart_keeps_its_level() {
    let hit = shaped(&noise(0.1, 3), |t| (-t / 0.012).exp());
    let [on_time, early] = [0.0, 0.015].map(|early| {
        let input = [silence(1.0 - early), hit.clone(), silence(0.3 + early)].concat();
        level(&perform(&input, &HALF_TIME, &[at(0.0, Transport::new(120.0, Some(0.0)))]))
    });
    assert_at_most!(on_time - early, 3.0);
}

#[test]
fn a_falling_tempo_is_no_restart() {
    // Each block tells the tempo at its start, so the next one begins a little before it was expected to.
    let (block, mut beat, mut events) = (1024.0 / RATE, 0.0, Vec::new());
    for index in 0..40 {
        let tempo = if index < 20 { 120.0 } else { 60.0 };
        events.push(at(f64::from(index) * block, Transport::new(tempo, Some(beat))));
        beat += block / 60.0 * if index == 19 { 70.0 } else { tempo };
    }
    let output = perform(&voice(0.85, |t| up(500.0, 6.0 * t), &[0.4]), &HALF_TIME, &events);
    assert_at_most!(
        Spectrum::of(between(&output, 0.68, 0.72)).cents_off(up(500.0, 3.0 * 0.7)),
        10.0
    );
}

#[test]
fn reverse_reaches_back_over_four_bars() {
    let settings =
        [(Speed, -1.0), (Retrigger, 2.0), (Restart, NoteLength::FourBars.into()), (Polyphony, 0.0)];
    let output = perform(
        &voice(16.0, |t| up(300.0, t), &[0.4]),
        &settings,
        &[at(0.0, Transport::new(120.0, Some(0.0)))],
    );
    assert_at_most!(Spectrum::of(between(&output, 15.45, 15.55)).cents_off(up(300.0, 0.5)), 10.0);
}
