use super::*;
use crate::shift::cylinder::plan::guide;
use crate::shift::cylinder::plan::moves::Pacing;
use untangle_core::render::LeapKernel;

const SLOW: Case = Case { speed: 1.08, ..UP };

/// A crossing that is under way.
#[derive(Clone, Copy, Debug)]
struct Fade {
    from: Node,
    crossing: Crossing,
    pacing: Pacing,
}

fn fade(from: f64, to: f64, progress: f64) -> Fade {
    let kernel = LeapKernel::Smooth { correlation: 1.0 };
    let crossing = Crossing { to: node(to), kernel, progress, rate: 0.005 };
    Fade { from: node(from), crossing, pacing: Pacing { least_rate: 0.0, width: 1.0 } }
}

impl Fade {
    fn linear(self, rate: f64) -> Self {
        let kernel = LeapKernel::Linear { correlation: 1.0 };
        Self { crossing: Crossing { kernel, rate, ..self.crossing }, ..self }
    }

    fn guided(mut self, case: Case) -> Self {
        case.decide(|now| guide(now, &mut self.from, &mut self.crossing, &mut self.pacing));
        self
    }
}

#[test]
fn a_crossing_keeps_the_pace_of_the_path_until_the_tape_runs_out() {
    let frames = |case| 1.0 / fade(100.0, -100.0, 0.5).guided(case).crossing.rate;
    assert_near(frames(UP), 400.0, "the paper's");
    assert_near(frames(Case { ahead: 110.0, ..UP }), 40.0, "out of tape");
    assert_hurried(frames(Case { ahead: 100.0, ..UP }), "never a click");
}

#[test]
fn a_crossing_ends_before_it_combs_the_sound_but_lasts_for_whole_periods() {
    let (half, still) = (fade(100.0, -100.0, 0.5), Case { speed: 1.0001, ..UP });
    let low = Case { mark: of_period(1000.0), ..FILE };
    for (name, case, fade, milliseconds) in [
        ("no pitch", Case { mark: MURKY, ..still }, half, 5.0..25.0),
        ("a pitch", still, half, 40.0..120.0),
        ("manual", Case { fixed_period: Some(200.0), ..still }, half, 20.0..60.0),
        ("a low note", low, fade(0.0, -2000.0, 0.5), 25.0..70.0),
    ] {
        let found = 1.0 / fade.guided(case).crossing.rate / 48.0;
        assert!(milliseconds.contains(&found), "{name}: {found} ms");
    }
}

#[test]
fn a_hurried_crossing_does_not_slow_down_again() {
    let hurried = fade(100.0, -100.0, 0.5).guided(Case { ahead: 110.0, ..UP });
    assert_near(1.0 / hurried.guided(UP).crossing.rate, 40.0, "later");
}

#[test]
fn a_slow_crossing_is_held_to_the_papers_weights_and_never_stands_still() {
    let [behind, on_time, ahead] = [0.4, 0.5, 0.95]
        .map(|progress| fade(100.0, -100.0, progress).linear(4e-4).guided(SLOW).crossing.rate);
    assert_near(on_time, 0.08 / 200.0, "the drift over the leap");
    assert!(behind > on_time && on_time > ahead && ahead > 0.0, "{behind}, {on_time}, {ahead}");
}

#[test]
fn a_crossing_turns_back_from_an_attack_that_has_turned_up() {
    for (next, to, progress) in [(200, -48.0, 0.8), (290, 152.0, 0.2)] {
        let found = fade(-48.0, 152.0, 0.2).guided(Case { next: Some(next), ..DOWN }).crossing;
        assert_near(place(&found.to), to, "node");
        assert_near(found.progress, progress, "progress");
    }
}

/// How much faster than the read speed the old node and the new one go.
fn pulls(case: Case, to: f64, progress: f64) -> [f64; 2] {
    let found = fade(100.0, to, progress).guided(case);
    [found.from.pace - 1.0, found.crossing.to.pace - 1.0]
}

#[test]
fn the_quieter_node_is_pulled_into_phase() {
    for (name, to, error, progress, share) in [
        ("the new one", -90.0, 10.0, 0.1, 0.0),
        ("both", -90.0, 10.0, 0.5, 0.5),
        ("the old one", -90.0, 10.0, 0.9, 1.0),
        ("two periods", -310.0, -10.0, 0.1, 0.0),
    ] {
        let [old, new] = pulls(UP, to, progress);
        assert_near(old / (old - new), share, name);
        // It must neither overshoot before the next decision nor outlast the crossing.
        let frames = error / ((old - new) * UP.speed);
        assert!((64.0..400.0).contains(&frames), "{name}: {frames} frames");
    }
}

#[test]
fn a_pull_is_at_most_a_major_third_and_needs_a_phase_to_aim_for() {
    let [_, far] = pulls(Case { mark: of_period(1000.0), ..FILE }, -1100.0, 0.1);
    assert!(far > 0.0 && far < 0.26, "{far}");
    assert_eq!(pulls(UP, -30.0, 0.1), [0.0; 2]);
    assert_eq!(pulls(Case { mark: NOISE, ..UP }, -90.0, 0.1), [0.0; 2]);
}

#[test]
fn two_nodes_part_as_the_period_between_them_grows() {
    let [old, new] = pulls(Case { mark: Mark { glide: 1e-4, ..CLEAR }, ..UP }, -100.0, 0.1);
    assert_near(old, -new, "each by as much");
    assert!((0.4..=1.0).contains(&((old - new) / (1e-4 * 200.0))), "{old}, {new}");
}

#[test]
fn the_splines_outer_nodes_keep_in_line() {
    let mut fade = fade(100.0, -90.0, 0.1);
    fade.crossing.kernel = LeapKernel::Cubic { outer: [node(290.0), node(-280.0)] };
    let Crossing { kernel: LeapKernel::Cubic { outer }, to, .. } = fade.guided(UP).crossing else {
        panic!("the kernel has changed")
    };
    assert_near(outer[0].pace - 1.0, 1.0 - to.pace, "before");
    assert_near(outer[1].pace - to.pace, to.pace - 1.0, "after");
}

#[test]
fn a_slow_crossing_whose_nodes_have_parted_settles_on_the_louder() {
    for (progress, to) in [(0.3, 100.0), (0.7, -30.0)] {
        let found = fade(100.0, -30.0, progress).guided(SLOW).crossing;
        assert_near(place(&found.to), to, "node");
        assert!(1.0 / found.rate < 1200.0, "it takes over 25 ms: {found:?}");
    }
}

#[test]
fn a_slow_crossing_follows_the_correlation_without_a_step_in_its_level() {
    let after = |case, decisions| {
        let mut fade = fade(100.0, -100.0, 0.5);
        Case { mark: Mark { correlation: 0.8, ..CLEAR }, ..case }.decide(|now| {
            for _ in 0..decisions {
                guide(now, &mut fade.from, &mut fade.crossing, &mut fade.pacing);
            }
        });
        let LeapKernel::Smooth { correlation } = fade.crossing.kernel else { panic!("{fade:?}") };
        f64::from(correlation)
    };
    assert!((0.98..1.0).contains(&after(SLOW, 1)));
    assert_near(after(SLOW, 1000), 0.8, "in the end");
    assert_eq!(after(UP, 1000), 1.0);
}
