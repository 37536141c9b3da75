//! MIDI 1.0 and MPE, as controllers send them. Channels count from 0.

use crate::perform;
use crate::tone_of;
use untangle_engine::Setting::{self, BendRange, Gate, Mpe, Voices};
use untangle_engine::{Address, Engine, Event, Role, Source};
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

const HERTZ: f64 = 400.0;

/// A key so many semitones above Root.
fn on(channel: u8, semitones: u8) -> Vec<Event> {
    vec![Event::NoteOn(Address::new(channel, 60 + semitones), 1.0)]
}

fn off(channel: u8, semitones: u8) -> Vec<Event> {
    vec![Event::NoteOff(Address::new(channel, 60 + semitones))]
}

fn tap(channel: u8, semitones: u8) -> Vec<Event> {
    [on(channel, semitones), off(channel, semitones)].concat()
}

fn control(channel: u8, number: u8, value: u8) -> Vec<Event> {
    vec![Event::Controller(channel, number, f32::from(value) / 127.0)]
}

fn rpn(channel: u8, number: u8, value: u8) -> Vec<Event> {
    [control(channel, 101, 0), control(channel, 100, number), control(channel, 6, value)].concat()
}

fn wheel(channel: u8, value: f32) -> Vec<Event> {
    vec![Event::Wheel(channel, value)]
}

fn pressure(channel: u8, value: f32) -> Vec<Event> {
    vec![Event::ChannelPressure(channel, value)]
}

fn set(setting: Setting, plain: f32) -> Vec<Event> {
    vec![Event::Set(setting, plain)]
}

fn play(input: &[f32], script: &[Vec<Event>]) -> Vec<f32> {
    let timed = (1u8..).map(|step| 0.004 * f64::from(step)).zip(script.concat());
    perform(input, &[(Gate, 1.0)], &timed.collect::<Vec<_>>())
}

/// Exactly these intervals sound in the end, each at full level.
#[track_caller]
fn assert_leaves(script: &[Vec<Event>], intervals: &[f64]) {
    let output = play(&sine(HERTZ, 1.4), script);
    let end = between(&output, 0.3, 1.3);
    if intervals.is_empty() {
        return assert_eq!(peak(end), 0.0);
    }
    for &semitones in intervals {
        let found = Spectrum::of(end).partial(up(HERTZ, semitones)) + level(end);
        assert_at_most!((found - level(&sine(HERTZ, 1.0))).abs(), 0.1, "{semitones} st");
    }
    let pitches: Vec<_> = intervals.iter().map(|&semitones| up(HERTZ, semitones)).collect();
    assert_at_most!(Spectrum::of(end).impurity(&pitches), -50.0);
}

#[test]
fn a_wheel_bends_its_own_channel_by_its_own_range() {
    assert_leaves(&[on(0, 0), on(1, 5), wheel(1, 1.0)], &[0.0, 7.0]);
    assert_leaves(
        &[rpn(1, 0, 12), on(0, 0), on(1, 5), wheel(0, 1.0), wheel(1, -1.0)],
        &[2.0, -7.0],
    );
    assert_leaves(&[rpn(0, 0, 3), control(0, 38, 50), on(0, 0), wheel(0, 1.0)], &[3.5]);
    assert_leaves(&[rpn(0, 0, 12), set(BendRange, 5.0), on(0, 0), wheel(0, 1.0)], &[5.0]);
    assert_leaves(&[set(Gate, 0.0), rpn(3, 0, 7), wheel(3, 1.0)], &[7.0]);
}

#[test]
fn data_entry_needs_a_registered_parameter() {
    let deselections = [
        [control(0, 101, 127), control(0, 100, 127)].concat(),
        [control(0, 99, 0), control(0, 98, 0)].concat(),
        control(0, 121, 0),
    ];
    for none in deselections {
        assert_leaves(&[rpn(0, 0, 7), none, control(0, 6, 24), on(0, 0), wheel(0, 1.0)], &[7.0]);
    }
    assert_leaves(&[control(0, 6, 24), on(0, 0), wheel(0, 1.0)], &[2.0]);
}

