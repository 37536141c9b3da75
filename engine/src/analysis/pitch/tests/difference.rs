use super::*;
use crate::analysis::pitch::band::LAGS;
use crate::analysis::pitch::difference::Difference;

fn dips_of(samples: &[f32], lags: usize) -> Vec<Dip> {
    let mut difference = Difference::new();
    listen(samples, 32, |band, ticks| {
        if ticks % 4 == 0 {
            difference.take_in(&band.channels);
            difference.compare(&band.channels, LAGS);
        }
    });
    difference.dips(lags, &mut [Dip::default(); LAGS / 2]).to_vec()
}

#[test]
fn a_tone_dips_to_nothing_at_each_multiple_of_its_period() {
    for (period, lags, count) in
        [(10.3, 100, 9), (57.75, LAGS, 7), (57.75, 120, 2), (400.4, LAGS, 1)]
    {
        let dips = dips_of(&sine(RATE / 4.0 / period, 0.3), lags);
        assert_eq!(dips.len(), count, "{dips:?}");
        for (multiple, dip) in (1..).zip(dips) {
            assert_at_most!((f64::from(dip.lag) - f64::from(multiple) * period).abs(), 0.25);
            assert_at_most!(dip.mismatch.into(), 0.005, "{period}");
        }
    }
}

#[test]
fn the_mismatch_is_the_share_of_the_power_that_does_not_repeat_times_two() {
    // Half a period on, the fundamental is upside down.
    for odd in [0.05, 0.1] {
        let dip = dips_of(&voice(0.3, |_| 150.0, &[odd, 0.4]), LAGS)[0];
        let wanted = 2.0 * odd * odd / (odd * odd + 0.16);
        assert_at_most!((f64::from(dip.mismatch) / wanted - 1.0).abs(), 0.15, "{dip:?}");
    }
}

#[test]
fn a_ripple_on_the_first_slope_is_no_dip() {
    let dips = dips_of(&mixed(&sine(40.0, 0.3), 0.2, &sine(1200.0, 0.3)), LAGS);
    assert!(dips[0].lag > 50.0, "{:?}", dips[0]);
}

#[test]
fn a_sharp_dip_between_lags_is_doubted_more() {
    let doubt = |period: f64| dips_of(&sine(RATE / 4.0 / period, 0.1), LAGS)[0].doubt;
    assert!(doubt(5.5) > 1.5 * doubt(5.0));
    // On a whole lag, all that is left is the aliasing, of which a higher note has more.
    assert!(doubt(5.0) > 2.0 * doubt(20.0) && doubt(20.0) > 0.0);
}

#[test]
fn silence_has_no_dips() {
    assert!(dips_of(&silence(0.1), LAGS).is_empty());
}

#[test]
fn a_long_lag_remembers_a_whole_period() {
    // Only the pulses repeat, and the last one was 20 ms ago.
    let pulses = sampled(0.295, |t| (-(t % 0.025) / 0.002).exp() * (3141.6 * (t % 0.025)).sin());
    let dips = dips_of(&mixed(&pulses, 0.3, &noise(0.295, 1)), LAGS);
    let at_period = dips.iter().find(|dip| (dip.lag - 300.0).abs() < 1.0).unwrap();
    assert_at_most!(at_period.mismatch.into(), 0.07);
}
