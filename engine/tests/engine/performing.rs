//! Harmony from the keys, each harmony's own controls, pedals, layered freezes, and the host's beat.

use crate::{hertz, perform, tone_of};
use std::f64::consts::TAU;
use std::sync::Arc;
use untangle_engine::Transport;
use untangle_engine::{Address, Engine, Event, NoteLength, Pedal, Role, Setting, Setting::*};
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

const KEYS: (Setting, f32) = (HarmonyMode, 1.0);
const LAYER: (Setting, f32) = (FreezeMode, 1.0);
const ALONE: [(Setting, f32); 3] = [(KeyScale, 1.0), (LeadLevel, 0.0), (Harmony1Level, 100.0)];
const POLYPHONIES: [(Setting, f32); 2] = [(Polyphony, 0.0), (Polyphony, 2.0)];

/// The pitch around a time, as a key.
fn key_at(sound: &[f32], seconds: f64) -> f64 {
    69.0 + 12.0
        * (Spectrum::of(between(sound, seconds - 0.015, seconds + 0.015)).strongest() / 440.0)
            .log2()
}

/// The level of one partial between two times, in decibels from that of [`sine`].
fn partial(sound: &[f32], [from, to]: [f64; 2], hertz: f64) -> f64 {
    let sound = between(sound, from, to);
    level(sound) + Spectrum::of(sound).partial(hertz) - decibels(0.08)
}

fn press(seconds: f64, key: u8) -> (f64, Event) {
    (seconds, Event::NoteOn(Address::new(0, key), 1.0))
}

fn set(seconds: f64, setting: Setting, plain: f32) -> (f64, Event) {
    (seconds, Event::Set(setting, plain))
}

fn at_tempo(seconds: f64, tempo: f64, beat: Option<f64>) -> (f64, Event) {
    (seconds, Event::Transport(Transport::new(tempo, beat)))
}

#[test]
fn a_backing_key_keeps_its_note_and_the_singers_vibrato_while_the_melody_moves() {
    let sung = voice(
        2.4,
        |t| hertz(if t < 1.2 { 60.3 } else { 64.8 } + 0.4 * (TAU * 5.0 * t).sin()),
        &[0.4],
    );
    for polyphony in POLYPHONIES {
        let output = perform(&sung, &[KEYS, (LeadLevel, 0.0), polyphony], &[press(0.2, 72)]);
        let plain = perform(&sung, &[(Pitch, 12.0), polyphony], &[]);
        for start in [0.8, 2.0] {
            let [top, bottom] = [0.05, 0.15].map(|it| key_at(&output, start + it));
            assert_at_most!((0.5 * (top + bottom) - 72.0).abs(), 0.05, "{polyphony:?} at {start}");
            let usual = key_at(&plain, start + 0.05) - key_at(&plain, start + 0.15);
            assert!(usual > 0.65, "{polyphony:?} at {start}");
            assert_at_most!((top - bottom - usual).abs(), 0.06, "{polyphony:?} at {start}");
        }
    }
}

#[test]
fn backing_keys_join_a_tuned_lead_whatever_gate_says_and_leave_it_the_consonants() {
    let input = [sine(hertz(60.3), 1.2), noise(0.3, 1)].concat();
    let settings = [
        KEYS,
        (Correction, 100.0),
        (Formant, 100.0),
        (Gate, 1.0),
        (MidiMode, 0.0),
        (Harmony1Level, 100.0),
        (Harmony3Level, 100.0),
    ];
    let soft = (0.1, Event::NoteOn(Address::new(0, 67), 0.5));
    let output = perform(&input, &settings, &[press(0.1, 64), soft]);
    for (key, wanted) in [(60.0, 0.0), (64.0, 0.0), (67.0, -6.0)] {
        assert_at_most!((partial(&output, [0.6, 1.15], hertz(key)) - wanted).abs(), 1.0, "{key}");
    }
    assert_at_most!(partial(&output, [0.6, 1.15], hertz(62.0)), -30.0);
    assert_at_most!(residue(between(&output, 1.3, 1.49), between(&input, 1.3, 1.49)), -60.0);
}

