use super::*;
use crate::analysis::pitch::voicing::Voicing;
use crate::tape::Mark;
use crate::units::Tick;

/// A mark of this `fit` on a sine, whose power is `share` of the sound's.
fn judged(fit: f32, share: f32, last_period: Option<f32>) -> Mark {
    let (band, mut voicing) = (listen(&sine(1500.0, 0.1), 32, |_, _| {}), Voicing::default());
    voicing.push(&band.channels, 0.08 / share);
    let last = last_period.map_or(Mark::silent(Tick::new(32)), Mark::exact);
    voicing.judge(Mark { confidence: fit, correlation: fit, ..Mark::exact(100.0) }, last)
}

#[test]
fn a_pitch_is_harder_to_begin_than_to_keep_and_must_not_be_drowned() {
    for (name, fit, share, last, is_pitched) in [
        ("clear", 0.75, 1.0, None, true),
        ("doubtful", 0.65, 1.0, None, false),
        ("doubtful, but going on", 0.5, 1.0, Some(104.0), true),
        ("doubtful, and another", 0.65, 1.0, Some(200.0), false),
        ("creaky", 0.5, 1.0, Some(112.0), true),
        ("lost", 0.3, 1.0, Some(100.0), false),
        ("a hum under an s", 0.9, 0.03, Some(50.0), false),
        ("a voice under a z", 0.9, 0.03, Some(100.0), true),
        ("a top note", 0.995, 0.001, None, true),
    ] {
        let mark = judged(fit, share, last);
        assert_eq!(mark.is_pitched(), is_pitched, "{name}");
        assert_eq!(mark.period == 100.0, is_pitched || last == Some(100.0), "{name}");
    }
}

#[test]
fn the_offsets_share_of_the_power_is_known() {
    let mut voicing = Voicing::default();
    voicing.push(&listen(&sampled(0.3, |_| 0.3), 32, |_, _| {}).channels, 0.03);
    let mark = voicing.judge(Mark::exact(100.0), Mark::exact(100.0));
    assert_at_most!(f64::from(mark.likeness(0.2) - 0.8).abs(), 0.01);
}

#[test]
fn what_repeats_in_a_faint_band_is_trusted_less_for_a_leap_too() {
    assert_eq!(judged(0.9, 1.0, None).correlation, 0.9);
    assert!(judged(0.9, 0.03, None).correlation < 0.2);
}

#[test]
fn an_s_is_noticed_within_a_few_hops_of_a_vowel() {
    let (band, mut voicing) = (listen(&sine(1500.0, 0.1), 32, |_, _| {}), Voicing::default());
    let (mark, rest) =
        (Mark { confidence: 0.9, ..Mark::exact(100.0) }, Mark::silent(Tick::new(32)));
    let mut hear = |hops, power| {
        (0..hops).for_each(|_| voicing.push(&band.channels, power));
        voicing.judge(mark, rest).is_pitched()
    };
    assert_eq!(
        [hear(20, 0.08), hear(1, 1.2), hear(3, 1.2), hear(3, 0.08)],
        [true, true, false, true]
    );
}
