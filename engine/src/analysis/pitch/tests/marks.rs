//! The steps together: what reaches the tape, and when.

use super::*;
use crate::analysis::pitch::Analyser;
use crate::tape::Mark;
use crate::units::Tick;

fn analysed(samples: &[f32]) -> (Tape, Analyser) {
    let (mut tape, mut analyser) = (tape(samples, 32), Analyser::new(1, RATE, Tick::new(32)));
    while analyser.next_mark(&mut tape).is_some() {}
    (tape, analyser)
}

fn mark(tape: &Tape, seconds: f64) -> Mark {
    let frame = frames(seconds) as i64;
    tape.track.mark(frame, tape.track.note(frame))
}

fn cents_off(mark: Mark, hertz: f64) -> f64 {
    assert!(mark.is_pitched(), "{mark:?}");
    1200.0 * (RATE / f64::from(mark.period) / hertz).log2().abs()
}

/// The mark must foresee most of the true `glide`, and must not overshoot it.
#[track_caller]
fn assert_follows(mark: Mark, glide: f64) {
    let share = f64::from(mark.glide) / glide;
    assert!((0.65..1.0).contains(&share), "{share}");
}

#[test]
fn a_slide_is_marked_at_the_right_time_and_with_its_glide() {
    for (hertz, octaves_a_second) in [(110.0, 1.0), (440.0, -1.0)] {
        let pitch = |t: f64| up(hertz, 12.0 * octaves_a_second * t);
        let tape = analysed(&voice(0.4, pitch, &saw(6))).0;
        assert_at_most!(cents_off(mark(&tape, 0.25), pitch(0.25)), 2.0, "{hertz} Hz");
        let glide = -octaves_a_second * std::f64::consts::LN_2 / RATE;
        assert_follows(mark(&tape, 0.25), glide);
    }
}

#[test]
fn a_moments_period_follows_a_quick_inflection_better_than_the_marks() {
    let pitch = |t: f64| up(110.0, 0.5 * (std::f64::consts::TAU * 14.0 * t).sin());
    let tape = analysed(&voice(0.6, pitch, &saw(6))).0;
    let worst = |read: &dyn Fn(f64) -> Mark| {
        (200..500)
            .map(|ms| f64::from(ms) / 1e3)
            .map(|t| cents_off(read(t), pitch(t)))
            .fold(0.0, f64::max)
    };
    let sharp = worst(&|t| tape.track.sharpened(mark(&tape, t), frames(t) as i64));
    assert_at_most!(sharp, 0.6 * worst(&|t| mark(&tape, t)));
    assert_at_most!(sharp, 12.0);
}

#[test]
fn a_low_notes_newest_mark_has_forgotten_all_but_two_periods() {
    let line = voice(0.344, |t| if t < 0.3 { 50.0 } else { 51.0 }, &saw(6));
    assert_at_most!(cents_off(analysed(&line).0.track.newest(), 51.0), 0.1);
}

#[test]
fn a_new_note_is_not_judged_by_the_last() {
    let old = shaped(&sine(100.0, 0.3), |t| ((0.3 - t) / 0.001).min(1.0));
    let pick = shaped(&noise(0.1, 1), |t| (-t / 0.001).exp());
    let new = mixed(&pick, 0.1, &tone(310.0, 0.1));
    let tape = analysed(&[old, new].concat()).0;
    assert_eq!(tape.track.onsets().count(), 2);
    assert_at_most!(cents_off(mark(&tape, 0.298), 100.0), 5.0);
    assert_at_most!(cents_off(mark(&tape, 0.31), 310.0), 5.0);
}

#[test]
fn unpitched_sound_keeps_the_last_period() {
    let tape = analysed(&[tone(200.0, 0.2), noise(0.3, 1)].concat()).0;
    assert!(!mark(&tape, 0.4).is_pitched());
    assert_eq!(mark(&tape, 0.4).period, mark(&tape, 0.3).period);
}

#[test]
fn marks_are_in_the_tapes_own_frames_whatever_its_tick() {
    for tick in [16, 64, 100] {
        let scale = tick as f64 / 32.0;
        let pitch = |t: f64| up(440.0, 12.0 * t / scale) / scale;
        let mut tape = tape(&voice(0.4 * scale, pitch, &saw(6)), tick);
        let mut analyser = Analyser::new(1, RATE, Tick::new(tick));
        while analyser.next_mark(&mut tape).is_some() {}
        let found = mark(&tape, 0.25 * scale);
        assert_at_most!(cents_off(found, pitch(0.25 * scale)), 2.0, "{tick}");
        let periods = f64::from(found.leap / found.period);
        assert!(periods > 1.9 && (periods - periods.round()).abs() < 1e-3, "{tick}: {found:?}");
        let glide = -std::f64::consts::LN_2 / RATE / scale;
        assert_follows(found, glide);
    }
}

#[test]
fn silence_keeps_nothing_of_a_slide_but_its_period() {
    let slide = voice(0.3, |t| up(200.0, 12.0 * t), &saw(6));
    let tape = analysed(&[slide, silence(1.0)].concat()).0;
    for found in [mark(&tape, 0.75), mark(&tape, 1.25)] {
        assert_eq!([found.confidence, found.correlation, found.glide], [0.0; 3]);
        assert_eq!(found.period, mark(&tape, 0.5).period);
    }
}

#[test]
fn one_more_period_in_a_long_leap_is_no_glide() {
    for hertz in (0..40).map(|step| 3000.0 + 29.0 * f64::from(step)) {
        let tape = analysed(&voice(0.3, |t| hertz * (1.0 + 0.02 * t), &[0.3])).0;
        let glides = (100..280).map(|ms| mark(&tape, f64::from(ms) / 1e3).glide.abs());
        assert_at_most!(glides.fold(0.0, f32::max).into(), 0.06 / RATE, "{hertz} Hz");
    }
}

#[test]
fn a_pitch_that_is_found_late_reaches_back_past_the_middle_of_its_window() {
    let fading = shaped(&noise(0.6, 1), |t| if t < 0.3 { 1.0 } else { 0.0 });
    let tape = analysed(&mixed(&fading, 0.3, &[silence(0.3), tone(60.0, 0.3)].concat())).0;
    let first = (250..400).find(|&ms| mark(&tape, f64::from(ms) / 1e3).is_pitched());
    assert!(first.is_some_and(|ms| (290..=300).contains(&ms)), "{first:?}");
}

#[test]
fn a_lag_is_not_trusted_before_it_has_been_compared() {
    let mut count = 0;
    for seed in 0..60 {
        let smooth: Vec<f32> =
            noise(0.06, seed).windows(40).map(|it| it.iter().sum::<f32>() / 9.0).collect();
        let input = [silence(0.05), smooth].concat();
        let (mut tape, mut analyser) =
            (Tape::new(1, input.len(), Tick::new(32)), Analyser::new(1, RATE, Tick::new(32)));
        for block in input.chunks(128) {
            tape.push(block.len(), |_| block);
            while analyser.next_mark(&mut tape).is_some() {}
            count += u32::from(tape.track.newest().is_pitched());
        }
    }
    assert!(count < 60, "{count} of 1350 hops of noise were pitched");
}

#[test]
fn only_whole_ticks_are_analysed() {
    let mut input = silence(0.1);
    input.extend([0.5; 31]);
    assert_eq!(analysed(&input).0.track.onsets().count(), 0);
    input.push(0.5);
    assert_eq!(analysed(&input).0.track.onsets().collect::<Vec<_>>(), [4800]);
}
