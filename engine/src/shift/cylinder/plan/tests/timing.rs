use super::*;
use crate::shift::cylinder::plan::timing;
use untangle_core::render::LeapKernel;

fn next(case: Case, from: f64) -> Move {
    case.decide(|now| timing::next_move(now, &node(from), now.rules().kernels))
}

#[track_caller]
fn assert_waits(cases: &[(&str, Case, f64, f64)]) {
    for &(name, case, from, frames) in cases {
        let Move::Wait(found) = next(case, from) else { panic!("{name}: it does not wait") };
        assert_near(found, frames, name);
    }
}

#[test]
fn a_crossing_is_centred_on_the_shape() {
    assert_waits(&[
        ("up", UP, 0.0, 130.0),
        ("up, just after a leap", UP, -65.0, 260.0),
        ("down", DOWN, 0.0, 96.0),
        ("cut short near unison", Case { speed: 1.01, ..UP }, 0.0, 8000.0),
        ("no drift", UNISON, 90.0, NEVER),
    ]);
}

#[test]
fn a_leap_back_comes_sooner_near_the_present_and_later_after_an_attack() {
    assert_waits(&[
        ("present", Case { ahead: 100.0, ..UP }, 0.0, 60.0),
        ("attack", Case { onset: Some(-100), ..UP }, 0.0, 216.0),
        ("both", Case { onset: Some(-100), ahead: 100.0, ..UP }, 0.0, 136.0),
        ("the attack is not skipped", Case { onset: Some(0), ..UP }, 10.0, 276.0),
    ]);
}

#[test]
fn a_leap_forth_waits_for_its_landing_and_for_the_attack() {
    assert_waits(&[
        ("landing", Case { ahead: 100.0, ..DOWN }, -65.0, 70.0),
        ("attack", Case { onset: Some(-100), ..DOWN }, -60.0, 144.0),
        ("a short attack", Case { onset: Some(-100), speed: 0.25, ..DOWN }, -90.0, 184.0),
        ("too little of the note is left", Case { next: Some(200), ..DOWN }, -48.0, NEVER),
        ("it would land in the next", Case { next: Some(100), ..DOWN }, -48.0, NEVER),
    ]);
}

#[test]
fn a_late_crossing_is_quicker() {
    for (name, case, from, to, frames) in [
        ("up", UP, 65.0, -135.0, 140.0),
        ("up, late", UP, 100.0, -100.0, 70.0),
        ("up, very late", UP, 200.0, 0.0, 56.0),
        ("down", DOWN, -48.0, 152.0, 208.0),
        ("down, late", DOWN, -68.0, 132.0, 168.0),
    ] {
        let crossing = crossing(next(case, from));
        assert_near(place(&crossing.to), to, name);
        assert_near(1.0 / crossing.rate, frames, name);
        assert_eq!(crossing.progress, 0.0, "{name}");
    }
}

#[test]
fn a_part_of_a_frame_counts() {
    assert_near(crossing(next(UP, 65.25)).progress, 0.5 / 140.0, "half a frame late");
}

#[test]
fn a_leap_follows_a_glide() {
    let case = Case { mark: Mark { glide: 1e-4, ..CLEAR }, ..UP };
    // Half way between the nodes, 80 frames past the shape, the period is 201.6.
    assert_near(180.0 - place(&crossing(next(case, 180.0)).to), 201.6, "glide");
}

#[test]
fn a_node_that_has_lost_the_shape_jumps_to_it() {
    assert_near(place(&crossing(next(UP, -1030.0)).to), -30.0, "far");
    assert_waits(&[
        ("within a leap", UP, -240.0, 610.0),
        ("noise may be further", Case { mark: NOISE, chance: 1.0, ..UP }, -600.0, 1387.2),
    ]);
}

#[test]
fn each_quality_has_its_kernel_where_that_suits() {
    let high = Case { quality: Quality::High, ..UP };
    for (name, case, kernel) in [
        ("Standard", UP, "Smooth"),
        ("a small shift keeps time", Case { speed: 1.01, ..UP }, "Linear"),
        ("Paper", Case { quality: Quality::Paper, ..UP }, "Linear"),
        ("High", high, "Cubic"),
        ("High, unlike nodes", Case { mark: Mark { correlation: 0.9, ..CLEAR }, ..high }, "Smooth"),
        ("High, no room ahead", Case { ahead: 450.0, ..high }, "Smooth"),
        ("High, no room behind", Case { onset: Some(-800), ..high }, "Smooth"),
    ] {
        let found = crossing(next(case, 90.0)).kernel;
        assert!(format!("{found:?}").starts_with(kernel), "{name}: {found:?}");
        if let LeapKernel::Cubic { outer } = found {
            assert_eq!(outer.each_ref().map(place), [290.0, -310.0]);
        }
    }
}
