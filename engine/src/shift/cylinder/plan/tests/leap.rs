use super::*;
use crate::shift::cylinder::plan::leap;
use crate::shift::cylinder::plan::leap::Leap;

fn choose(case: Case) -> Leap {
    case.decide(|now| leap::choose(now, now.drift(&node(0.0))))
}

#[test]
fn a_tone_leaps_by_whole_periods() {
    let three = Mark { leap: 600.0, ..CLEAR };
    for (name, case, length) in [
        ("the best lag", Case { mark: three, ..UP }, 600.0),
        ("fewer near the present", Case { mark: three, ahead: 450.0, ..UP }, 400.0),
        ("never under one", Case { mark: three, ahead: 50.0, ..UP }, 200.0),
        ("one when held", Case { mark: three, shape_speed: 0.25, ..UP }, 200.0),
        ("not held", Case { mark: three, shape_speed: 0.35, ..UP }, 400.0),
        (
            "no periods to drop",
            Case { mark: Mark { leap: 600.0, ..MURKY }, ahead: 450.0, ..UP },
            600.0,
        ),
        ("as the crossing will find it", Case { later: Some(of_period(230.0)), ..UP }, 230.0),
        ("too quick for that", Case { later: Some(of_period(230.0)), speed: 2.0, ..UP }, 200.0),
        ("enough to bound the cost", Case { mark: of_period(6.0), speed: 5.0, ..UP }, 36.0),
        ("manual", Case { fixed_period: Some(100.4), ..UP }, 100.4),
        ("skew grid", Case { fixed_period: Some(100.4), quality: Quality::Paper, ..UP }, 100.0),
    ] {
        assert_near(choose(case).length, length, name);
    }
}

#[test]
fn a_slowed_tone_leaps_by_few_periods() {
    let slowed = Case { mark: Mark { leap: 600.0, ..CLEAR }, shape_speed: 0.5, ..UNISON };
    let crawling = Case { shape_speed: 0.25, ..slowed };
    for (name, case, length) in [
        ("one", slowed, 200.0),
        ("more of a high note", Case { mark: of_period(50.0), ..slowed }, 150.0),
        ("two at a crawl", crawling, 400.0),
        ("a crawl beside the pitch", Case { speed: 1.5, ..slowed }, 400.0),
        (
            "one if they differ",
            Case { mark: Mark { correlation: 0.9, ..CLEAR }, ..crawling },
            200.0,
        ),
        ("one near the present", Case { ahead: 300.0, ..crawling }, 200.0),
        ("one in the paper's sum", Case { quality: Quality::Paper, ..crawling }, 200.0),
        (
            "the best lag of a chord",
            Case { mark: Mark { confidence: 0.3, ..slowed.mark }, ..crawling },
            600.0,
        ),
    ] {
        assert_near(choose(case).length, length, name);
    }
}

#[test]
fn noise_leaps_by_lengths_that_are_too_varied_to_give_it_a_pitch() {
    for (name, case) in [
        ("passing", Case { mark: NOISE, ..UP }),
        ("slowed", Case { mark: NOISE, shape_speed: 0.5, ..UP }),
        ("held", Case { mark: NOISE, shape_speed: 0.0, ..FILE }),
        ("a held chord", Case { mark: MURKY, shape_speed: 0.0, ..FILE }),
    ] {
        let [short, long] = [0.0, 1.0].map(|chance| choose(Case { chance, ..case }));
        assert!(
            short.length >= 48.0 && long.length >= 2.0 * short.length,
            "{name}: {short:?} {long:?}"
        );
        assert_eq!([short.correlation, long.correlation], [0.0; 2], "{name}");
    }
}

#[test]
fn noise_leaps_further_the_longer_it_is_dwelt_on_but_not_past_the_present() {
    let longest =
        |shape_speed, case| choose(Case { mark: NOISE, chance: 1.0, shape_speed, ..case }).length;
    let [passing, slowed, held] = [1.0, 0.5, 0.0].map(|speed| longest(speed, FILE));
    assert_brief(passing, "a consonant keeps its timing");
    assert!(passing < slowed && slowed < held, "{passing}, {slowed}, {held}");
    assert_near(longest(0.0, UP), UP.ahead, "held near the present");
}

