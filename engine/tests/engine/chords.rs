//! Polyphony, on chords whose partials are known.

use crate::{hertz, perform, perform_on, tone_of};
use std::f64::consts::TAU;
use std::sync::Arc;
use untangle_engine::{Address, Engine, Event, Role, Setting, Setting::*};
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

const D_MINOR: [u8; 4] = [50, 57, 62, 65];
const ON: (Setting, f32) = (Polyphony, 2.0);
const AUTO: (Setting, f32) = (Polyphony, 1.0);

/// The share of the power, in decibels, that is not on the chord's partials at any of these shifts.
fn stray(sound: &[f32], shifts: &[f64]) -> f64 {
    let wanted: Vec<f64> = partials(&D_MINOR)
        .iter()
        .flat_map(|&it| shifts.iter().map(move |&by| up(it, by)))
        .collect();
    let width = 7.0 * RATE / sound.len() as f64;
    Spectrum::of(sound).share(|hertz| wanted.iter().all(|it| (hertz - it).abs() > width))
}

fn late(sound: &[f32]) -> &[f32] {
    between(sound, 0.5, 1.9)
}

fn press(seconds: f64, key: u8) -> (f64, Event) {
    (seconds, Event::NoteOn(Address::new(0, key), 1.0))
}

#[test]
fn a_chord_is_shifted_cleanly_and_at_its_level() {
    let input = chord(&D_MINOR, 2.0);
    let off = perform(&input, &[(Polyphony, 0.0), (Pitch, 7.0)], &[]);
    assert!(stray(late(&off), &[7.0]) > -20.0, "the cylinder");
    assert_at_most!(stray(late(&crate::shift(&input, 7.0)), &[7.0]), -35.0, "by default");
    for (semitones, latency, limit) in [
        (-24.0, 1.0, -30.0),
        (-2.0, 1.0, -45.0),
        (7.0, 2.0, -35.0),
        (24.0, 1.0, -20.0),
        (-2.0, 0.0, -40.0),
    ] {
        let output = perform(&input, &[ON, (Pitch, semitones as f32), (Latency, latency)], &[]);
        assert_at_most!(stray(late(&output), &[semitones]), limit, "{semitones} st");
        assert_at_most!((level(late(&output)) - level(late(&input))).abs(), 0.3, "{semitones} st");
    }
}

#[test]
fn both_bands_are_shifted_at_every_rate() {
    for rate in [22_050.0, 44_100.0, 88_200.0, 192_000.0] {
        let slower = |hertz: f64| sine(hertz * RATE / rate, rate / RATE);
        let mut audio = mixed(&mixed(&slower(220.0), 1.0, &slower(277.0)), 1.0, &slower(7001.0));
        let (mut engine, _link) = Engine::new(Role::Effect, 1, rate);
        [ON, (Pitch, 3.0)].into_iter().for_each(|(it, plain)| engine.send(Event::Set(it, plain)));
        engine.process(&mut [&mut audio], 0..usize::MAX);
        let spectrum = Spectrum::of(&audio[audio.len() / 3..]);
        for hertz in [220.0, 277.0, 7001.0] {
            let share = spectrum.partial(up(hertz, 3.0) * RATE / rate);
            assert_at_most!((share - decibels(1.0 / 3.0)).abs(), 0.2, "{hertz} Hz at {rate}");
        }
    }
}

#[test]
fn with_no_shift_the_input_passes_unchanged_and_does_so_again_after_one() {
    let input = chord(&D_MINOR, 2.0);
    for polyphony in [ON, AUTO] {
        assert!(perform(&input, &[polyphony], &[]) == input);
        let events = [(0.3, Event::Set(Pitch, 2.0)), (0.6, Event::Set(Pitch, 0.0))];
        let output = perform(&input, &[polyphony], &events);
        assert!(between(&output, 1.5, 2.0) == between(&input, 1.5, 2.0));
    }
}

#[test]
fn the_partials_take_over_from_the_cylinder_without_a_seam_and_nothing_clicks() {
    let input = tone(220.0, 1.0);
    for start in [0.3, 0.3013, 0.3047] {
        let output = perform(&input, &[(Pitch, 5.0)], &[(start, Event::Set(Polyphony, 2.0))]);
        assert_at_most!(
            residue(between(&output, 0.25, 0.4), between(&crate::shift(&input, 5.0), 0.25, 0.4)),
            -30.0
        );
    }
    let switches = [(0.3, 2.0), (0.5, 0.0), (0.505, 2.0), (0.7, 1.0), (0.9, 0.0)];
    let events = switches.map(|(seconds, plain)| (seconds, Event::Set(Polyphony, plain)));
    let output = perform(&chord(&D_MINOR, 1.2), &[(Pitch, 5.0)], &events);
    assert_at_most!(Spectrum::of(between(&output, 0.1, 1.1)).share(|hertz| hertz > 4e3), -65.0);
}

