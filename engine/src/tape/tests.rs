//! The tape and its track against known right answers. Each sample tells which frame it is.

use super::track::Track;
use super::{Mark, NoteSpan, Tape, clean, is_silent};
use crate::units::{HIGHEST_RATE, Tick};
use std::ops::Range;
use untangle_core::render::{RUN, Signal, TOP_SPEED};
use untangle_testkit::assert_at_most;

fn tick() -> Tick {
    Tick::new(32)
}

/// Frame 0 is 1 on the left and −1 on the right, and so on, so that none is silent.
fn numbers(channel: usize, frames: Range<i64>) -> Vec<f32> {
    frames.map(|frame| (frame + 1) as f32 * [1.0, -1.0][channel]).collect()
}

fn record(tape: &mut Tape, frames: i64) {
    for _ in 0..frames / 100 {
        push(tape, 100);
    }
    push(tape, frames % 100);
}

fn push(tape: &mut Tape, frames: i64) {
    let block = [0, 1].map(|channel| numbers(channel, tape.end()..tape.end() + frames));
    tape.push(frames as usize, |channel| &block[channel]);
}

fn recorded(capacity: usize, frames: i64) -> Tape {
    let mut tape = Tape::new(2, capacity, tick());
    record(&mut tape, frames);
    tape
}

fn copied(tape: &Tape, frames: Range<i64>) -> Vec<f32> {
    let mut out = vec![f32::NAN; frames.clone().count()];
    tape.copy(1, frames.start, &mut out);
    out
}

#[track_caller]
fn assert_holds(tape: &Tape, frames: Range<i64>) {
    for channel in 0..2 {
        let window = tape.window(channel, frames.start, frames.clone().count());
        assert!(window == numbers(channel, frames.clone()), "{frames:?} of channel {channel}");
    }
}

#[test]
fn the_latest_frames_are_read_in_one_piece_wherever_the_ring_wraps() {
    let (mut tape, mut random) = (recorded(1000, 1000), fastrand::Rng::with_seed(1));
    assert_eq!((tape.channels(), tape.capacity(), tape.end()), (2, 1000, 1000));
    while tape.end() < 100_000 {
        push(&mut tape, random.i64(0..400));
        assert_holds(&tape, tape.end() - 1000..tape.end());
    }
}

#[test]
fn a_window_holds_a_run_at_the_top_speed_or_a_period_of_twenty_hertz() {
    for (rate, length) in [(8e3, TOP_SPEED * RUN as f64), (HIGHEST_RATE, HIGHEST_RATE / 20.0)] {
        let (mut tape, length) =
            (Tape::new(2, length as usize, Tick::audible(rate)), length as i64);
        record(&mut tape, length);
        for _ in 0..40 {
            record(&mut tape, length / 7);
            assert_holds(&tape, tape.end() - length..tape.end());
        }
    }
}

#[test]
fn there_is_silence_before_the_start_and_from_the_end_on() {
    let young = recorded(1000, 500);
    assert_eq!(young.window(0, -2, 4), [0.0, 0.0, 1.0, 2.0]);
    let old = recorded(1000, 50_000);
    for first in [-40_000, -4, 50_000, 60_000] {
        assert_eq!(old.window(0, first, 4), [0.0; 4], "{first}");
    }
}

#[test]
fn a_copy_has_silence_where_the_tape_has_no_frames() {
    assert_eq!(copied(&recorded(1000, 2), -2..4), [0.0, 0.0, -1.0, -2.0, 0.0, 0.0]);
    let wanted = [vec![0.0; 10], numbers(1, 49_000..50_000), vec![0.0; 10]].concat();
    assert_eq!(copied(&recorded(1000, 50_000), 48_990..50_010), wanted);
}

#[test]
fn a_cleared_tape_has_nothing_of_its_old_sound() {
    let mut tape = recorded(1000, 50_000);
    tape.track.add(Mark::exact(100.0), 49_000, 0);
    tape.track.add_onset(49_500);
    tape.track.add(Mark::exact(100.0), 50_000, 0);
    tape.clear();
    assert_eq!((tape.end(), tape.track.onsets().count()), (0, 0));
    assert_eq!(tape.track.mark(0, NoteSpan::default()), Mark::silent(tick()));
    push(&mut tape, 2);
    assert_eq!(tape.window(0, -998, 1000), [vec![0.0; 998], vec![1.0, 2.0]].concat());
}

