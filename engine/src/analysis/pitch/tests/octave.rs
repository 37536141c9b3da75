use super::*;
use crate::analysis::pitch::octave::{Octave, nearest};

#[test]
fn the_period_is_the_shortest_lag_that_is_about_as_good_as_the_best() {
    for (name, pairs, lag) in [
        ("clean", &[(50.0, 0.012), (100.0, 0.0)][..], Some(50.0)),
        ("weak odd harmonics", &[(50.0, 0.03), (100.0, 0.0)], Some(100.0)),
        ("breathy", &[(50.0, 0.16), (100.0, 0.1)], Some(50.0)),
        ("breathy, an octave down", &[(50.0, 0.17), (100.0, 0.1)], Some(100.0)),
        ("very breathy", &[(50.0, 0.55), (100.0, 0.4)], Some(100.0)),
        ("borne out", &[(20.0, 0.15), (40.0, 0.42), (60.0, 0.1)], Some(20.0)),
        ("a resonance that dies away", &[(20.0, 0.15), (40.0, 0.44), (60.0, 0.1)], Some(60.0)),
        ("a multiple is missing", &[(20.0, 0.15), (60.0, 0.1)], Some(60.0)),
        ("nothing", &[], None),
    ] {
        assert_eq!(Octave::default().choose(&dips(pairs), 1).map(|dip| dip.lag), lag, "{name}");
    }
}

#[test]
fn a_dip_has_the_benefit_of_its_doubt() {
    let mut dips = dips(&[(5.5, 0.03), (11.0, 0.0)]);
    dips[0].doubt = 0.02;
    assert_eq!(Octave::default().choose(&dips, 1).unwrap().lag, 5.5);
}

#[test]
fn an_established_period_outlasts_its_rivals() {
    // A search is 2.7 ms. A change of octave must outlast a glitch, and come within 40 ms.
    let (at_once, soon, never) = (1..2, 3..15, 100..101);
    for (name, age, pairs, searches) in [
        ("odd harmonics fade", 30, &[(50.0, 0.012), (100.0, 0.005)][..], &never),
        ("not yet established", 5, &[(50.0, 0.012), (100.0, 0.005)], &at_once),
        ("they are gone", 30, &[(50.0, 0.009), (100.0, 0.005)], &soon),
        ("a little roughness", 30, &[(100.0, 0.13), (200.0, 0.01)], &never),
        ("an octave down", 30, &[(100.0, 0.15), (200.0, 0.01)], &soon),
        ("another note", 30, &[(100.0, 0.15), (133.0, 0.01)], &at_once),
        ("hopeless", 30, &[(100.0, 0.32), (200.0, 0.01)], &at_once),
    ] {
        let mut octave = Octave::default();
        (0..age).for_each(|_| _ = octave.choose(&dips(&[(100.0, 0.0)]), 1));
        let change = (1..100).find(|_| octave.choose(&dips(pairs), 1).unwrap().lag != 100.0);
        assert!(searches.contains(&change.unwrap_or(100)), "{name}: {change:?}");
    }
}

#[test]
fn odd_harmonics_that_die_away_are_no_leap_of_an_octave_until_a_new_note_upsets_it() {
    let mut octave = Octave::default();
    let mut hear = |searches, half, whole| {
        let chosen =
            (0..searches).map(|_| octave.choose(&dips(&[(50.0, half), (100.0, whole)]), 1));
        chosen.fold(0.0, |_, dip| dip.unwrap().lag)
    };
    assert_eq!([hear(20, 0.5, 0.0), hear(20, 0.01, 0.0), hear(99, 0.0, 0.0)], [100.0; 3]);
    assert_eq!([hear(1, 0.1, 0.1), hear(6, 0.0, 0.0)], [100.0, 50.0]);
}

#[test]
fn a_period_stays_established_through_a_few_unclear_searches() {
    for (unclear, lag) in [(2, 100.0), (10, 200.0)] {
        let mut octave = Octave::default();
        (0..99).for_each(|_| _ = octave.choose(&dips(&[(100.0, 0.0)]), 1));
        (0..unclear).for_each(|_| _ = octave.choose(&dips(&[(100.0, 0.3)]), 1));
        assert_eq!(octave.choose(&dips(&[(100.0, 0.3), (200.0, 0.08)]), 1).unwrap().lag, lag);
    }
}

#[test]
fn the_nearest_dip_must_be_near() {
    let dips = dips(&[(50.0, 0.0), (100.0, 0.0), (104.0, 0.0)]);
    for (lag, found) in
        [(51.0, Some(50.0)), (53.0, None), (101.0, Some(100.0)), (103.0, Some(104.0))]
    {
        assert_eq!(nearest(&dips, lag).map(|dip| dip.lag), found);
    }
}

#[test]
fn a_period_grows_established_only_while_it_stays_the_same() {
    for (other, lag) in [(101.0, 100.0), (130.0, 50.0)] {
        let mut octave = Octave::default();
        for search in 0..41 {
            octave.choose(&dips(&[(if search % 2 == 0 { 100.0 } else { other }, 0.0)]), 1);
        }
        assert_eq!(octave.choose(&dips(&[(50.0, 0.012), (100.0, 0.005)]), 1).unwrap().lag, lag);
    }
}

#[test]
fn a_rough_voice_keeps_its_period_against_a_formant_but_not_against_a_clear_note() {
    for (name, pause, pairs, lag) in [
        ("a formant", 0, &[(33.0, 0.25), (66.0, 0.4), (108.0, 0.4)][..], 108.0),
        ("after a consonant", 60, &[(33.0, 0.25), (108.0, 0.4)], 108.0),
        ("after a rest", 400, &[(33.0, 0.25), (108.0, 0.4)], 33.0),
        ("a clear note", 0, &[(33.0, 0.05), (108.0, 0.3)], 33.0),
        ("the voice has gone", 0, &[(33.0, 0.25), (108.0, 0.7)], 33.0),
    ] {
        let mut octave = Octave::default();
        (0..12).for_each(|_| _ = octave.choose(&dips(&[(100.0, 0.05)]), 1));
        (0..pause).for_each(|_| _ = octave.choose(&[], 1));
        assert_eq!(octave.choose(&dips(pairs), 1).unwrap().lag, lag, "{name}");
    }
}
