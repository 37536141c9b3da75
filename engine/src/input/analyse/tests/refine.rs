use super::*;
use crate::input::analyse::refine::{Match, refine};
use fearless_simd::Level;

fn refined(samples: &[f32], guess: f64, window: usize) -> Match {
    refine(Level::new(), &listen(samples, 32, |_, _| {}).channels, guess, window)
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
