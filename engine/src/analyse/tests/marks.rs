//! The steps together: what reaches the tape, and when.

use super::*;
use crate::analyse::Analyser;
use crate::tape::Mark;

fn analysed(samples: &[f32]) -> (Tape, Analyser) {
    let (mut tape, mut analyser) = (tape(samples, 32), Analyser::new(1, Tick::new(32)));
    analyser.follow(&mut tape);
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

#[test]
fn a_slide_is_marked_at_the_right_time_and_with_its_glide() {
    for (hertz, octaves_a_second) in [(110.0, 1.0), (440.0, -1.0)] {
        let pitch = |t: f64| up(hertz, 12.0 * octaves_a_second * t);
        let tape = analysed(&voice(0.4, pitch, &saw(6))).0;
        assert_at_most!(cents_off(mark(&tape, 0.25), pitch(0.25)), 2.0, "{hertz} Hz");
        let glide = -octaves_a_second * std::f64::consts::LN_2 / RATE;
        assert_at_most!((f64::from(mark(&tape, 0.25).glide) / glide - 0.8).abs(), 0.15);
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
fn a_pitch_is_dated_back_to_where_it_began() {
    let tape = analysed(&[noise(0.3, 1), tone(70.0, 0.2)].concat()).0;
    assert_eq!(tape.track.onsets().count(), 1);
    assert!(!mark(&tape, 0.28).is_pitched());
    assert_at_most!(cents_off(mark(&tape, 0.3), 70.0), 20.0);
}

#[test]
fn unpitched_sound_keeps_the_last_period() {
    let tape = analysed(&[tone(200.0, 0.2), noise(0.3, 1)].concat()).0;
    assert!(!mark(&tape, 0.4).is_pitched());
    assert_eq!(mark(&tape, 0.4).period, mark(&tape, 0.3).period);
}

#[test]
fn a_change_of_pitch_is_a_new_note_once_the_attack_has_settled() {
    for (change, began) in [(0.05, None), (0.3, Some(32))] {
        let line = voice(0.5, |t| if t < change { 200.0 } else { 250.0 }, &saw(6));
        let hundredths = analysed(&line).1.legato_began.map(|frame| (frame + 240) / 480);
        assert_eq!(hundredths, began);
    }
}
