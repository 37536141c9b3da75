use super::*;
use crate::analysis::pitch::refine::{Comparison, Match};
use fearless_simd::Level;

fn refined(samples: &[f32], guess: f64, window: usize) -> Match {
    let channels = &listen(samples, 32, |_, _| {}).channels;
    let comparison = Comparison { level: Level::new(), channels, window };
    assert_eq!(comparison.best_lag(guess), comparison.best_match(guess).lag);
    comparison.best_match(guess)
}

#[test]
fn a_period_is_found_to_a_thousandth_of_a_frame_from_a_rough_guess() {
    for (period, guess) in [(100.0, 100.0), (57.31, 59.0), (433.9, 426.0), (1500.25, 1510.0)] {
        let found = refined(&voice(0.2, |_| RATE / period, &saw(5)), guess, 1600);
        assert_at_most!((found.lag - period).abs(), 0.001, "{period}");
        assert_at_most!(f64::from(1.0 - found.correlation), 1e-3, "{period}");
    }
}

#[test]
fn the_correlation_is_the_share_of_the_power_that_repeats() {
    // A second sine, which a lag of 120 turns by a quarter.
    for gain in [0.0, 0.3, 0.5] {
        let both = mixed(&sine(2000.0, 0.2), gain, &sine(100.0, 0.2));
        let wanted = 1.0 / (1.0 + gain * gain);
        assert_at_most!(f64::from(refined(&both, 120.0, 960).correlation - wanted).abs(), 0.03);
    }
    assert_eq!(refined(&silence(0.2), 120.0, 960).correlation, 0.0);
}

#[test]
fn a_guess_that_is_off_to_either_side_finds_the_same_lag_and_correlation() {
    // The swell makes the energy depend on the lag.
    let (period, sound) = (600.3, shaped(&sine(RATE / 600.3, 0.1), |t| 0.2 + 5.0 * t));
    let right = refined(&sound, period, 1200);
    for guess in (-14..=14).map(|off| period + f64::from(off)) {
        let found = refined(&sound, guess, 1200);
        assert_at_most!((found.lag - right.lag).abs(), 0.01, "{guess}");
        assert_at_most!(f64::from(found.correlation - right.correlation).abs(), 1e-5, "{guess}");
    }
}