#[test]
fn a_channel_is_tuned_finely_and_coarsely() {
    assert_leaves(&[rpn(0, 1, 96), rpn(0, 2, 61), on(0, 0), on(1, 7)], &[-2.5, 7.0]);
    assert_leaves(&[rpn(0, 2, 64), control(0, 96, 0), control(0, 96, 0), on(0, 0)], &[2.0]);
    assert_leaves(&[rpn(0, 2, 64), control(0, 97, 0), on(0, 0)], &[-1.0]);
}

#[test]
fn a_zones_master_reaches_its_notes_and_no_others() {
    let zones = [rpn(0, 6, 3), rpn(15, 6, 3), on(3, 0), on(4, 3), on(12, 9)].concat();
    assert_leaves(&[zones.clone(), wheel(0, -1.0), wheel(15, 1.0)], &[-2.0, 3.0, 11.0]);
    assert_leaves(&[zones.clone(), wheel(3, -0.25), wheel(0, 1.0)], &[-10.0, 3.0, 9.0]);
    assert_leaves(&[zones.clone(), control(15, 64, 127), off(3, 0), off(12, 9)], &[3.0, 9.0]);
    assert_leaves(&[zones.clone(), control(0, 123, 0)], &[3.0, 9.0]);
    assert_leaves(&[zones, pressure(3, 0.0), pressure(0, 1.0)], &[0.0, 3.0, 9.0]);
    assert_leaves(&[set(Mpe, 1.0), on(0, 0), wheel(0, 1.0)], &[2.0]);
}

#[test]
fn a_zone_has_one_range_for_its_members_until_it_is_set_up_again() {
    let bend = [on(5, 0), wheel(5, 0.25)].concat();
    assert_leaves(&[rpn(0, 6, 15), rpn(1, 0, 24), bend.clone()], &[6.0]);
    assert_leaves(&[rpn(0, 6, 15), rpn(1, 0, 24), rpn(0, 6, 15), bend.clone()], &[12.0]);
    assert_leaves(&[set(Mpe, 1.0), rpn(0, 6, 0), bend.clone()], &[0.5]);
    assert_leaves(&[rpn(1, 6, 15), bend], &[0.5]);
}

#[test]
fn the_newer_zone_takes_channels_from_the_other_and_stops_their_notes() {
    let zones = [rpn(0, 6, 15), on(1, 0), on(9, 2), rpn(15, 6, 7)].concat();
    assert_leaves(&[zones, on(8, 5), wheel(15, 1.0)], &[0.0, 7.0]);
}

#[test]
fn a_released_note_keeps_its_bend_when_its_channel_is_used_again() {
    let first = [control(0, 64, 127), on(1, 0), wheel(1, 0.25), off(1, 0)].concat();
    assert_leaves(&[set(Mpe, 1.0), first, wheel(1, 0.0), on(1, 5)], &[12.0, 5.0]);
}

#[test]
fn controllers_at_rest_neither_delay_nor_silence() {
    let burst = shaped(&sine(HERTZ, 2.4), |t| (-((t - 0.3) / 0.03).powi(2)).exp());
    let delay = |slide| {
        centre(&play(&burst, &[set(Mpe, 1.0), control(1, 74, slide), on(1, 3)])) - centre(&burst)
    };
    for (slide, seconds) in [(0, 0.0), (64, 0.0), (127, 2.0)] {
        assert_at_most!((delay(slide) - seconds).abs(), 0.002, "slide {slide}");
    }
    let output = play(&sine(HERTZ, 1.0), &[set(Mpe, 1.0), pressure(1, 0.0), on(1, 0)]);
    assert_at_most!(
        (level(&sine(HERTZ, 1.0)) - level(between(&output, 0.2, 0.9)) - 9.1).abs(),
        0.1
    );
}

#[test]
fn a_key_that_is_down_is_stolen_last() {
    let run = [control(0, 64, 127), on(0, 0), tap(0, 2), tap(0, 5), tap(0, 9)].concat();
    assert_leaves(&[set(Voices, 3.0), run.clone()], &[0.0, 5.0, 9.0]);
    assert_leaves(&[set(Voices, 1.0), run], &[0.0]);
    let latched = [on(0, 0), control(0, 66, 127), off(0, 0), control(0, 64, 127)].concat();
    assert_leaves(&[set(Voices, 2.0), latched, tap(0, 2), tap(0, 5)], &[0.0, 5.0]);
    let many: Vec<_> = (0..140).flat_map(|n| tap(1 + n / 60, n % 60)).collect();
    let pedals = [control(1, 64, 127), control(2, 64, 127), control(3, 64, 127)].concat();
    let script = [set(Voices, 1.0), on(0, 7), pedals, many].concat();
    let output =
        perform(&sine(HERTZ, 1.0), &[], &script.iter().map(|&e| (0.0, e)).collect::<Vec<_>>());
    assert_at_most!(Spectrum::of(between(&output, 0.2, 0.9)).cents_off(up(HERTZ, 7.0)), 0.1);
}

