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

#[track_caller]
fn wait(case: Case, from: f64) -> f64 {
    let Move::Wait(frames) = next(case, from) else { panic!("it does not wait: {case:?}") };
    frames
}

/// The place of a node that began on the shape, so many frames after its crossing is due.
fn overdue(case: Case, frames: f64) -> f64 {
    (wait(case, 0.0) + frames) * (case.speed - 1.0)
}

#[test]
fn a_crossing_is_centred_on_the_shape() {
    for (name, case) in [("up", UP), ("down", DOWN), ("near unison", Case { speed: 1.01, ..UP })] {
        let from = overdue(case, 0.01);
        let found = crossing(next(case, from));
        let half_way = 0.5 * (from + place(&found.to)) + 0.5 * (case.speed - 1.0) / found.rate;
        assert!(half_way.abs() < 0.1, "{name}: {half_way}");
    }
    assert_near(wait(UP, -65.0) - wait(UP, 0.0), 130.0, "from further back");
    assert_eq!(wait(UNISON, 90.0), NEVER);
}

#[test]
fn a_leap_back_comes_sooner_near_the_present_and_later_after_an_attack() {
    let near = Case { ahead: 100.0, ..UP };
    let (from, runs_out) = (overdue(near, 0.01), 200.0);
    assert_near(wait(near, 0.0) + 1.0 / crossing(next(near, from)).rate, runs_out, "present");
    for (onset, from) in [(-100, 0.0), (0, 10.0)] {
        let case = Case { onset: Some(onset), ..UP };
        let landing = from + wait(case, from) * case.speed - 200.0;
        assert_near(landing, case.decide(|now| now.bounds.attack_end), "attack");
    }
    let both = wait(Case { onset: Some(-100), ..near }, 0.0);
    assert!(wait(near, 0.0) < both && both < runs_out - 16.0, "{both}");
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
fn a_late_crossing_is_quicker_so_as_to_end_on_time_but_never_clicks() {
    for (name, case, leap) in [("up", UP, -200.0), ("down", DOWN, 200.0)] {
        let [on_time, late, very_late] = [0.01, 40.0, 270.0].map(|late| {
            let from = overdue(case, late);
            let found = crossing(next(case, from));
            assert_near(place(&found.to) - from, leap, name);
            assert!(late < 1.0 || found.progress == 0.0, "{name}: {found:?}");
            1.0 / found.rate
        });
        assert_near(late + 40.0, on_time, name);
        assert!((32.0..late).contains(&very_late), "{name}: {very_late} frames");
    }
}

#[test]
fn a_part_of_a_frame_counts() {
    let found = crossing(next(UP, overdue(UP, 0.5)));
    assert_near(found.progress / found.rate, 0.5, "half a frame late");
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
    // One that is about a leap away, or further in noise, catches up by itself.
    for (case, from) in [(UP, -240.0), (Case { mark: NOISE, chance: 1.0, ..UP }, -600.0)] {
        assert_near(wait(case, from) - wait(case, 0.0), -from / 0.5, "it drifts back");
    }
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