#[test]
fn the_pitch_follows_a_lane_within_each_node() {
    let ramp = [(0.5, Event::Ramp(Pitch, 12.0, frames(1.0) as u32))];
    let output = perform(&sine(500.0, 1.6), &[ON, (Pitch, -12.0)], &ramp);
    for seconds in [0.7, 1.0, 1.3] {
        let (heard, wanted) =
            (between(&output, seconds - 0.02, seconds + 0.02), 24.0 * (seconds - 1.0));
        assert_at_most!(Spectrum::of(heard).cents_off(up(500.0, wanted)), 10.0);
    }
    assert_at_most!(swing(between(&output, 0.5, 1.5), 0.005), 0.3);
}

#[test]
fn a_chord_is_frozen_slowed_and_reversed_as_that_chord() {
    let input = chord(&D_MINOR, 3.0);
    for (name, event, fall) in [
        ("frozen", Event::Set(Freeze, 1.0), 0.0),
        ("slowed", Event::Set(Speed, 0.25), 0.25),
        ("reversed", Event::Set(Speed, -0.3), -0.3),
        ("later", Event::Set(Position, 25.0), 1.0),
    ] {
        let output = perform(&input, &[ON, (Pitch, 1.0), (Retrigger, 2.0)], &[(1.0, event)]);
        assert_at_most!(stray(between(&output, 1.3, 2.9), &[1.0]), -35.0, "{name}");
        let fallen = level(between(&output, 1.3, 1.8)) - level(between(&output, 2.3, 2.8));
        assert_at_most!((fallen - fall * 2.6).abs(), 0.3, "{name}");
    }
}

#[test]
fn keys_and_fixed_harmonies_transpose_a_chord() {
    let input = chord(&D_MINOR, 2.0);
    for (name, settings, keys, shifts) in [
        ("keys", &[(Gate, 1.0)][..], &[53, 63][..], &[-7.0, 3.0][..]),
        ("retuned keys", &[(MidiMode, 2.0)], &[63], &[3.0]),
        ("a fifth", &[(Harmony2Level, 100.0), (LeadLevel, 0.0)], &[], &[7.0]),
    ] {
        for polyphony in [ON, AUTO] {
            let events: Vec<_> = keys.iter().map(|&key| press(0.1, key)).collect();
            let output = perform(&input, &[settings, &[polyphony]].concat(), &events);
            assert_at_most!(stray(late(&output), shifts), -30.0, "{name}");
            let gain = level(late(&output)) - level(late(&input));
            assert_at_most!((gain - decibels(shifts.len() as f64)).abs(), 0.5, "{name}");
        }
    }
}

#[test]
fn one_note_is_still_tuned() {
    let output = perform(&tone(up(220.0, 0.3), 1.0), &[ON, (Correction, 100.0)], &[]);
    assert_at_most!(Spectrum::of(between(&output, 0.5, 1.0)).cents_off(220.0), 0.5);
}

#[test]
fn formants_are_kept_or_moved() {
    let resonance = |hertz: f64| 0.1 / (1.0 + ((hertz - 1200.0) / 250.0).powi(2));
    let note = |hertz: f64| {
        voice(1.0, |_| hertz, &(1..30).map(|k| resonance(f64::from(k) * hertz)).collect::<Vec<_>>())
    };
    let input = mixed(&note(147.0), 1.0, &note(185.0));
    let usual = Spectrum::of(between(&input, 0.4, 1.0)).centroid();
    for (pitch, formant, shift, moved) in [
        (5.0, 0.0, 0.0, 5.0),
        (5.0, 100.0, 0.0, 0.0),
        (-7.0, 100.0, 0.0, 0.0),
        (0.0, 0.0, 4.0, 4.0),
    ] {
        let settings = [ON, (Pitch, pitch), (Formant, formant), (FormantShift, shift)];
        let output = perform(&input, &settings, &[]);
        let found = Spectrum::of(between(&output, 0.4, 1.0)).centroid();
        assert_at_most!((12.0 * (found / usual).log2() - moved).abs(), 0.7, "{settings:?}");
        assert_at_most!((level(&output) - level(&input)).abs(), 1.0, "{settings:?}");
    }
}