#[test]
fn one_backing_voice_glides_and_is_released_under_a_lead_that_the_same_keys_tune() {
    let settings = [KEYS, (Voices, 1.0), (Glide, 400.0), (KeyScale, 14.0), (Correction, 100.0)];
    let events = [press(0.1, 74), press(0.6, 86), (1.2, Event::NoteOff(Address::default()))];
    let alone =
        perform(&sine(hertz(61.0), 1.8), &[&settings[..], &[(LeadLevel, 0.0)]].concat(), &events);
    assert_at_most!((key_at(&alone, 0.8) - 80.0).abs(), 0.3);
    assert_at_most!(level(between(&alone, 1.4, 1.8)), -100.0);
    let both = perform(&sine(hertz(61.0), 1.8), &settings, &events);
    for times in [[0.25, 0.55], [1.4, 1.7]] {
        assert_at_most!(partial(&both, times, hertz(62.0)).abs(), 0.5, "{times:?}");
    }
}

#[test]
fn each_harmony_has_its_own_interval_octave_detuning_delay_and_formant() {
    let input = tone(hertz(60.0), 0.6);
    for (wanted, more) in [
        (48.0, &[(KeyScale, 11.0), (Harmony1Steps, 0.0), (Harmony1Octave, -1.0)][..]),
        (63.0, &[(Harmony1Steps, 3.0), (Harmony1Interval, 1.0)]),
        (62.0, &[(KeyScale, 14.0), (Harmony1Interval, 1.0)]),
        (76.12, &[(Harmony1Detune, 12.0), (Harmony1Octave, 1.0)]),
    ] {
        let output = perform(&input, &[&ALONE[..], more].concat(), &[]);
        assert_at_most!(
            Spectrum::of(between(&output, 0.3, 0.6)).cents_off(hertz(wanted)),
            0.5,
            "{more:?}"
        );
    }
    let line = voice(1.0, |t| hertz(if t < 0.5 { 60.0 } else { 62.0 }), &[0.4]);
    let late = perform(&line, &[&ALONE[..], &[(Harmony1Delay, 100.0)]].concat(), &[]);
    assert_at_most!((key_at(&late, 0.57) - 64.0).abs() + (key_at(&late, 0.64) - 65.0).abs(), 0.05);

    let vowel = sampled(0.6, |t| (-600.0 * (t % 0.005)).exp() * (TAU * 1500.0 * (t % 0.005)).sin());
    let centroid = |more: &[(Setting, f32)]| {
        Spectrum::of(between(&perform(&vowel, &[&ALONE[..], more].concat(), &[]), 0.3, 0.6))
            .centroid()
    };
    let added = centroid(&[(Harmony1Formant, 2.0), (FormantShift, 3.0)]);
    assert_at_most!((added / centroid(&[(FormantShift, 5.0)]) - 1.0).abs(), 1e-3);
}

#[test]
fn mute_and_solo_choose_who_sings() {
    let choir = [(KeyScale, 1.0), (Harmony1Level, 100.0), (Harmony2Level, 100.0)];
    for (switch, heard) in
        [(Harmony1Mute, [true, false, true]), (Harmony1Solo, [false, true, false])]
    {
        let output =
            perform(&sine(hertz(60.0), 0.8), &[&choir[..], &[(switch, 1.0)]].concat(), &[]);
        assert_eq!(
            [60.0, 64.0, 67.0].map(|key| partial(&output, [0.3, 0.8], hertz(key)) > -40.0),
            heard
        );
    }
}

#[test]
fn a_dive_in_seven_bit_steps_has_no_stairs() {
    let map = (0.0, Event::Map(Pitch, Some(Pedal::new(11, [0.0, -24.0]))));
    let steps = (0..128u8).map(|step| {
        (0.2 + 0.05 * f64::from(step), Event::Controller(0, 11, f32::from(step) / 127.0))
    });
    let output =
        perform(&sine(3000.0, 7.0), &[], &[map].into_iter().chain(steps).collect::<Vec<_>>());
    let keys: Vec<f64> = (0..40u8).map(|it| key_at(&output, 2.0 + 0.01 * f64::from(it))).collect();
    let usual = -24.0 / 127.0 / 5.0;
    assert!(
        keys.windows(2).all(|pair| ((pair[1] - pair[0]) / usual - 1.0).abs() < 0.25),
        "{keys:?}"
    );
    assert_at_most!(Spectrum::of(between(&output, 6.8, 7.0)).cents_off(750.0), 0.1);
}

