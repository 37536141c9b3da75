//! Takes, as the engine streams them out, from a microphone or a pickup with hiss and hum around each note.

use std::sync::Arc;
use untangle_engine::{Address, Engine, Event, Role, Setting::*, Settings, Tone};
use untangle_files::{Analysed, Audio, Take};
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

/// The take of `input` from `start` seconds on, if it is gathered at this interval.
fn take(input: &[f32], start: f64, interval: f64) -> Take {
    let (mut engine, mut link) = Engine::new(Role::Effect, 1, RATE);
    let (mut audio, mut take) = (input.to_vec(), Take::new(&link));
    engine.process(&mut [&mut audio], 0..frames(start));
    engine.send(Event::Set(Capture, 1.0));
    for block in audio[frames(start)..].chunks_mut(frames(interval)) {
        engine.process(&mut [block], 0..usize::MAX);
        assert!(take.gather(&mut link).is_none(), "it ended early");
    }
    engine.send(Event::Set(Capture, 0.0));
    take.gather(&mut link).expect("it ends with no further block")
}

fn captured(input: &[f32], start: f64) -> Option<Arc<Tone>> {
    take(input, start, 0.1).trimmed(&Settings::default()).map(|audio| Analysed::new(&audio).tone)
}

#[test]
fn a_take_of_more_than_half_a_minute_loses_no_frame() {
    let sound = [tone(300.0, 2.0), sine(200.0, 40.0)].concat();
    let kept = captured(&[silence(0.5), sound.clone()].concat(), 0.1).unwrap();
    let kept = kept.samples().next().unwrap();
    let lead = kept.iter().position(|&x| x != 0.0).unwrap() - 1;
    assert_at_most!(residue(&kept[lead..][..sound.len()], &sound), -200.0);
}

#[test]
fn a_take_that_was_not_gathered_in_time_says_so() {
    let sound = sine(200.0, 12.0);
    assert_eq!([9.0, 12.0].map(|interval| take(&sound, 0.0, interval).has_gap), [false, true]);
}

#[test]
fn a_slip_of_the_foot_replaces_nothing() {
    assert!(captured(&tone(300.0, 0.505), 0.5).is_none());
}

#[test]
fn capture_keeps_the_note_and_not_the_wait_around_it() {
    for (name, gain, hiss, hum) in [
        ("faint hiss", 1.0, -85.0, -200.0),
        ("loud hiss", 1.0, -45.0, -200.0),
        ("hum", 1.0, -70.0, -45.0),
        ("a quiet player", 0.01, -95.0, -200.0),
    ] {
        let room = in_a_room(&shaped(&faded_tone(220.0, 1.0), |_| gain), [2.0, 2.0], hiss);
        let tone = captured(&humming(&room, 50.0, hum), 0.1).unwrap();
        let samples = tone.samples().next().unwrap();
        assert_at_most!((samples.len() as f64 / RATE - 1.03).abs(), 0.04, "{name}");
        assert!(peak(between(samples, 0.0, 0.03)) > 0.2 * gain, "{name}: it is late");
        assert_at_most!(
            peak(between(samples, 0.0, 0.001)),
            0.1 * gain,
            "{name}: its attack is cut"
        );
    }
}

#[test]
fn capture_drops_a_wait_in_which_the_hum_began() {
    // A guitarist presses Capture, turns up the guitar, and plays a second later.
    let turned_up = humming(&[silence(1.0), faded_tone(220.0, 1.0)].concat(), 50.0, -60.0);
    let tone = captured(&in_a_room(&turned_up, [1.0, 0.0], -78.0), 0.1).unwrap();
    assert_at_most!((tone.frames() as f64 / RATE - 1.03).abs(), 0.04);
}

#[test]
fn a_swell_is_captured_whole_however_soon_it_is_cut_off() {
    let swell = shaped(&faded_tone(220.0, 1.0), |t| 10f64.powf(-3.5 + 3.0 * t));
    let input = in_a_room(&swell, [1.0, 0.0], -75.0);
    for end in (0..12).map(|step| frames(1.25 + 0.04 * f64::from(step))) {
        let Some(tone) = captured(&input[..end], 0.1) else { continue };
        assert!(input[..end].ends_with(&tone.samples().next().unwrap()[200..]), "{end}");
    }
    assert_at_most!(captured(&input, 0.1).unwrap().frames() as f64 / RATE, 1.0);
}

#[test]
fn capture_keeps_a_quiet_note_before_a_loud_one() {
    let line =
        [shaped(&faded_tone(220.0, 0.6), |_| 0.05), silence(0.2), faded_tone(330.0, 0.6)].concat();
    let tone = captured(&in_a_room(&line, [1.0, 1.0], -80.0), 0.1).unwrap();
    assert_at_most!((tone.frames() as f64 / RATE - 1.43).abs(), 0.04);
}

#[test]
fn a_take_of_the_room_alone_replaces_nothing() {
    assert!(captured(&in_a_room(&[], [2.0, 0.0], -60.0), 0.1).is_none());
}

#[test]
fn a_tone_that_was_cut_from_a_note_starts_without_a_click() {
    let cut = |start| between(&sine(220.0, 1.0), start, 1.0).to_vec();
    for start in [0.301, 0.3035] {
        let loaded = Analysed::new(&Audio { rate: RATE, channels: vec![cut(start)] }).tone;
        for tone in [captured(&sine(220.0, 1.0), start).unwrap(), loaded] {
            let ((mut engine, _link), mut audio) =
                (Engine::new(Role::Instrument, 1, RATE), silence(0.3));
            engine.play(tone);
            [(Source, 1.0), (Gate, 1.0)]
                .into_iter()
                .for_each(|(it, plain)| engine.send(Event::Set(it, plain)));
            engine.process(&mut [&mut audio], 0..frames(0.1));
            engine.send(Event::NoteOn(Address::new(0, 60), 1.0));
            engine.process(&mut [&mut audio], frames(0.1)..usize::MAX);
            assert!(peak(between(&audio, 0.1, 0.12)) > 0.3);
            assert_at_most!(click(&audio), -60.0, "at {start} s");
        }
    }
}
