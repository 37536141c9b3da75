//! MIDI Out, on lines whose notes are known.

use crate::hertz;
use std::f64::consts::TAU;
use untangle_engine::{Engine, Event, Role, Sent, Setting, Setting::*};
use untangle_testkit::{RATE, assert_at_most, signal::*};

/// Each event, with the second of the input that it belongs to once the latency is taken off.
fn sent(
    input: &[f32],
    settings: &[(Setting, f32)],
    change: Option<(f64, Setting, f32)>,
    block: usize,
) -> Vec<(f64, Event)> {
    let (mut engine, _link) = Engine::new(Role::Effect, 1, RATE);
    [(MidiOut, 1.0)]
        .iter()
        .chain(settings)
        .for_each(|&(it, plain)| engine.send(Event::Set(it, plain)));
    let (mut audio, mut events) = (input.to_vec(), Vec::new());
    for first in (0..audio.len()).step_by(block) {
        if let Some((_, setting, plain)) = change.filter(|it| frames(it.0) == first) {
            engine.send(Event::Set(setting, plain));
        }
        let end = audio.len().min(first + block);
        engine.process(&mut [&mut audio], first..end);
        while let Some(Sent { ago, event }) = engine.take_midi() {
            assert!((1..=end - first).contains(&ago), "it belongs to another block");
            events.push(((end - ago) as f64 / RATE - engine.latency() as f64 / RATE, event));
        }
    }
    events
}

#[derive(Debug)]
struct Note {
    key: u8,
    start: f64,
    end: f64,
    velocity: f32,
}

/// Fails if a note never ends, or if a key is pressed while it is down.
fn pair(events: &[(f64, Event)]) -> Vec<Note> {
    let mut notes: Vec<Note> = Vec::new();
    for &(time, event) in events {
        let (Event::NoteOn(address, _) | Event::NoteOff(address)) = event else { continue };
        let key = address.key.unwrap();
        match (event, notes.iter_mut().find(|note| note.key == key && note.end.is_nan())) {
            (Event::NoteOn(_, velocity), None) => {
                notes.push(Note { key, start: time, end: f64::NAN, velocity })
            }
            (Event::NoteOff(_), Some(note)) => note.end = time,
            _ => panic!("key {key} is out of turn: {events:?}"),
        }
    }
    assert!(notes.iter().all(|note| note.end >= note.start), "a note hangs: {events:?}");
    notes
}

/// The notes of a sound that is played in a room, half a second after the start.
fn notes(sound: &[f32], settings: &[(Setting, f32)]) -> Vec<Note> {
    pair(&sent(&in_a_room(sound, [0.5, 0.3], -70.0), settings, None, 480))
}

fn keys(sound: &[f32], settings: &[(Setting, f32)]) -> Vec<u8> {
    notes(sound, settings).iter().map(|note| note.key).collect()
}

fn sung(seconds: f64, key: impl Fn(f64) -> f64) -> Vec<f32> {
    voice(seconds, |t| hertz(key(t)), &saw(6))
}

#[test]
fn a_note_begins_and_ends_with_its_delayed_sound_and_has_its_level() {
    let note = |key, gain| {
        [shaped(&voice(0.3, |_| up(440.0, key), &[1.0]), |_| gain), silence(0.2)].concat()
    };
    let found = notes(&[note(7.0, 0.5), note(12.0, 0.05)].concat(), &[]);
    assert_eq!(found.len(), 2);
    for (note, (key, start, velocity)) in found.iter().zip([(76, 0.5, 0.9), (81, 1.0, 0.566)]) {
        assert_eq!(note.key, key);
        assert_at_most!((note.start - start).abs(), 0.001, "{note:?}");
        assert_at_most!((note.end - start - 0.3).abs(), 0.02, "{note:?}");
        assert_at_most!(f64::from(note.velocity - velocity).abs(), 0.01, "{note:?}");
    }
}

#[test]
fn notes_are_tuned_to_the_scale_and_named_by_reference() {
    let line = sung(0.9, |t| [60.2, 62.6, 66.3][(t / 0.3) as usize]);
    assert_eq!(keys(&line, &[]), [60, 63, 66]);
    assert_eq!(keys(&line, &[(KeyScale, 1.0)]), [60, 62, 67]);
    assert_eq!(keys(&line, &[(Reference, 415.3), (KeyScale, 14.0)]), [61, 64, 67]);
}