#[test]
fn any_length_of_one_tape_is_appended_to_another() {
    let (from, mut to) = (recorded(40_000, 100_000), recorded(50_000, 3));
    to.append(&from, 61_000..99_999);
    assert!(to.whole(1) == [numbers(1, 0..3), numbers(1, 61_000..99_999)].concat());
}

#[test]
fn the_peak_is_of_all_channels_and_the_power_leaves_out_an_offset() {
    let (mut tape, sound) =
        (Tape::new(2, 4, tick()), [[0.75, 0.25, 0.75, 0.25], [0.0, -1.0, 0.0, -1.0]]);
    tape.push(4, |channel| &sound[channel]);
    assert_eq!([tape.peak(0..1), tape.peak(0..4)], [0.75, 1.0]);
    assert_eq!(tape.power(0, 4), (0.25 * 0.25 + 0.5 * 0.5) / 2.0);
}

#[test]
fn cleaning_leaves_any_sound_and_silences_what_is_none() {
    for sound in [1.0, -1.0, 10.0, -1e-9] {
        assert_eq!(clean(sound), sound);
    }
    for fault in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, -1e9, 1e-30, f32::MIN_POSITIVE] {
        assert_eq!(clean(fault), 0.0, "{fault}");
    }
}

#[test]
fn one_sample_anywhere_breaks_a_silence() {
    assert!(is_silent(&[]) && is_silent(&[0.0, -0.0]));
    for frame in 0..70 {
        let mut samples = [0.0; 70];
        samples[frame] = -1e-9;
        assert!(!is_silent(&samples), "{frame}");
    }
}

/// The frame of the estimate of this number.
fn hops(count: i64) -> i64 {
    count * tick().hop() as i64
}

fn track() -> Track {
    Track::new(hops(100) as usize, tick())
}

/// Adds an estimate for each of these hops, as the tracker does.
fn hear(track: &mut Track, numbers: Range<i64>, period: impl Fn(i64) -> f32) {
    numbers.for_each(|hop| track.add(Mark::exact(period(hop)), hops(hop), hops(hop)));
}

fn period_at(track: &Track, frame: i64) -> f32 {
    track.mark(frame, track.note(frame)).period
}

#[test]
fn a_frame_has_the_nearest_mark_however_often_the_track_has_wrapped() {
    let mut track = track();
    hear(&mut track, 0..1000, |hop| hop as f32);
    for hop in 900..1000 {
        for off in [-hops(1) / 3, 0, hops(1) / 3] {
            assert_eq!(period_at(&track, hops(hop) + off), hop as f32);
        }
    }
    assert_eq!(period_at(&track, hops(2000)), 999.0);
}

#[test]
fn a_better_estimate_replaces_earlier_ones_but_none_of_the_last_note() {
    let mut track = track();
    hear(&mut track, 0..10, |_| 100.0);
    track.add(Mark::exact(200.0), hops(10), hops(6));
    assert_eq!([5, 6, 10].map(|hop| period_at(&track, hops(hop))), [100.0, 200.0, 200.0]);
    track.add_onset(hops(12) + 5);
    track.add(Mark::exact(300.0), hops(20), 0);
    assert_eq!([5, 12, 13].map(|hop| period_at(&track, hops(hop))), [100.0, 200.0, 300.0]);
}

#[test]
fn a_glide_is_carried_on_between_and_past_the_marks_but_not_far() {
    let mut track = track();
    track.add(Mark { glide: 1e-5, ..Mark::exact(200.0) }, 1000, 0);
    for (frame, period) in [(300, 198.6), (1000, 200.0), (1500, 201.0)] {
        let mark = track.mark(frame, NoteSpan::default());
        assert_at_most!(f64::from(mark.period - period).abs(), 0.002, "{frame}");
        assert_eq!(mark.leap, mark.period);
    }
    let semitones = 12.0 * (period_at(&track, 1_000_000) / 200.0).log2();
    assert!((0.1..1.0).contains(&semitones), "{semitones}");
}

#[test]
fn a_new_note_has_no_pitch_until_one_is_heard_and_the_old_one_keeps_its_own() {
    let mut track = track();
    track.add(Mark { glide: 1e-6, ..Mark::exact(100.0) }, hops(4), 0);
    track.add_onset(hops(10));
    let [old, new] = [9, 11].map(|hop| track.mark(hops(hop), track.note(hops(hop))));
    assert!(old.is_pitched() && !old.is_noise(), "{old:?}");
    assert!(!new.is_pitched() && new.is_noise() && new.period == 100.0, "{new:?}");
}