#[test]
fn the_stereo_image_is_kept_even_out_of_phase() {
    for gain in [0.3, -1.0] {
        let mut left = chord(&D_MINOR, 2.0);
        let mut right = shaped(&left, |_| gain);
        let (mut engine, _link) = Engine::new(Role::Effect, 2, RATE);
        [ON, (Pitch, -2.0)].into_iter().for_each(|(it, plain)| engine.send(Event::Set(it, plain)));
        engine.process(&mut [&mut left, &mut right], 0..usize::MAX);
        assert_at_most!(residue(&right, &shaped(&left, |_| gain)), -60.0);
        assert_at_most!(stray(late(&left), &[-2.0]), -45.0);
    }
    let [left, right] = perform_on(&chord(&D_MINOR, 0.5), &[ON, (Pitch, 4.0)], &[]);
    assert!(left == right);
}

fn sampler(sound: &[f32], rate: f64, settings: &[(Setting, f32)], key: u8) -> Vec<f32> {
    let (mut engine, _link) = Engine::new(Role::Instrument, 1, RATE);
    engine.play(Arc::new(tone_of(&[sound], rate)));
    let settings = [&[(Source, 1.0), (Gate, 1.0), (Loop, 0.0)], settings].concat();
    settings.into_iter().for_each(|(it, plain)| engine.send(Event::Set(it, plain)));
    engine.send(press(0.0, key).1);
    let mut audio = silence(2.0);
    engine.process(&mut [&mut audio], 0..usize::MAX);
    audio
}

#[test]
fn a_stored_chord_is_played_from_the_keys_at_its_own_rate() {
    for polyphony in [ON, AUTO] {
        let output = sampler(&chord(&D_MINOR, 2.0), up(RATE, -1.0), &[polyphony], 65);
        assert_at_most!(stray(between(&output, 0.2, 1.6), &[4.0]), -40.0);
    }
}

/// A low chord with a bright pick at 0.7 s.
fn picked() -> Vec<f32> {
    let ping = |t: f64| [2500.0, 3300.0, 6100.0].iter().map(|it| (TAU * it * t).sin()).sum::<f64>();
    let pick =
        sampled(
            1.2,
            |t| if t < 0.7 { 0.0 } else { 0.2 * ping(t - 0.7) * (-(t - 0.7) / 0.006).exp() },
        );
    mixed(&chord(&[43, 47, 50], 1.2), 1.0, &pick)
}

fn highs(sound: &[f32]) -> Vec<f32> {
    let slope = |x: Vec<f32>| x.windows(2).map(|x| x[1] - x[0]).collect::<Vec<_>>();
    between(&slope(slope(slope(sound.to_vec()))), 0.6, 0.8).to_vec()
}

#[test]
fn a_pick_over_a_chord_is_on_time_with_no_echo_before_it() {
    let (input, live) = (picked(), [ON, (Pitch, -2.0), (Latency, 0.0)]);
    for (name, output, lag) in [
        ("down", perform(&input, &[ON, (Pitch, -5.0)], &[]), 0.0),
        ("up", perform(&input, &[ON, (Pitch, 7.0)], &[]), 0.0),
        ("stored", sampler(&input, RATE, &[ON], 58), 0.0),
        ("at Latency Live", perform(&input, &live, &[]), 0.0073),
    ] {
        let (had, has) = (highs(&input), highs(&output));
        assert_at_most!((centre(&has) - centre(&had) - lag).abs(), 0.002, "{name}");
        assert_at_most!(
            2.0 * decibels(peak(between(&has, 0.0, 0.094)) / peak(&has)),
            -35.0,
            "{name}"
        );
    }
}

#[test]
fn the_predictor_never_blows_up() {
    for seed in 0..12 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut piece = || {
            let (seconds, value) = (0.02 + 0.3 * random.f64(), random.f64());
            match random.u8(..7) {
                0 => sine(20.0 * 1000f64.powf(value), seconds),
                1 => silence(seconds),
                2 => sampled(seconds, |_| 0.8 * value - 0.4),
                3 => sampled(seconds, |t| 0.4 * (TAU * 400.0 * value * t).sin().signum()),
                4 => shaped(&sine(300.0, seconds), |t| (100.0 * value * (t - seconds)).exp()),
                5 => shaped(&tone(110.0, seconds), |_| 1e-14f64.powf(value)),
                _ => noise(seconds, seed),
            }
        };
        let input: Vec<f32> = (0..10).flat_map(|_| piece()).collect();
        let settings = [
            ON,
            (Pitch, 48.0 * random.f32() - 24.0),
            (Latency, (seed % 2) as f32),
            (Formant, 50.0 * (seed % 3) as f32),
        ];
        assert_at_most!(peak(&perform(&input, &settings, &[])), 4.0 * peak(&input), "seed {seed}");
    }
}

