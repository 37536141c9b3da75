use super::*;
use crate::analysis::pitch::tracker::Tracker;
use crate::tape::Mark;

/// The mark on a sine of period 80, after a search that found each list of dips.
fn mark(searches: &[&[(f32, f32)]]) -> Mark {
    let (band, mut tracker) = (listen(&sine(600.0, 0.2), 32, |_, _| {}), Tracker::new());
    let marks = searches.iter().map(|pairs| {
        tracker.choose(&dips(pairs), &dips(pairs));
        tracker.measure(&band.channels, 9000, true).unwrap().mark
    });
    marks.fold(None, |_, mark| Some(mark)).unwrap()
}

#[test]
fn the_leap_is_the_lag_that_repeats_best_for_its_length() {
    let loyal: &[_] = &[(20.0, 0.1), (40.0, 0.2), (60.0, 0.1)];
    let close: &[_] = &[(20.0, 0.1), (40.0, 0.1), (60.0, 0.1)];
    for (name, searches, leap) in [
        ("long enough", &[&[(20.0, 0.0), (40.0, 0.0), (60.0, 0.0)][..]][..], 160.0),
        ("better", &[&[(20.0, 0.0), (40.0, 0.02), (60.0, 0.0)]], 240.0),
        ("not by enough", &[&[(20.0, 0.0), (40.0, 0.01), (60.0, 0.0)]], 160.0),
        ("too long", &[&[(20.0, 0.0), (40.0, 0.11), (220.0, 0.0)]], 160.0),
        ("no part of a clear period", &[&[(100.0, 0.04), (200.0, 0.0)]], 800.0),
        ("a part of a doubtful one", &[&[(40.0, 0.3), (100.0, 0.29), (200.0, 0.215)]], 160.0),
        ("afresh", &[close], 160.0),
        ("the last, if about as good", &[loyal, close], 240.0),
    ] {
        assert_at_most!((f64::from(mark(searches).leap) - leap).abs(), 0.01, "{name}");
    }
}

#[test]
fn the_period_is_a_part_of_the_refined_leap_if_it_divides_it() {
    for (name, pairs, period) in [
        ("rough", &[(20.3, 0.0), (40.0, 0.0)][..], 80.0),
        ("no part of it", &[(23.0, 0.0), (40.0, 0.0)], 92.0),
        ("sharpened on a multiple", &[(4.15, 0.0), (12.0, 0.0), (40.0, 0.0)], 16.0),
    ] {
        assert_at_most!((f64::from(mark(&[pairs]).period) - period).abs(), 0.01, "{name}");
    }
}

#[test]
fn the_confidence_is_that_of_the_worst_evidence() {
    assert_eq!(mark(&[&[(20.0, 0.25), (40.0, 0.2)]]).confidence, 0.75);
    let (band, mut tracker) = (listen(&noise(0.2, 1), 32, |_, _| {}), Tracker::new());
    tracker.choose(&dips(&[(150.0, 0.0)]), &dips(&[(150.0, 0.0)]));
    let mark = tracker.measure(&band.channels, 9000, true).unwrap().mark;
    assert!(!mark.is_pitched(), "a perfect dip must not outweigh noise: {mark:?}");
}

#[test]
fn a_steady_note_is_seldom_searched_unless_its_octave_is_contested() {
    let band = listen(&sine(240.0, 0.2), 32, |_, _| {});
    let searches = |rival_from: usize| {
        let mut tracker = Tracker::new();
        let search = |&hop: &usize| {
            let is_due = tracker.hops_to_search() == 0;
            if is_due {
                let rival = [(25.0, if hop < rival_from { 0.9 } else { 0.0 }), (50.0, 0.0)];
                tracker.choose(&dips(&rival), &dips(&rival));
            }
            tracker.measure(&band.channels, 9000, true);
            is_due
        };
        (0..120).filter(search).filter(|&hop| hop >= 40).collect::<Vec<_>>()
    };
    // A hop is 2.7 ms, so a rival is noticed within about 50 ms and then watched at every hop.
    let (steady, contested) = (searches(usize::MAX), searches(40));
    assert!((4..=10).contains(&steady.len()), "{steady:?}");
    assert!(contested[0] < 60 && contested[2] == contested[0] + 2, "{contested:?}");
}