#[test]
fn a_mark_comes_from_within_its_note_wherever_the_onset_falls() {
    for onset in hops(10)..hops(11) {
        let mut track = track();
        hear(&mut track, 0..10, |_| 100.0);
        track.add_onset(onset);
        track.add(Mark::exact(200.0), hops(20), 0);
        let (old, new) = (track.note(onset - 1), track.note(onset));
        for frame in [0, onset - 1, onset, hops(30)] {
            let periods = [old, new].map(|note| track.mark(frame, note).period);
            assert_eq!(periods, [100.0, 200.0], "frame {frame}, onset {onset}");
        }
    }
}

#[test]
fn a_note_lasts_from_its_onset_to_the_frame_before_the_next() {
    let mut track = track();
    assert_eq!(track.note(500), NoteSpan::default());
    [1000, 2000].into_iter().for_each(|onset| track.add_onset(onset));
    for (frame, onset, next) in [
        (999, None, Some(1000)),
        (1000, Some(1000), Some(2000)),
        (1999, Some(1000), Some(2000)),
        (2000, Some(2000), None),
    ] {
        assert_eq!(track.note(frame), NoteSpan { onset, next }, "{frame}");
    }
}

#[test]
fn a_long_roll_keeps_every_onset_that_is_on_the_tape_and_allocates_nothing() {
    let (mut track, apart) = (track(), 480);
    let counted =
        allocation_counter::measure(|| (0..=500).for_each(|hit| track.add_onset(hit * apart)));
    assert_eq!(counted.count_total, 0);
    for hit in 500 - hops(100) / apart..=500 {
        assert_eq!(track.note(hit * apart + 1).onset, Some(hit * apart));
    }
}

#[test]
fn a_moment_of_room_before_a_stored_tone_belongs_to_its_first_note() {
    for (first, onset) in [(200, Some(200)), (5000, None)] {
        let mut track = track();
        [first, 8000].into_iter().for_each(|onset| track.add_onset(onset));
        track.close(10_000);
        assert_eq!(track.note(0).onset, onset);
    }
}

#[test]
fn a_closed_track_has_marks_up_to_its_end_that_can_be_corrected() {
    let (mut track, end) = (track(), hops(20) - 1);
    hear(&mut track, 0..10, |_| 100.0);
    track.close(end);
    assert!(track.marks().iter().all(|mark| *mark == Mark::exact(100.0)));
    track.marks_mut().fill(Mark::exact(50.0));
    assert!((0..=end).all(|frame| period_at(&track, frame) == 50.0));
}

#[test]
fn a_moments_period_is_interpolated_and_used_only_within_its_note() {
    let (mut track, mark) = (track(), Mark::exact(200.0));
    let inflection = |frame: i64| 198.0 + frame as f32 / 1000.0;
    // The moments are further apart than the marks, and fall between them.
    (0..12).map(|step| 50 + 300 * step).for_each(|at| track.add_moment(inflection(at), at));
    for frame in (200..3300).step_by(70) {
        let sharp = track.sharpened(mark, frame);
        assert_at_most!(f64::from(sharp.period - inflection(frame)).abs(), 0.03, "{frame}");
        assert_eq!(sharp.leap, mark.leap);
    }
    let gliding = track.sharpened(Mark { glide: 1e-5, ..mark }, 3850).period;
    assert_at_most!(f64::from(gliding - 1.005 * inflection(3350)).abs(), 0.001);
    assert_eq!(track.sharpened(Mark::exact(230.0), 1000), Mark::exact(230.0));
}

#[test]
fn moments_do_not_slide_from_one_note_to_the_next() {
    let mut track = track();
    track.add_moment(200.0, hops(2));
    track.add_moment(230.0, hops(10));
    assert_eq!(track.sharpened(Mark::exact(228.0), hops(9)).period, 230.0);
}

#[test]
fn a_mark_with_another_period_still_leaps_by_whole_ones() {
    let tone = Mark { leap: 300.0, ..Mark::exact(100.0) };
    for (period, leap) in [(50.0, 300.0), (300.0, 300.0), (200.0, 200.0), (400.0, 400.0)] {
        assert_eq!(tone.with_period(period), Mark { period, leap, ..tone });
    }
    assert_eq!(Mark { confidence: 0.0, ..tone }.with_period(200.0).leap, 300.0);
}

#[test]
fn two_nodes_are_alike_in_as_much_as_they_share_an_offset() {
    for (offset, correlation, likeness) in [(0.0, 0.25, 0.25), (0.5, 0.5, 0.75), (1.0, 0.0, 1.0)] {
        assert_eq!(Mark { offset, ..Mark::exact(100.0) }.likeness(correlation), likeness);
    }
}