#[test]
fn sostenuto_holds_only_the_keys_that_were_down() {
    let latched = [on(0, 0), control(0, 66, 127), off(0, 0), on(0, 4)].concat();
    assert_leaves(&[latched.clone(), control(0, 66, 100), off(0, 4)], &[0.0]);
    assert_leaves(&[latched.clone(), off(0, 4), tap(0, 0)], &[0.0]);
    assert_leaves(&[latched, control(0, 66, 0)], &[4.0]);
}

#[test]
fn resetting_controllers_is_for_one_channel_or_zone() {
    let both = [on(0, 0), on(1, 5), wheel(0, 1.0), wheel(1, 1.0)].concat();
    assert_leaves(&[both, control(1, 121, 0)], &[2.0, 5.0]);
    let pedals = [control(0, 64, 127), control(1, 64, 127), tap(0, 0), tap(1, 5)].concat();
    assert_leaves(&[pedals, control(1, 121, 0)], &[0.0]);
    assert_leaves(&[set(Mpe, 1.0), on(4, 0), wheel(4, 0.25), control(0, 121, 0)], &[0.0]);
}

#[test]
fn all_notes_off_leaves_the_pedal_its_notes_and_all_sound_off_does_not() {
    let pedalled = [control(0, 64, 127), on(0, 0), control(0, 123, 0)].concat();
    assert_leaves(std::slice::from_ref(&pedalled), &[0.0]);
    assert_leaves(&[pedalled.clone(), control(0, 64, 0)], &[]);
    assert_leaves(&[pedalled, control(0, 120, 0)], &[]);
}

#[test]
fn only_the_sampler_follows_volume_and_expression() {
    let gain = |role, script: &[Vec<Event>]| {
        let (mut engine, _link) = Engine::new(role, 1, RATE);
        engine.play(tone_of(&[sine(HERTZ, 1.0)], RATE).into());
        let start = [set(Setting::Source, Source::Tone.into()), set(Gate, 1.0)].concat();
        start.into_iter().chain(script.concat()).for_each(|event| engine.send(event));
        let mut output = silence(0.5);
        engine.process(&mut [&mut output], 0..usize::MAX);
        level(between(&output, 0.1, 0.5)) - level(&sine(HERTZ, 1.0))
    };
    // General MIDI's curve.
    let half = 4.0 * decibels(64.0 / 127.0);
    let both = [control(0, 7, 64), control(0, 11, 64)].concat();
    for (role, script, wanted) in [
        (Role::Instrument, vec![both.clone(), on(0, 0)], 2.0 * half),
        (Role::Instrument, vec![both.clone(), on(1, 0)], 0.0),
        (Role::Instrument, vec![both.clone(), control(0, 121, 0), on(0, 0)], half),
        (Role::Instrument, vec![set(Mpe, 1.0), both.clone(), on(1, 0)], 2.0 * half),
        (Role::Effect, vec![both, on(0, 0)], 0.0),
    ] {
        assert_at_most!((gain(role, &script) - wanted).abs(), 0.05, "{script:?}");
    }
}

#[test]
fn a_controllers_set_up_outlasts_a_reset() {
    let (mut engine, _link) = Engine::new(Role::Effect, 1, RATE);
    [rpn(15, 6, 4), rpn(14, 0, 10), wheel(15, 1.0)]
        .concat()
        .into_iter()
        .for_each(|e| engine.send(e));
    engine.reset();
    [on(13, 0), wheel(13, 0.5)].concat().into_iter().for_each(|event| engine.send(event));
    let mut output = sine(HERTZ, 1.0);
    engine.process(&mut [&mut output], 0..usize::MAX);
    assert_at_most!(Spectrum::of(between(&output, 0.2, 1.0)).cents_off(up(HERTZ, 5.0)), 0.1);
}