#[test]
fn vibrato_starts_no_note_and_a_trill_or_a_slow_slide_does() {
    for (depth, rate) in [(0.5, 5.0), (1.0, 5.5), (1.0, 7.0)] {
        let swelling =
            |t: f64| 60.0 + depth * (TAU * rate * t).sin() * (4.0 * t - 0.6).clamp(0.0, 1.0);
        assert_eq!(keys(&sung(2.0, swelling), &[]), [60], "{depth} at {rate}");
    }
    assert_eq!(keys(&sung(0.75, |t| 64.0 + (t / 0.125).floor() % 2.0), &[]), [64, 65].repeat(3));
    for top in [1.0, 0.7] {
        let slide = sung(1.2, |t| 60.0 + top * (5.0 * t - 1.5).clamp(0.0, 1.0));
        assert_eq!(keys(&slide, &[]), [60, 61], "{top}");
    }
}

#[test]
fn a_breathy_note_and_one_that_never_settles_are_still_notes() {
    assert_eq!(keys(&mixed(&sung(0.07, |_| 69.0), 0.9, &noise(0.07, 1)), &[]), [69]);
    let restless = sung(0.6, |t| 84.0 + 0.4 * (TAU * 40.0 * t).sin());
    assert_eq!(keys(&mixed(&restless, 0.3, &noise(0.6, 1)), &[]), [84]);
}

#[test]
fn a_restruck_string_is_a_new_note_and_a_swell_is_not() {
    let strike = |seed| {
        mixed(
            &shaped(&tone(220.0, 0.25), |t| (-4.0 * t).exp()),
            1.0,
            &shaped(&noise(0.25, seed), |t| (-150.0 * t).exp()),
        )
    };
    assert_eq!(keys(&[strike(1), strike(2), strike(3)].concat(), &[]), [57; 3]);
    assert_eq!(
        keys(&shaped(&tone(220.0, 1.5), |t| 0.65 + 0.35 * (TAU * 6.0 * t).cos()), &[]),
        [57]
    );
}

#[test]
fn a_note_that_dies_away_ends_once() {
    let found = notes(&shaped(&tone(440.0, 2.0), |t| (-3.45 * t).exp()), &[]);
    assert!(matches!(found[..], [Note { end: 1.45..1.55, .. }]), "{found:?}");
}

#[test]
fn hum_and_consonants_start_no_note_and_a_quiet_bass_does() {
    let syllables =
        [noise(0.15, 1), sung(0.3, |_| 57.0), noise(0.15, 2), silence(0.4), noise(0.1, 3)].concat();
    for (mains, hiss) in [(50.0, -90.0), (60.0, -55.0), (120.0, -60.0)] {
        let take = humming(&in_a_room(&syllables, [1.5, 1.0], hiss), mains, -45.0);
        let found = pair(&sent(&take, &[], None, 480));
        assert!(
            matches!(found[..], [Note { key: 57, start: 1.65..1.7, .. }]),
            "{mains}: {found:?}"
        );
    }
    // The first is at the pitch of hum, but has risen out of the room. The second has no room before it.
    assert_eq!(keys(&shaped(&tone(100.0, 0.4), |_| 0.03), &[]), [43]);
    let at_once = [shaped(&tone(110.0, 0.4), |_| 0.03), silence(0.1)].concat();
    assert_eq!(pair(&sent(&at_once, &[], None, 480))[0].key, 45);
}

#[test]
fn each_note_of_a_chord_is_sent_and_lasts_as_long_as_it_rings() {
    for chord_keys in [&[60, 64, 67][..], &[52, 59], &[43, 50, 59], &[50, 57, 65]] {
        let mut found = notes(&chord(chord_keys, 1.0), &[]);
        found.sort_by_key(|note| note.key);
        assert_eq!(found.iter().map(|note| note.key).collect::<Vec<_>>(), chord_keys);
        assert!(
            found.iter().all(|it| it.start < 0.65 && (1.4..1.6).contains(&it.end)),
            "{found:?}"
        );
    }
}

#[test]
fn a_chord_is_the_same_at_any_block_size_and_has_no_bends() {
    let input = in_a_room(&chord(&[50, 57, 65], 0.6), [0.2, 0.3], -70.0);
    let events = sent(&input, &[(MidiOut, 2.0)], None, 480);
    assert_eq!((pair(&events).len(), &events), (3, &sent(&input, &[(MidiOut, 2.0)], None, 37)));
    let mut later = events.iter().filter(|it| (0.35..0.75).contains(&it.0));
    assert!(later.all(|it| !matches!(it.1, Event::Wheel(..))), "{events:?}");
}

