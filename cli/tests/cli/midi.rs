//! Tests playing MIDI files with `untangle play`, and writing them with `untangle analyze`.

use crate::TestDir;
use std::f64::consts::TAU;
use untangle_engine::Event;
use untangle_files::Song;
use untangle_testkit::{assert_at_most, measure::*, signal::*};

/// Builds a MIDI file with one track, in which 96 ticks are half a second. `after` is appended to
/// it.
fn file(track: &[u8], after: &[u8]) -> Vec<u8> {
    let size = (track.len() as u32 + 4).to_be_bytes();
    [&b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk"[..], &size, track, b"\0\xff\x2f\0", after].concat()
}

#[test]
fn a_file_plays_as_a_sequencer_would_play_it() {
    let dir = TestDir::with(&tone(146.0, 0.5));
    let overlap = b"\0\x90\x45\x7f\x20\x90\x45\x7f\x10\x80\x45\0\x7f\x80\x45\0";
    let range = b"\0\xb0\x65\0\0\x64\0\0\x06\x0c\0\xe0\x7f\x7f\0\x90\x39\x7f\x7f\x39\0\x20\x39\0";
    let zone = b"\0\xb0\x65\0\0\x64\x06\0\x06\x0f\0\x99\x45\x7f\x7f\x45\0";
    for (name, bytes) in [
        ("overlapping", file(overlap, b"")),
        ("padded", file(overlap, b"\0\0")),
        ("an uncounted track", file(b"", &file(overlap, b"")[14..])),
        ("a range of 12", file(range, b"")),
        ("another channel's bend", file(b"\0\xe1\x7f\x7f\0\x90\x45\x7f\x7f\x45\0", b"")),
        ("a status that outlasts a text", file(b"\0\x90\x45\x7f\0\xff\x01\x01a\x7f\x45\0", b"")),
        ("channel 10 of an MPE zone", file(zone, b"")),
    ] {
        dir.put("song.mid", bytes);
        let output = dir.render("play in.wav song.mid out.wav");
        assert!(peak(between(&output, 0.45, 0.6)) > 0.05, "{name}");
        assert_at_most!(Spectrum::of(between(&output, 0.35, 0.6)).cents_off(440.0), 0.5, "{name}");
    }
}

#[test]
fn a_key_with_too_few_releases_does_not_hang() {
    let dir = TestDir::with(&tone(146.0, 0.5));
    dir.put("song.mid", file(b"\0\x90\x45\x7f\x10\x45\x7f\x10\x45\0\x7f\x40\0", b""));
    assert_at_most!(peak(between(&dir.render("play in.wav song.mid out.wav"), 0.4, 0.8)), 1e-4);
}

#[test]
fn drums_are_left_out_with_a_word() {
    let dir = TestDir::with(&tone(146.0, 0.5));
    dir.put("song.mid", file(b"\0\x99\x24\x7f\0\x90\x45\x7f\x7f\x45\0\0\x89\x24\0", b""));
    assert!(dir.complaint("play in.wav song.mid out.wav", 0).contains("channel 10"));
    let output = dir.read("out.wav").1.remove(0);
    assert_at_most!(Spectrum::of(between(&output, 0.1, 0.6)).impurity(&[440.0]), -60.0);
}

#[test]
fn a_scala_file_tunes_the_keys() {
    let dir = TestDir::with(&tone(146.0, 0.5));
    dir.put("song.mid", file(b"\0\x90\x3d\x7f\x7f\x3d\0", b""));
    dir.put("fifths.scl", "Only fifths\n2\n3/2\n2/1\n");
    let output = dir.render("play in.wav song.mid out.wav --scl fifths.scl");
    assert_at_most!(Spectrum::of(between(&output, 0.1, 0.6)).cents_off(1.5 * up(440.0, -9.0)), 0.5);
}

#[test]
fn a_line_is_written_down_with_its_key_and_played_back_with_its_bends() {
    // A legato line with vibrato, 20 cents sharp. The last note is sung twice.
    let keys = [62, 66, 69, 67, 64, 61, 62, 62];
    let key = |t: f64| f64::from(keys[(t / 0.5) as usize]) + 0.2 + 0.4 * (TAU * 6.0 * t).sin();
    let line = voice(4.0, |t| up(440.0, key(t) - 69.0), &saw(6));
    let dir = TestDir::with(&shaped(&line, |t| (0.1 + (t - 3.5).abs() / 0.05).min(1.0)));
    assert!(dir.run("analyze in.wav --midi line.mid").contains("Likely key  D Major"));
    assert!(dir.run("analyze in.wav --json").contains("\"key\": \"D\",\n  \"scale\": \"Major\""));
    let events = Song::read(&dir.path("line.mid")).unwrap().events;
    let press = |(seconds, event)| match event {
        Event::NoteOn(note, _) => Some((seconds, note.key?)),
        _ => None,
    };
    let presses: Vec<(f64, u8)> = events.into_iter().filter_map(press).collect();
    assert_eq!(presses.iter().map(|press| press.1).collect::<Vec<_>>(), keys);
    for (index, (seconds, _)) in (0u8..).zip(presses) {
        assert_at_most!((seconds - 0.5 * f64::from(index)).abs(), 0.035, "note {index}");
    }

    dir.write("in.wav", 48_000, &[&tone(up(440.0, 0.3), 1.0)]);
    dir.run("analyze in.wav --midi line.mid --bends --force");
    let events = Song::read(&dir.path("line.mid")).unwrap().events;
    let wheel = events.iter().rfind(|event| matches!(event.1, Event::Wheel(..)));
    assert_eq!(wheel.unwrap().1, Event::Wheel(0, 0.0));
    let output = dir.render("play in.wav line.mid out.wav");
    assert_at_most!(Spectrum::of(between(&output, 0.2, 0.8)).cents_off(up(440.0, 0.3)), 0.5);
}

#[test]
fn a_presets_pedal_and_the_songs_tempo_are_followed() {
    let dir = TestDir::with(&tone(146.0, 0.5));
    dir.put(
        "song.mid",
        file(b"\0\xff\x51\x03\x1e\x84\x80\0\xb0\x0b\0\0\x90\x51\x7f\x60\x51\0", b""),
    );
    let dived = dir.render("play in.wav song.mid out.wav --preset dive-bomb");
    assert_at_most!(Spectrum::of(between(&dived, 0.3, 1.5)).cents_off(220.0), 0.5);
    // Without the pedal's preset, that controller would be the expression, and silence the note.
    dir.put("song.mid", file(b"\0\xff\x51\x03\x1e\x84\x80\0\x90\x51\x7f\x60\x51\0", b""));
    let jumping = dir.render("play in.wav song.mid out.wav --preset octave-jumps --set pitch=-18");
    assert_at_most!(Spectrum::of(between(&jumping, 1.1, 1.4)).cents_off(440.0), 0.5);
    assert_at_most!(Spectrum::of(between(&jumping, 1.6, 1.9)).cents_off(220.0), 0.5);
}

#[test]
fn a_song_that_is_cut_short_anywhere_is_refused() {
    let whole = file(b"\0\x90\x45\x7f\x7f\x45\0", b"");
    assert!(Song::parse(&whole).is_ok());
    for length in 0..whole.len() - 1 {
        assert!(Song::parse(&whole[..length]).is_err(), "{length} bytes");
    }
}

#[test]
fn harmonies_follow_the_chords_of_a_midi_file_or_a_recording() {
    let dir = TestDir::with(&tone(up(440.0, -9.0), 1.0));
    dir.put(
        "song.mid",
        file(b"\0\x90\x30\x7f\0\x34\x7f\0\x37\x7f\x60\x34\0\0\x37\0\0\x35\x7f\0\x39\x7f", b""),
    );
    dir.write(
        "guitar.wav",
        48_000,
        &[&[chord(&[48, 55, 64], 0.5), chord(&[53, 57, 60], 0.5)].concat()],
    );
    let harmony = "shift in.wav out.wav --set lead-level=0 --set harmony-1-level=100";
    // An LFO sends a file through the live engine.
    for more in [
        "--chords song.mid",
        "--chords guitar.wav",
        "--chords song.mid --set lfo-target=mix --set lfo-depth=1",
    ] {
        let output = dir.render(&format!("{harmony} {more}"));
        for (start, semitones) in [(0.3, -5.0), (0.56, -4.0)] {
            let spectrum = Spectrum::of(between(&output, start, start + 0.14));
            assert_at_most!(spectrum.cents_off(up(440.0, semitones)), 2.0, "{more} at {start}");
        }
    }
    dir.write("rest.wav", 48_000, &[&silence(0.5)]);
    assert!(
        dir.complaint(&format!("{harmony} --force --chords rest.wav"), 1)
            .contains("rest.wav: no chords")
    );
    assert!(
        dir.complaint("shift in.wav guitar.wav --force --chords guitar.wav", 1)
            .contains("guitar.wav")
    );
}