#[test]
fn unpitched_sound_keeps_its_best_lag_where_that_would_not_buzz() {
    for (name, case) in [
        ("it passes", Case { mark: MURKY, ..UP }),
        (
            "it repeats well",
            Case { mark: Mark { correlation: 0.85, ..MURKY }, shape_speed: 0.0, ..FILE },
        ),
    ] {
        let leap = choose(case);
        assert_eq!((leap.length, leap.correlation), (200.0, case.mark.correlation), "{name}");
    }
}

#[test]
fn a_crossing_is_as_brief_as_timing_and_likeness_allow() {
    let (high, width) = (Case { quality: Quality::High, ..UP }, |case| choose(case).width);
    assert!((0.2..=0.5).contains(&width(UP)), "one node is heard alone for most of the time");
    for (name, briefer, longer) in [
        ("a low note, up", UP, Case { mark: of_period(1536.0), speed: 2.0, ..FILE }),
        ("a lower note, down", Case { mark: of_period(120.0), ..DOWN }, DOWN),
        ("unlike nodes", DOWN, Case { mark: Mark { correlation: 0.95, ..CLEAR }, ..DOWN }),
        ("slowed", UP, Case { shape_speed: 0.5, ..UP }),
        ("far from the present", Case { ahead: 150.0, ..high }, high),
    ] {
        assert!(width(briefer) < width(longer), "{name}");
    }
    for whole in [Case { shape_speed: 0.0, ..UP }, Case { speed: 1.01, ..UP }, high] {
        assert_eq!(width(whole), 1.0, "{whole:?}");
    }
}

#[test]
fn a_leap_back_stays_out_of_the_attack() {
    for (name, mark, onset, length, fitted) in [
        ("room", CLEAR, -500, 200.0, Some((200.0, 1.0))),
        ("fewer periods", CLEAR, -700, 600.0, Some((400.0, 1.0))),
        ("one, into its tail", CLEAR, -300, 400.0, Some((200.0, 1.0))),
        ("as far as there is", MURKY, -500, 400.0, Some((286.0, 0.0))),
        ("no room", CLEAR, -280, 200.0, None),
    ] {
        let leap = Leap { length, correlation: 1.0, width: 1.0 };
        let case = Case { mark, onset: Some(onset), ..UP };
        let found = case.decide(|now| leap::fit_behind(now, 10.0, leap));
        assert_eq!(found.map(|leap| (leap.length, leap.correlation)), fitted, "{name}");
    }
}

#[test]
fn a_jump_lands_in_phase_on_sound_that_has_been_heard() {
    for (name, mark, distance, landing, correlation) in [
        ("near", CLEAR, -430.0, -400.0, 1.0),
        ("past the present", CLEAR, 950.0, 600.0, 1.0),
        ("noise", Mark { correlation: 0.05, ..NOISE }, -400.0, -400.0, 0.0),
        ("near, by a wrong period", of_period(203.0), -812.0, -812.0, 1.0),
        ("far, by a wrong period", of_period(203.0), -2030.0, -2000.0, 1.0),
    ] {
        let case = Case { mark, ..UP };
        let jump = case.decide(|now| leap::jump(now, &node(0.0), distance, now.period()));
        assert!((place(&jump.to) - landing).abs() < 2.0, "{name}: {jump:?}");
        assert!((jump.correlation - correlation).abs() < 0.03, "{name}: {jump:?}");
        assert_brief(1.0 / crossing(jump.into()).rate, name);
    }
}

#[test]
fn a_jump_aims_ahead_of_a_shape_that_is_itself_jumping() {
    let jump = UP.decide(|now| leap::jump(now, &node(0.0), -400.0, 200.0));
    let frames = 1.0 / crossing(jump.into()).rate;
    for (shape_speed, target) in [(-4.0, 0.0), (-10.0, -10.0 * frames)] {
        let found = Case { shape_speed, ..UP }.decide(|now| leap::target(now, 100.0));
        assert_near(found, target, "where the shape is when the jump ends");
    }
}
