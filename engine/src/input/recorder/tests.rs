//! How the work on a take is spread over the updates.

use super::*;
use untangle_core::render::Signal;
use untangle_testkit::RATE;
use untangle_testkit::signal::*;

#[test]
fn a_wait_is_dropped_a_little_at_a_time_while_the_take_goes_on() {
    let sound: Vec<f32> = (0..3000).map(|frame| frame as f32).collect();
    let mut tape = Tape::new(1, sound.len(), Tick::new(32));
    tape.push(2000, |_| &sound);
    let mut take = TakeProgress { dropping: Some((100, 100)), ..TakeProgress::default() };
    while !take.drop_wait(&mut tape) {
        let end = tape.end() as usize;
        tape.push(64, |_| &sound[end..]);
    }
    assert_eq!(tape.whole(0), &sound[100..2896]);
}

/// A recorder and its input. It has recorded so many `steps` of a stereo take, and analysed all but the last.
fn recording(steps: i64) -> (Recorder, Tape) {
    let (tick, sound) = (Tick::new(128), sine(100.0, 1.0));
    let blank = Blank { channels: 2, rate: 192e3, tick }.lasting(0.5);
    let (mut recorder, mut input) =
        (Recorder::new(Some(blank), Analyser::new(2, tick)), Tape::new(2, 48_000, tick));
    input.push(48_000, |_| &sound);
    for now in (0..steps).map(|step| 256 * step) {
        recorder.follow(true, &input, now);
        recorder.work(now..now + 256, &input);
    }
    recorder.follow(true, &input, 256 * steps);
    (recorder, input)
}

fn ticks_behind(recorder: &Recorder) -> usize {
    recorder.analyser.ticks_behind(&recorder.blank.as_ref().unwrap().tape)
}

#[test]
fn a_take_is_analysed_in_the_first_half_of_each_tick_unless_it_is_late() {
    let (mut recorder, input) = recording(20);
    let behind = [0, 64, 128, 192].map(|first| {
        recorder.work(5120 + first..5120 + first + 64, &input);
        ticks_behind(&recorder)
    });
    assert_eq!(behind, [1, 1, 0, 0]);
    recorder.follow(true, &input, 5120 + 384);
    recorder.work(0..256, &input);
    assert_eq!(ticks_behind(&recorder), 0);
}

#[test]
fn the_analyser_is_cleared_in_several_turns_before_a_take_is_analysed() {
    let (mut recorder, input) = recording(1);
    recorder.work(0..64, &input);
    assert_eq!(ticks_behind(&recorder), 2);
    recorder.work(64..128, &input);
    assert_eq!(ticks_behind(&recorder), 1);
}

const STEP: i64 = 64;

/// A recorder whose blank lasts so many `seconds`, and still holds an earlier, loud take. And `sound` as its input.
fn ready_for(sound: &[f32], seconds: f64) -> (Recorder, Tape) {
    let tick = Tick::new(32);
    let mut blank = Blank { channels: 1, rate: RATE, tick }.lasting(seconds);
    let (tape, earlier) = (&mut Arc::get_mut(&mut blank).unwrap().tape, vec![1.0; frames(seconds)]);
    tape.push(earlier.len(), |_| &earlier);
    tape.clear();
    let mut input = Tape::new(1, sound.len(), tick);
    input.push(sound.len(), |_| sound);
    (Recorder::new(Some(blank), Analyser::new(1, tick)), input)
}

/// Captures until the first update at which `ends` says so. Returns the tone, that update's frame, and the seconds
/// from then until the tone came.
fn capture(
    sound: &[f32],
    seconds: f64,
    ends: impl Fn(&Recorder, i64) -> bool,
) -> (Arc<Tone>, usize, f64) {
    let ((mut recorder, input), mut end) = (ready_for(sound, seconds), None);
    for now in (0..input.end()).step_by(STEP as usize) {
        end = end.or(ends(&recorder, now).then_some(now));
        if let Some(tone) = recorder.follow(end.is_none(), &input, now) {
            let end = end.unwrap_or(now);
            return (tone, end as usize, (now - end) as f64 / RATE);
        }
        if recorder.has_work() {
            recorder.work(now..now + STEP, &input);
        }
    }
    panic!("nothing was captured")
}

fn swell() -> Vec<f32> {
    let swell = shaped(&tone(220.0, 2.0), |t| 10f64.powf(-3.5 + 3.0 * t.min(1.0)));
    in_a_room(&swell, [1.0, 0.0], -75.0)
}

fn is_followed_by_silence(tone: &Tone) -> bool {
    tone.tape.window(0, tone.tape.end() - 1, 13_000)[1..].iter().all(|&sample| sample == 0.0)
}

#[test]
fn a_take_that_ends_while_its_wait_is_dropped_waits_for_that_and_gains_no_sound() {
    let sound = swell();
    let (tone, end, late) = capture(&sound, 3.0, |recorder, _| recorder.is_dropping());
    assert!((0.06..0.25).contains(&late), "{late}");
    assert!(tone.frames() < frames(0.42) && sound[..end].ends_with(&tone.tape.whole(0)[200..]));
    assert!(is_followed_by_silence(&tone));
}

#[test]
fn a_wait_that_almost_fills_the_tape_is_dropped_without_losing_a_frame() {
    let sound = swell();
    let (_, found, _) = capture(&sound, 3.0, |recorder, _| recorder.is_dropping());
    let (tone, end, _) = capture(&sound, found as f64 / RATE, |_, now| now >= 115_200);
    assert!(tone.frames() > frames(1.0) && sound[..end].ends_with(&tone.tape.whole(0)[200..]));
}

#[test]
fn an_earlier_take_is_wiped_while_a_new_one_grows_so_that_only_a_brief_one_waits() {
    for (end, is_late) in [(640, true), (4800, false)] {
        let (tone, _, late) = capture(&tone(220.0, 0.3), 1.0, |_, now| now >= end);
        assert_eq!((late > 0.0, tone.frames() as i64), (is_late, end));
        assert!(is_followed_by_silence(&tone));
    }
}

#[test]
fn a_long_take_that_ends_as_its_floor_is_found_waits_until_it_is_judged_again() {
    let sound = &in_a_room(&tone(220.0, 3.0), [0.0, 1.5], -70.0);
    let knows_floor =
        |it: &Recorder, _| it.blank.as_ref().unwrap().tape.track.first_floor.is_some();
    let (tone, _, late) = capture(sound, 5.0, knows_floor);
    assert!((0.015..0.03).contains(&late), "{late}");
    assert!((tone.frames() as f64 / RATE - 3.04).abs() < 0.03, "{}", tone.frames());
}

#[test]
fn a_kept_sound_comes_once_it_is_all_analysed_and_ends_in_silence() {
    for frame in [2000, 20_000] {
        let source = Tone::new(&[tone(220.0, 0.5)], RATE, Tick::new(32));
        let (mut recorder, _) = ready_for(&[], 1.0);
        recorder.begin_keeping(&source.tape, frame);
        let mut ticks = (0..1000).map(|tick| 32 * tick);
        let kept = ticks.find_map(|now| {
            recorder.work(now..now + 32, &source.tape);
            recorder.take_kept()
        });
        let kept = kept.unwrap();
        assert_eq!(recorder.analyser.ticks_behind(&kept.tape), 0);
        assert!(is_followed_by_silence(&kept), "{frame}");
    }
}