#[test]
fn with_polyphony_off_one_note_sounds_at_a_time_and_none_that_was_not_played() {
    for chord_keys in [&[60, 64, 67][..], &[52, 59], &[40, 47, 52, 56, 59, 64], &[50, 57, 62, 65]] {
        let found = notes(&chord(chord_keys, 1.5), &[(Polyphony, 0.0)]);
        assert!(found.iter().all(|it| chord_keys.contains(&it.key)), "{chord_keys:?}: {found:?}");
        assert!(found.windows(2).all(|pair| pair[0].end <= pair[1].start), "{found:?}");
    }
}

#[test]
fn a_loud_low_note_is_sent_with_no_wrong_key_before_it() {
    for key in [28, 31, 33] {
        let pluck = voice(0.6, |_| hertz(key), &saw(30));
        assert_eq!(keys(&shaped(&pluck, |t| (-2.0 * t).exp()), &[]), [key]);
    }
}

#[test]
fn a_note_that_takes_a_moment_to_speak_is_sent_as_loudly_as_it_gets() {
    let velocity = |rise: f64| {
        notes(&shaped(&tone(330.0, 0.4), |t| (t / rise).min(1.0).powi(2)), &[])[0].velocity
    };
    for rise in [0.03, 0.08] {
        assert_at_most!(f64::from(velocity(0.002) - velocity(rise)), 0.12, "{rise} s");
    }
}

#[test]
fn bends_follow_the_tuned_pitch_whatever_the_block_size() {
    let bent = in_a_room(&sung(1.0, |t| 69.0 + 0.4 * t), [0.5, 0.3], -70.0);
    for (correction, share) in [(0.0, 1.0), (100.0, 0.0)] {
        let settings = [(MidiOut, 2.0), (Correction, correction), (CorrectionTime, 0.0)];
        let events = sent(&bent, &settings, None, 480);
        assert_eq!((pair(&events).len(), &events), (1, &sent(&bent, &settings, None, 37)));
        let bend = |it: &(f64, Event)| {
            if let Event::Wheel(0, bend) = it.1 { Some(2.0 * bend) } else { None }
        };
        let latest = events.iter().filter(|it| it.0 < 1.25).rev().find_map(bend).unwrap();
        assert_at_most!((f64::from(latest) - 0.3 * share).abs(), 0.025, "{correction}");
    }
}

#[test]
fn a_note_and_its_bend_end_on_bypass_and_on_a_change_of_mode() {
    for (setting, plain, ends) in [(Bypass, 1.0, 0.5..0.51), (MidiOut, 0.0, 0.5..0.51)] {
        let events = sent(
            &sung(ends.end + 0.1, |_| 69.3),
            &[(MidiOut, 2.0)],
            Some((0.5, setting, plain)),
            480,
        );
        assert!(ends.contains(&pair(&events)[0].end), "{setting:?}");
        assert_eq!(events.last().unwrap().1, Event::Wheel(0, 0.0));
    }
    assert_eq!(sent(&tone(440.0, 0.3), &[(MidiOut, 0.0)], None, 480), []);
}

#[test]
fn nothing_is_allocated_and_the_last_note_ends_even_if_no_event_is_taken() {
    let (mut engine, _link) = Engine::new(Role::Effect, 1, RATE);
    engine.send(Event::Set(MidiOut, 2.0));
    let mut audio = sung(12.0, |t| 69.0 + 0.4 * (TAU * 6.0 * t).sin());
    let counted = allocation_counter::measure(|| engine.process(&mut [&mut audio], 0..usize::MAX));
    let events: Vec<_> =
        std::iter::from_fn(|| engine.take_midi()).map(|it| (0.0, it.event)).collect();
    assert_eq!((counted.count_total, pair(&events).len()), (0, 1));
}

#[test]
fn notes_and_the_key_are_still_heard_long_into_a_freeze() {
    let line =
        sung(14.0, |t| if t < 10.0 { 61.0 } else { [67.0, 71.0, 74.0, 67.0][t as usize - 10] });
    let events = sent(&[line.clone(), silence(0.3)].concat(), &[], Some((0.5, Freeze, 1.0)), 480);
    let starts: Vec<f64> = pair(&events).iter().map(|note| note.start.round()).collect();
    assert_eq!(starts, [0.0, 10.0, 11.0, 12.0, 13.0]);

    let (mut engine, _link) = Engine::new(Role::Effect, 1, RATE);
    engine.send(Event::Set(Freeze, 1.0));
    engine.process(&mut [&mut line.clone()], 0..frames(10.0));
    engine.forget_sung();
    engine.process(&mut [&mut line.clone()], frames(10.0)..usize::MAX);
    let guess = engine.sung().guess(untangle_core::Hertz(440.0));
    assert_eq!(guess.map(|guess| guess.key), Some(untangle_engine::Key::G));
}