#[test]
fn a_switch_is_momentary_or_latches_and_its_controller_loses_its_meaning() {
    for (latches, wanted) in [(false, [72.0, 60.0, 72.0]), (true, [72.0, 72.0, 60.0])] {
        let mut pedal = Pedal::new(64, [0.0, 12.0]);
        pedal.latches = latches;
        let foot = |seconds, travel| (seconds, Event::Controller(5, 64, travel));
        let events = [
            (0.0, Event::Map(Pitch, Some(pedal))),
            foot(0.1, 1.0),
            foot(0.12, 1.0),
            foot(0.3, 0.0),
            foot(0.5, 1.0),
        ];
        let output = perform(&sine(hertz(60.0), 0.7), &[], &events);
        assert_eq!([0.25, 0.45, 0.65].map(|it| key_at(&output, it).round()), wanted);
    }
    // The pedal is down as it is learned, and a note that it was holding must not hang.
    let (down, map) =
        (Event::Controller(0, 64, 1.0), Event::Map(Mix, Some(Pedal::new(64, [100.0; 2]))));
    let events = [
        press(0.0, 60),
        (0.1, down),
        (0.2, map),
        (0.25, down),
        (0.3, Event::NoteOff(Address::new(0, 60))),
    ];
    assert_at_most!(
        level(between(&perform(&sine(300.0, 0.7), &[(Gate, 1.0)], &events), 0.5, 0.7)),
        -100.0
    );
}

#[test]
fn a_layer_is_held_under_the_live_sound_for_longer_than_the_history_and_fades() {
    let input = [sine(196.0, 1.0), sine(587.0, 14.0)].concat();
    for polyphony in POLYPHONIES {
        let settings = [LAYER, (FreezeFade, 1000.0), (Wander, 30.0), polyphony];
        let output = perform(&input, &settings, &[set(0.6, Freeze, 1.0), set(13.0, Freeze, 0.0)]);
        for (hertz, times, wanted) in [
            (196.0, [1.05, 1.15], -3.0),
            (196.0, [2.0, 3.0], 0.0),
            (196.0, [12.0, 13.0], 0.0),
            (587.0, [12.0, 13.0], 0.0),
            (196.0, [13.45, 13.55], -3.0),
        ] {
            assert_at_most!(
                (partial(&output, times, hertz) - wanted).abs(),
                0.7,
                "{polyphony:?} {times:?}"
            );
        }
        assert!(between(&output, 14.2, 14.9) == between(&input, 14.2, 14.9));
    }
}

#[test]
fn a_layer_is_played_by_a_key_that_was_down_before_it_began() {
    let (input, settings) = ([sine(200.0, 1.0), silence(1.0)].concat(), [LAYER, (MidiMode, 2.0)]);
    let output = perform(&input, &settings, &[press(0.2, 69), set(0.6, Freeze, 1.0)]);
    assert_at_most!((key_at(&output, 1.5) - 69.0).abs(), 0.05);
}

#[test]
fn frozen_sounds_cross_into_each_other_and_into_the_live_one_without_a_click() {
    let note = |t: f64| [200.0, 310.0, 430.0, 560.0][(t as usize).min(3)];
    let input =
        shaped(&voice(6.0, note, &[0.4]), |t| ((t - t.round()).abs() / 0.02).min(1.0).powi(2));
    let pedal = |at: f64| [set(at - 0.02, Freeze, 0.0), set(at, Freeze, 1.0)];
    let events = [pedal(0.7), pedal(1.7), pedal(2.4), pedal(2.5), pedal(2.6)];
    let output = perform(&input, &[(FreezeFade, 600.0)], events.as_flattened());
    assert!(
        [200.0, 310.0].iter().all(|&it| partial(&output, [1.85, 1.95], it) > -9.0),
        "both sound"
    );
    assert_at_most!(partial(&output, [4.0, 5.9], 430.0).abs(), 0.3);
    assert_at_most!(partial(&output, [4.0, 5.9], 560.0), -100.0, "the live sound is replaced");
    assert_at_most!(Spectrum::of(between(&output, 1.0, 4.0)).share(|hertz| hertz > 5e3), -70.0);
}