#[test]
fn auto_leaves_single_notes_to_the_cylinder_before_and_after_a_chord() {
    let hum = humming(&in_a_room(&phrase(), [0.4, 0.0], -66.0), 50.0, -60.0);
    let [off, auto] = [(Polyphony, 0.0), AUTO].map(|it| perform(&hum, &[it, (Pitch, 3.0)], &[]));
    assert_at_most!(residue(between(&auto, 0.9, 8.4), between(&off, 0.9, 8.4)), -100.0);

    let input = [chord(&D_MINOR, 2.0), silence(0.8), tone(220.0, 0.5)].concat();
    let [off, auto] = [(Polyphony, 0.0), AUTO].map(|it| perform(&input, &[it, (Pitch, 3.0)], &[]));
    assert_at_most!(stray(late(&auto), &[3.0]), -40.0);
    assert_at_most!(residue(between(&auto, 2.8, 3.3), between(&off, 2.8, 3.3)), -60.0);
}

#[test]
fn auto_leaves_a_bass_line_to_the_cylinder_though_its_strings_ring_into_each_other() {
    let mut input = silence(3.0);
    for (index, key) in [38, 44, 33, 38, 48, 45, 50, 43].into_iter().enumerate() {
        let string = voice(0.44, |_| hertz(key), &saw(12));
        let string = shaped(&string, |t| ((0.44 - t) / 0.02).min(1.0) * (-t).exp());
        let placed = [silence(0.32 * index as f64), string, silence(3.0)].concat();
        input = mixed(&input, 1.0, &placed[..input.len()]);
    }
    let [off, auto] = [(Polyphony, 0.0), AUTO].map(|it| perform(&input, &[it, (Pitch, 3.0)], &[]));
    assert!(auto == off);
}

#[test]
fn auto_knows_two_notes_a_pure_fourth_apart_although_they_repeat_as_one() {
    let fourth = [silence(0.4), faded_tone(440.0, 0.8)].concat();
    let input = shaped(&mixed(&tone(330.0, 1.2), 1.0, &fourth), |_| 0.5);
    let (mut engine, _link) = Engine::new(Role::Effect, 1, RATE);
    engine.send(Event::Set(Pitch, 3.0));
    engine.process(&mut [&mut input[..frames(1.0)].to_vec()], 0..usize::MAX);
    assert!(engine.status().partials[0].is_some());
}

#[test]
fn the_status_has_a_chords_partials_in_and_out() {
    let status = |input: &[f32], polyphony| {
        let (mut engine, _link) = Engine::new(Role::Effect, 1, RATE);
        [polyphony, (Pitch, 12.0)]
            .into_iter()
            .for_each(|(it, plain)| engine.send(Event::Set(it, plain)));
        engine.process(&mut [&mut input.to_vec()], 0..usize::MAX);
        engine.status()
    };
    let untangle_engine::ShiftedPartial { input, output } =
        status(&chord(&D_MINOR, 1.0), ON).partials[0].unwrap();
    assert_at_most!(f64::from((input - 146.84).abs() + (output - 293.68).abs()), 0.3);
    let heard = [chord(&D_MINOR, 1.0), tone(220.0, 1.0), noise(1.0, 1)];
    assert_eq!(
        heard.map(|it| status(&it, (Polyphony, 1.0)).chord.iter().count() > 1),
        [true, false, false]
    );
}

#[test]
fn a_leap_of_several_octaves_makes_no_burst() {
    let input = chord(&[50, 57, 62, 65], 1.0);
    for (from, to) in [(-24.0, 24.0), (-48.0, 12.0), (0.0, 48.0)] {
        // Each leap falls at another place between two nodes.
        let leap = |turn: u8| {
            let pitch = if turn.is_multiple_of(2) { to } else { from };
            (0.2 + 0.0611 * f64::from(turn), Event::Set(Setting::Pitch, pitch))
        };
        let settings = [(Setting::Polyphony, 2.0), (Setting::Pitch, from)];
        let output = crate::perform(&input, &settings, &(0..12).map(leap).collect::<Vec<_>>());
        assert_at_most!(peak(&output) / peak(&input), 1.5, "{from} to {to}");
    }
}

