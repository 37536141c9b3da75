use super::*;
use crate::shift::cylinder::plan::{guide, moves::Pacing};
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
fn a_crossing_keeps_the_pace_of_the_path_within_limits() {
    let (half, still) = (fade(100.0, -100.0, 0.5), Case { speed: 1.0001, ..UP });
    for (name, case, fade, frames) in [
        ("the paper's", UP, half, 400.0),
        ("no pitch", Case { mark: MURKY, ..still }, half, 768.0),
        ("a pitch", still, half, 4000.0),
        ("manual", Case { fixed_period: Some(200.0), ..still }, half, 1600.0),
        ("a low note", Case { mark: of_period(1000.0), ..FILE }, fade(0.0, -2000.0, 0.5), 2000.0),
        ("out of tape", Case { ahead: 110.0, ..UP }, half, 40.0),
        ("never a click", Case { ahead: 100.0, ..UP }, half, 16.0),
    ] {
        assert_near(1.0 / fade.guided(case).crossing.rate, frames, name);
    }
}

#[test]
fn a_hurried_crossing_does_not_slow_down_again() {
    let hurried = fade(100.0, -100.0, 0.5).guided(Case { ahead: 110.0, ..UP });
    assert_near(1.0 / hurried.guided(UP).crossing.rate, 40.0, "later");
}

#[test]
fn a_slow_crossing_is_held_to_the_papers_weights() {
    for (progress, rate) in [(0.5, 4e-4), (0.4, 4e-4 + 0.1 / 768.0), (0.95, 0.1 / 4000.0)] {
        let found = fade(100.0, -100.0, progress).linear(4e-4).guided(SLOW).crossing.rate;
        assert_near(found, rate, "slow");
    }
}

#[test]
fn a_crossing_turns_back_from_an_attack_that_has_turned_up() {
    for (next, to, progress) in [(200, -48.0, 0.8), (290, 152.0, 0.2)] {
        let found = fade(-48.0, 152.0, 0.2).guided(Case { next: Some(next), ..DOWN }).crossing;
        assert_near(place(&found.to), to, "node");
        assert_near(found.progress, progress, "progress");
    }
}

#[test]
fn the_quieter_node_is_pulled_into_phase() {
    let pull = 10.0 / (128.0 * 1.5);
    for (name, case, to, progress, paces) in [
        ("the new one", UP, -90.0, 0.1, [1.0, 1.0 - pull]),
        ("both", UP, -90.0, 0.5, [1.0 + 0.5 * pull, 1.0 - 0.5 * pull]),
        ("the old one", UP, -90.0, 0.9, [1.0 + pull, 1.0]),
        ("two periods", UP, -310.0, 0.1, [1.0, 1.0 + pull]),
        ("at most a fifth", UP, -145.0, 0.1, [1.0, 1.2]),
        ("no phase to find", UP, -30.0, 0.1, [1.0; 2]),
        ("noise", Case { mark: NOISE, ..UP }, -90.0, 0.1, [1.0; 2]),
        (
            "a glide",
            Case { mark: Mark { glide: 1e-4, ..CLEAR }, ..UP },
            -100.0,
            0.1,
            [1.006, 0.994],
        ),
    ] {
        let found = fade(100.0, to, progress).guided(case);
        assert_near(found.from.pace, paces[0], name);
        assert_near(found.crossing.to.pace, paces[1], name);
    }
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
        assert_near(1.0 / found.rate, 768.0, "frames");
    }
}

#[test]
fn a_slow_crossing_follows_the_correlation() {
    for (case, wanted) in [(SLOW, 0.994), (UP, 1.0)] {
        let case = Case { mark: Mark { correlation: 0.8, ..CLEAR }, ..case };
        let kernel = fade(100.0, -100.0, 0.5).guided(case).crossing.kernel;
        assert_eq!(kernel, LeapKernel::Smooth { correlation: wanted });
    }
}