#[test]
fn a_layer_outlasts_silence() {
    let input = [chord(&[50, 57, 62, 65], 1.0), silence(3.0)].concat();
    let output = perform(&input, &[LAYER, (Polyphony, 1.0)], &[set(0.8, Freeze, 1.0)]);
    assert_at_most!(
        (level(between(&output, 3.0, 4.0)) - level(between(&output, 0.6, 0.8))).abs(),
        1.0
    );
}

#[test]
fn a_frozen_sound_outlasts_any_change_of_mode_or_fade() {
    let input = [sine(196.0, 1.0), silence(13.0)].concat();
    let states = [[0.0, 0.0], [1.0, 0.0], [0.0, 500.0], [1.0, 500.0]];
    for (from, to) in states.iter().flat_map(|from| states.map(|to| (from, to))) {
        let events =
            [set(0.6, Freeze, 1.0), set(2.0, FreezeMode, to[0]), set(2.0, FreezeFade, to[1])];
        let output = perform(&input, &[(FreezeMode, from[0]), (FreezeFade, from[1])], &events);
        for times in [[1.95, 2.15], [13.0, 14.0]] {
            assert_at_most!(partial(&output, times, 196.0).abs(), 0.5, "{from:?} to {to:?}");
        }
    }
}

#[test]
fn each_shape_of_the_lfo_keeps_to_the_beat() {
    let input = sine(hertz(84.0), 2.0);
    for (shape, wanted) in [
        (0.0, [0.71, 0.71, -0.71]),
        (1.0, [0.5, 0.5, -0.5]),
        (2.0, [-0.75, -0.25, 0.75]),
        (3.0, [0.75, 0.25, -0.75]),
        (4.0, [1.0, 1.0, -1.0]),
    ] {
        let settings = [
            (LfoTarget, 1.0),
            (LfoShape, shape),
            (LfoDepth, 100.0 / 48.0),
            (LfoSync, NoteLength::Quarter.into()),
        ];
        let output = perform(&input, &settings, &[at_tempo(0.0, 60.0, Some(7.5))]);
        for (phase, wanted) in [0.125, 0.375, 0.875].into_iter().zip(wanted) {
            assert_at_most!(
                (key_at(&output, 0.5 + phase) - 84.0 - wanted).abs(),
                0.03,
                "{shape} at {phase}"
            );
        }
    }
}

/// The times at which a square LFO rises in three seconds, to the nearest 10 ms.
fn rises(sync: NoteLength, events: &[(f64, Event)]) -> Vec<usize> {
    let settings = [
        (LfoTarget, 5.0),
        (LfoShape, 4.0),
        (LfoDepth, 100.0),
        (LfoRate, 1.25),
        (Mix, 50.0),
        (Gate, 1.0),
        (LfoSync, sync.into()),
    ];
    let output = perform(&sine(1000.0, 3.0), &settings, events);
    let is_dry: Vec<bool> = output.chunks(frames(0.01)).map(|chunk| level(chunk) > -15.0).collect();
    (1..is_dry.len()).filter(|&at| is_dry[at - 1] && !is_dry[at]).collect()
}

#[test]
fn the_lfo_follows_lengths_bars_tempo_changes_loops_and_a_stop() {
    use NoteLength::*;
    let start = at_tempo(0.0, 120.0, Some(0.0));
    assert_eq!(rises(DottedQuarter, &[start]), [75, 150, 225]);
    assert_eq!(rises(HalfTriplet, &[at_tempo(0.0, 100.0, Some(0.0))]), [80, 160, 240]);
    let waltz = Event::Transport(Transport::new(180.0, Some(4.0)).in_bars(3.0, 4.0));
    assert_eq!(rises(Bar, &[(0.0, waltz)]), [100, 200]);
    assert_eq!(rises(Half, &[start, at_tempo(1.5, 240.0, Some(3.0))]), [100, 175, 225, 275]);
    assert_eq!(rises(Half, &[start, at_tempo(1.7, 120.0, Some(0.0))]), [100, 170, 270]);
    assert_eq!(rises(Half, &[start, at_tempo(1.2, 120.0, None)]), [100, 200]);
    assert_eq!(
        rises(Off, &[at_tempo(0.0, 90.0, None), at_tempo(0.5, 90.0, Some(3.3))]),
        [50, 130, 210, 290]
    );
}

