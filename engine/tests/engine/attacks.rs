use crate::{perform, shift};
use untangle_engine::{Latency, Setting::*};
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

const SHIFTS: [f64; 8] = [-24.0, -12.0, -3.0, -0.2, 2.0, 7.0, 12.0, 24.0];

/// A soft string, and the same with the click of a pick.
fn string_and_pluck(hertz: f64) -> (Vec<f32>, Vec<f32>) {
    let string = shaped(&sine(hertz, 0.4), |t| 0.5 * (-6.0 * t).exp() * (t / 0.002).min(1.0));
    let click = shaped(&sine(3000.0, 0.4), |t| 2.0 * (-t / 0.0005).exp());
    (string.clone(), mixed(&string, 1.0, &click))
}

/// The second difference leaves the click and little of the string.
fn edges(signal: &[f32]) -> Vec<f32> {
    signal.windows(3).map(|x| x[0] - 2.0 * x[1] + x[2]).collect()
}

#[test]
fn an_attack_is_heard_once_and_on_time() {
    for hertz in [82.0, 147.0, 392.0] {
        let (string, pluck) = string_and_pluck(hertz);
        // From silence, and over the last note's ringing.
        for before in
            [silence(0.3), shaped(&string[..frames(0.3)], |t| ((0.3 - t) / 0.002).min(1.0))]
        {
            let input = [before, pluck.clone()].concat();
            for semitones in SHIFTS {
                let output = edges(&shift(&input, semitones));
                let length = 0.003 * up(1.0, -semitones).max(1.0);
                let case = format!("{hertz} Hz by {semitones}");
                let attack = peak(between(&output, 0.2994, 0.3 + length));
                let first = output[frames(0.2)..]
                    .iter()
                    .position(|x| f64::from(x.abs()) > 0.3 * attack)
                    .unwrap();
                assert_at_most!((first as f64 / RATE - 0.1).abs(), 0.0006, "late or early: {case}");
                assert_at_most!(
                    peak(between(&output, 0.2, 0.2985)) / attack,
                    0.03,
                    "pre-echo: {case}"
                );
                assert_at_most!(
                    peak(between(&output, 0.3 + length, 0.45)) / attack,
                    0.06,
                    "flam: {case}"
                );
            }
        }
    }
}

#[test]
fn live_plays_an_attack_once_and_within_three_milliseconds() {
    let input = [silence(0.3), string_and_pluck(110.0).1].concat();
    for semitones in [-12.0, -3.0, 7.0, 12.0] {
        let output =
            edges(&perform(&input, &[(Pitch, semitones), (Latency, Latency::Live.into())], &[]));
        let attack = peak(between(&output, 0.3, 0.303));
        assert_eq!(attack, peak(&output), "{semitones} st");
        assert_at_most!(
            peak(between(&output, 0.309, 0.45)) / attack,
            0.06,
            "flam at {semitones} st"
        );
    }
}

#[test]
fn each_drum_hit_stays_one_hit() {
    let hit = |seed| shaped(&noise(0.2, seed), |t| (-t / 0.015).exp());
    let input = [silence(0.1), hit(1), hit(2), hit(3)].concat();
    for semitones in [-12.0, -3.0, 5.0, 12.0] {
        let output = shift(&input, semitones);
        for start in [0.1, 0.3, 0.5] {
            let [got, wanted] =
                [&output, &input].map(|signal| between(signal, start - 0.05, start + 0.15));
            assert_at_most!((centre(got) - centre(wanted)).abs(), 0.003, "{semitones} st");
            assert_at_most!(level(&got[..frames(0.049)]) - level(got), -40.0, "{semitones} st");
        }
    }
}