#[test]
fn a_kick_drum_under_a_held_chord_has_no_hole() {
    let kick = sampled(0.4137, |t| {
        0.3 * (TAU * (50.0 * t + 2.75 * (1.0 - (-t / 0.025).exp()))).sin() * (-t / 0.09).exp()
    });
    let drums = [silence(0.3), kick.repeat(4)].concat();
    let input = mixed(&drums, 0.7, &chord(&[72, 76, 79], drums.len() as f64 / RATE));
    let lows = |sound: &[f32]| {
        sound.windows(96).map(|it| it.iter().sum::<f32>() / 96.0).collect::<Vec<_>>()
    };
    for output in
        [perform(&input, &[ON, (Pitch, -3.0)], &[]), perform(&input, &[ON, (Pitch, 2.0)], &[])]
    {
        let (had, has) = (lows(&drums), lows(&output));
        for start in (0..8).map(|it| 0.32 + 0.4137 * f64::from(it / 2) + 0.04 * f64::from(it % 2)) {
            let [had, has] = [&had, &has].map(|it| level(between(it, start, start + 0.04)));
            assert_at_most!((had - has).abs(), 1.5, "at {start} s");
        }
    }
}

#[test]
fn a_glide_brings_no_noise_with_it() {
    let output = perform(&voice(1.0, |t| 1000.0 + 2000.0 * t, &[0.3]), &[ON, (Pitch, 5.0)], &[]);
    for start in [0.3, 0.5, 0.7] {
        let hertz = up(1000.0 + 2000.0 * (start + 0.02), 5.0);
        let spectrum = Spectrum::of(between(&output, start, start + 0.04));
        assert_at_most!(spectrum.share(|it| (it - hertz).abs() > 300.0), -30.0, "at {start} s");
    }
}

#[test]
fn a_partial_where_the_bands_meet_keeps_its_level() {
    for hertz in [3800.0, 3980.0, 4010.0, 4040.0, 4290.0] {
        let input = sine(hertz, 0.6);
        let output = perform(&input, &[ON, (Pitch, -1.0)], &[]);
        assert_at_most!(
            (level(between(&output, 0.3, 0.55)) - level(&input)).abs(),
            0.1,
            "{hertz} Hz"
        );
    }
}

#[test]
fn a_chord_on_the_left_is_not_spoilt_by_one_on_the_right_and_a_note_in_both_stays_in_the_middle() {
    let middle = shaped(&sine(2000.0, 2.0), |_| 0.1);
    let mut sides =
        [&D_MINOR[..], &[51, 58, 63, 66]].map(|keys| mixed(&chord(keys, 2.0), 1.0, &middle));
    let (mut engine, _link) = Engine::new(Role::Effect, 2, RATE);
    [ON, (Pitch, 7.0)].into_iter().for_each(|(it, plain)| engine.send(Event::Set(it, plain)));
    engine.process(&mut sides.each_mut().map(|side| &mut side[..]), 0..usize::MAX);
    let wanted: Vec<f64> =
        partials(&D_MINOR).into_iter().chain([2000.0]).map(|it| up(it, 7.0)).collect();
    let is_stray = |hertz: f64| wanted.iter().all(|it| (it - hertz).abs() > 6.0);
    assert_at_most!(Spectrum::of(late(&sides[0])).share(is_stray), -30.0);

    let power = |sound: &[f32]| {
        level(late(sound)) + Spectrum::of(late(sound)).share(|it| it > 2900.0 && it < 3100.0)
    };
    let [sum, difference] = [1.0, -1.0].map(|sign| power(&mixed(&sides[0], sign, &sides[1])));
    assert_at_most!(difference - sum, -30.0);
}

#[test]
fn auto_leaves_ultrasound_to_the_cylinder() {
    // At four times the rate, this is a chord under far louder calls at 40 kHz.
    let calls = shaped(&sine(10e3, 4.0), |t| f64::from(t % 0.4 < 0.04));
    let input = mixed(&calls, 0.1, &chord(&[26, 33, 38, 41], 4.0));
    let [off, auto] = [0.0, 1.0].map(|polyphony| {
        let (mut engine, _link) = Engine::new(Role::Effect, 1, 4.0 * RATE);
        engine.send(Event::Set(Polyphony, polyphony));
        engine.send(Event::Set(Pitch, -24.0));
        let mut sound = input.clone();
        engine.process(&mut [&mut sound], 0..usize::MAX);
        sound
    });
    assert!(auto == off);
}