#[test]
fn a_bounce_repeats_whatever_the_block_size_and_the_target_returns_when_the_lfo_stops() {
    let bounce = |block: usize| {
        let (mut audio, (mut engine, _link)) =
            (sine(500.0, 2.0), Engine::new(Role::Effect, 1, RATE));
        let settings = [
            (LfoTarget, 1.0),
            (LfoShape, 5.0),
            (LfoDepth, 20.0),
            (LfoSync, NoteLength::Eighth.into()),
        ];
        settings.into_iter().for_each(|(it, plain)| engine.send(Event::Set(it, plain)));
        for first in (0..audio.len()).step_by(block) {
            engine.send(at_tempo(0.0, 133.0, Some(first as f64 / RATE * 133.0 / 60.0)).1);
            if first == frames(1.5) {
                engine.send(Event::Set(LfoTarget, 0.0));
            }
            engine.process(&mut [&mut audio], first..first + block);
        }
        audio
    };
    let output = bounce(100);
    assert!(output == bounce(1000));
    let keys = [0.1, 0.35, 0.55, 0.8, 1.0].map(|it| key_at(&output, it));
    assert!(keys.windows(2).all(|pair| (pair[0] - pair[1]).abs() > 0.1), "{keys:?}");
    assert_at_most!(Spectrum::of(between(&output, 1.6, 2.0)).cents_off(500.0), 8.0);
}

#[test]
fn restart_gives_half_time_and_a_reverse_on_the_beat() {
    let rising = voice(2.5, |t| hertz(72.0 + 3.0 * t), &[0.4]);
    for polyphony in POLYPHONIES {
        for speed in [0.5, -1.0] {
            let settings = [
                (Speed, speed),
                (Retrigger, 2.0),
                (Restart, NoteLength::Quarter.into()),
                polyphony,
            ];
            let output = perform(&rising, &settings, &[at_tempo(0.0, 100.0, Some(0.0))]);
            for beat in [1.2, 1.8] {
                let wanted = 72.0 + 3.0 * (beat + 0.4 * f64::from(speed));
                assert_at_most!((key_at(&output, beat + 0.4) - wanted).abs(), 0.06, "{settings:?}");
            }
            assert_at_most!(
                Spectrum::of(between(&output, 1.0, 2.0)).share(|hertz| hertz > 5e3),
                -60.0,
                "{settings:?}"
            );
        }
    }

    let (mut engine, _link) = Engine::new(Role::Instrument, 1, RATE);
    engine.play(Arc::new(tone_of(&[rising], RATE)));
    let settings = [(Source, 1.0), (Restart, NoteLength::Quarter.into())];
    settings.into_iter().for_each(|(it, plain)| engine.send(Event::Set(it, plain)));
    let mut audio = silence(1.5);
    engine.process(&mut [&mut audio], 0..usize::MAX);
    assert_at_most!((key_at(&audio, 1.2) - 72.6).abs(), 0.05);
    assert_at_most!(Spectrum::of(between(&audio, 0.2, 1.3)).share(|hertz| hertz > 5e3), -60.0);
}

#[test]
fn none_of_it_allocates() {
    let (mut engine, _link) = Engine::new(Role::Effect, 1, RATE);
    let mut audio = phrase();
    let settings = [
        KEYS,
        LAYER,
        (FreezeFade, 300.0),
        (LfoTarget, 2.0),
        (LfoDepth, 30.0),
        (Restart, 8.0),
        (Polyphony, 1.0),
    ];
    let counted = allocation_counter::measure(|| {
        settings.into_iter().for_each(|(it, plain)| engine.send(Event::Set(it, plain)));
        Setting::ALL
            .iter()
            .for_each(|&it| engine.send(Event::Map(it, Some(Pedal::new(2, [0.0, 1.0])))));
        engine.send(Event::Map(Freeze, Some(Pedal::new(1, [0.0, 1.0]))));
        for step in 0..32u8 {
            let travel = f32::from(step % 3 > 0);
            [press(0.0, 50 + step).1, Event::Controller(0, 1, travel)]
                .into_iter()
                .for_each(|it| engine.send(it));
            engine.process(
                &mut [&mut audio],
                usize::from(step) * 12_000..usize::from(step + 1) * 12_000,
            );
            std::hint::black_box(engine.status());
        }
    });
    assert_eq!(counted.count_total, 0);
}
