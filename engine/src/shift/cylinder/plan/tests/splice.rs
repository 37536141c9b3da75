use super::*;
use crate::shift::cylinder::plan::{Restart, Splice, restart, start};

/// For heads at Standard quality that have been in a note with no onset.
fn decide(case: Case, from: f64, verbatim: bool) -> Option<Restart> {
    let heads = UP.decide(|now| start(at(from), verbatim, None, now.rules().kernels));
    case.decide(|now| restart(now, &heads, None))
}

#[track_caller]
fn splice(case: Case, from: f64, verbatim: bool) -> Splice {
    let Some(Restart::Splice(splice)) = decide(case, from, verbatim) else { panic!("{case:?}") };
    splice
}

#[test]
fn heads_are_kept_while_nothing_changes() {
    assert_eq!(decide(UP, 30.0, false), None);
    assert_eq!(decide(UNISON, 30.0, false), None);
    assert_eq!(decide(Case { onset: Some(50), ..UNISON }, 0.0, true), None);
    assert_eq!(decide(UP, 0.0, true), Some(Restart::Depart));
}

#[test]
fn the_new_node_meets_an_attack_when_the_shape_does_and_the_old_stops_short_of_it() {
    for (name, case, onset, to) in [
        ("up", UP, 80, -40.0),
        ("down", DOWN, 80, 40.0),
        ("slowed", Case { shape_speed: 0.5, ..UP }, 40, -80.0),
        ("unison", UNISON, 80, 0.0),
    ] {
        let splice = splice(Case { onset: Some(onset), ..case }, -30.0, false);
        assert_near(place(&splice.to.nodes.node), to, name);
        assert_near(splice.frames, 80.0, name);
        let clearance = (at(onset as f64) - splice.stop.unwrap()) / case.speed;
        assert!((2.0..12.0).contains(&clearance), "{name}: {clearance} frames");
    }
}

#[test]
fn an_attack_that_is_noticed_late_is_played_whole_and_at_once() {
    let splice = splice(Case { onset: Some(-50), ..UP }, -30.0, false);
    assert_hurried(splice.frames, "late");
    assert_near(place(&splice.to.nodes.node) + splice.frames * UP.speed, -50.0, "the onset");
    assert_eq!(splice.stop, Some(at(-30.0)));
}

#[test]
fn other_splices_are_brief_and_in_phase() {
    for (name, case, from, verbatim, to, correlation) in [
        ("into the midst of a note", Case { onset: Some(-3000), ..UP }, -630.0, false, -30.0, 1.0),
        ("new kernels", Case { quality: Quality::High, ..UP }, 30.0, false, 30.0, 1.0),
        (
            "a copy that is too new",
            Case { ahead: -20.0, mark: MURKY, ..UP },
            0.0,
            true,
            -200.0,
            0.5,
        ),
        ("a copy that has lost the shape", UNISON, -500.0, true, 0.0, 0.0),
        ("noise rejoins the input", Case { mark: NOISE, ..UNISON }, 70.0, false, 0.0, 0.0),
        (
            "in phase with it, at no latency",
            Case { ahead: -20.0, ..UNISON },
            -200.0,
            false,
            0.0,
            1.0,
        ),
    ] {
        let splice = splice(case, from, verbatim);
        assert_near(place(&splice.to.nodes.node), to, name);
        assert_brief(splice.frames, name);
        assert_eq!((splice.correlation, splice.stop), (correlation, None), "{name}");
        assert_eq!(splice.to.nodes.verbatim, case.speed == 1.0, "{name}");
    }
}

#[test]
fn new_heads_start_no_later_than_can_be_read() {
    for (from, verbatim, to) in [(5.5, false, 5.5), (50.0, false, 20.0), (50.4, true, 50.0)] {
        let heads = UP.decide(|now| start(at(from), verbatim, Some(at(20.0)), now.rules().kernels));
        assert_eq!(place(&heads.nodes.node), to);
    }
}
