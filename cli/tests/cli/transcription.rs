//! Tests the notes, the key and the tuning that `untangle analyze` finds in what players really do.

use crate::TestDir;
use serde_json::Value;
use std::f64::consts::TAU;
use untangle_engine::Event;
use untangle_files::Song;
use untangle_testkit::{assert_at_most, signal::*};

const TUNE: [u8; 12] = [60, 64, 67, 65, 62, 59, 60, 67, 72, 64, 62, 60];

/// A line of `keys`, each so many `seconds` long, with slides of 20 ms and with A4 at `reference`.
fn slurred(keys: &[u8], seconds: f64, reference: f64) -> Vec<f32> {
    let key = |t: f64| {
        let (note, key) =
            ((t / seconds) as usize, |note: usize| f64::from(keys[note.min(keys.len() - 1)]));
        let arrived = ((t - seconds * note as f64) / 0.02).min(1.0);
        arrived * key(note) + (1.0 - arrived) * key(note.saturating_sub(1))
    };
    voice(seconds * keys.len() as f64, |t| up(reference, key(t) - 69.0), &saw(6))
}

/// What is printed, and the time and the key of each note that is written.
fn analysed(sound: &[f32], options: &str) -> (Value, Vec<(f64, u8)>) {
    let dir = TestDir::with(&in_a_room(sound, [0.0; 2], -70.0));
    let json = dir.run(&format!("analyze in.wav --json --midi out.mid{options}"));
    let press = |(seconds, event)| match event {
        Event::NoteOn(note, _) => Some((seconds, note.key?)),
        _ => None,
    };
    let events = Song::read(&dir.path("out.mid")).map_or(Vec::new(), |song| song.events);
    (serde_json::from_str(&json).unwrap(), events.into_iter().filter_map(press).collect())
}

fn keys(sound: &[f32], options: &str) -> Vec<u8> {
    analysed(sound, options).1.into_iter().map(|note| note.1).collect()
}

#[test]
fn slurred_sixteenths_are_all_written_unless_they_are_too_short() {
    let line = [67, 66, 67, 72, 71, 72, 64, 65, 64, 65, 64, 65];
    let (found, notes) = analysed(&slurred(&line, 0.125, 440.0), "");
    assert_eq!(notes.iter().map(|note| note.1).collect::<Vec<_>>(), line);
    assert_at_most!((found["reference_hz"].as_f64().unwrap() - 440.0).abs(), 2.0);
    let graced = slurred(&[60, 60, 60, 62, 60, 60, 60], 0.125, 440.0);
    assert_eq!(
        [keys(&graced, ""), keys(&graced, " --shortest-note 200")],
        [vec![60, 62, 60], vec![60]]
    );
}

#[test]
fn a_note_that_swells_or_beats_is_one_note() {
    let bowed = voice(2.0, |t| up(440.0, 0.9 * (TAU * 6.0 * t).sin()), &saw(6));
    assert_eq!(keys(&shaped(&bowed, |t| 0.65 + 0.3 * (TAU * 6.0 * t).sin()), ""), [69]);
    let beating = shaped(&tone(440.0, 3.0), |t| (-1.5 * t).exp() * (1.0 + 0.9 * (TAU * t).cos()));
    assert_eq!(keys(&beating, ""), [69]);
}

#[test]
fn a_string_that_is_struck_while_it_rings_gives_a_note_each_time() {
    let pluck = shaped(&tone(196.0, 0.1285), |t| (-3.0 * t).exp());
    let notes = analysed(&pluck.repeat(8), "").1;
    assert_eq!(notes.len(), 8);
    for (number, (seconds, _)) in (0u8..).zip(notes) {
        assert_at_most!((seconds - 0.1285 * f64::from(number)).abs(), 0.025);
    }
}

#[test]
fn hum_gives_no_notes_and_leaves_the_key() {
    let take = humming(&in_a_room(&slurred(&TUNE, 0.25, 440.0), [2.0, 2.0], -70.0), 60.0, -44.0);
    let (found, notes) = analysed(&take, "");
    assert_eq!(notes.iter().map(|note| note.1).collect::<Vec<_>>(), TUNE);
    assert_eq!([&found["key"], &found["scale"]], ["C", "Major"]);
    assert!(found["key_confidence"].as_f64().unwrap() > 0.6, "{found}");
}

#[test]
fn speech_has_no_key_and_no_tuning() {
    let pitch = |t: f64| up(140.0, 3.0 * (TAU * 1.3 * t).sin() + 2.0 * (TAU * 3.1 * t).sin() - t);
    let found = analysed(&voice(4.0, pitch, &saw(6)), "").0;
    assert_eq!(
        [&found["key"], &found["key_confidence"], &found["reference_hz"]],
        [&Value::Null; 3]
    );
}

#[test]
fn notes_are_named_by_the_recordings_own_tuning_or_by_the_one_that_is_given() {
    // At 452 Hz, a note that is a little sharp is nearer to the next key of 440 Hz.
    let wavering = |t: f64| f64::from(TUNE[(t / 0.25) as usize]) + 0.08 * (TAU * 1.3 * t).sin();
    let (found, notes) = analysed(&voice(3.0, |t| up(452.0, wavering(t) - 69.0), &saw(6)), "");
    assert_at_most!((found["reference_hz"].as_f64().unwrap() - 452.0).abs(), 0.3);
    assert_eq!(notes.iter().map(|note| note.1).collect::<Vec<_>>(), TUNE);

    let (found, notes) = analysed(&slurred(&TUNE, 0.25, 415.0), " --reference 415");
    assert_eq!((notes[0].1, found["key"].as_str()), (60, Some("C")));
}

#[test]
fn a_tempo_moves_the_beats_and_not_the_notes() {
    let dir = TestDir::with(&slurred(&TUNE, 0.25, 440.0));
    dir.run("analyze in.wav --midi out.mid --tempo 60");
    assert!(dir.bytes("out.mid").windows(6).any(|it| it == b"\xff\x51\x03\x0f\x42\x40"));
    let events = Song::read(&dir.path("out.mid")).unwrap().events;
    assert_at_most!((events.last().unwrap().0 - 3.0).abs(), 0.03);
}

#[test]
fn each_note_of_a_chord_is_written_at_its_attack() {
    let chords = [[50, 57, 65], [48, 55, 64]];
    let sound = [silence(0.2), chord(&chords[0], 0.6), chord(&chords[1], 0.6)].concat();
    let notes = analysed(&sound, " --reference 440").1;
    for (keys, start) in chords.iter().zip([0.2, 0.8]) {
        let is_found = |key| notes.iter().any(|it| it.1 == key && (it.0 - start).abs() < 0.04);
        assert!(keys.iter().copied().all(is_found) && notes.len() <= 7, "{notes:?}");
    }
}
