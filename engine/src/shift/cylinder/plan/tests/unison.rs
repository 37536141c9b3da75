use super::*;
use crate::shift::cylinder::plan::{Grains, next_move, start};

fn next(case: Case, from: Node) -> (f64, Move) {
    case.decide(|now| {
        let mut heads = start(from.position, false, None, now.rules().kernels);
        heads.nodes.node = from;
        next_move(now, &heads, &mut Grains::default())
    })
}

#[test]
fn a_node_at_unison_drifts_back_within_a_second_and_barely_out_of_tune() {
    for (name, case, from, most_cents) in [
        ("late", UNISON, -80.0, 8.0),
        ("early", UNISON, 110.0, 8.0),
        ("a low note", Case { mark: of_period(1400.0), ..UNISON }, 300.0, 30.0),
        ("landing", UNISON, 0.128, 8.0),
    ] {
        let pace = next(case, node(from)).0;
        let (cents, frames) = (1200.0 * pace.log2().abs(), from / (1.0 - pace));
        assert!(cents < most_cents, "{name}: {cents} cents");
        // It must not pass the shape before the next decision.
        assert!((64.0..48e3).contains(&frames), "{name}: {frames} frames");
    }
    assert_eq!(next(UNISON, node(1e-4)).1, Move::Rejoin);
}

#[test]
fn whole_periods_of_the_way_are_leapt() {
    assert_near(place(&crossing(next(UNISON, node(-130.0)).1).to), 70.0, "a period");
    assert!(matches!(next(Case { onset: Some(-500), ..UNISON }, node(-130.0)).1, Move::Wait(_)));
}

#[test]
fn a_grains_corrections_do_not_outlast_it() {
    for from in [Node { level: 1.2, ..node(0.0) }, Node { mean: [0.1; 2], ..node(0.0) }] {
        assert_eq!(crossing(next(UP, from).1).to, node(0.0));
    }
}

#[test]
fn slowed_noise_is_read_a_little_fast_and_slow_by_turns() {
    let case = Case { mark: NOISE, shape_speed: 0.5, chance: 1.0, ..UNISON };
    for (pace, onward) in [(1.01, 0.944..0.995), (0.99, 1.005..1.059)] {
        let (kept, next) = next(case, Node { pace, ..node(150.0) });
        assert_eq!(kept, pace);
        assert!(onward.contains(&crossing(next).to.pace), "within a semitone: {next:?}");
    }
}

#[test]
fn a_leap_at_unison_is_not_past_the_present() {
    let near = Case { ahead: 100.0, ..UNISON };
    assert_near(place(&crossing(next(near, node(-330.0)).1).to), 70.0, "two periods");
    assert_eq!(next(Case { ahead: 40.0, ..near }, node(-130.0)).1, Move::Wait(NEVER));
}

#[test]
fn the_skew_grid_makes_up_for_a_rounded_leap() {
    let skew = Case { quality: Quality::Paper, fixed_period: Some(10.4), speed: 3.0, ..UP };
    assert_near(next(skew, node(0.0)).0, (1.0 + 2.0 * 10.0 / 10.4) / 3.0, "pace");
    assert_eq!(next(UP, Node { pace: 1.1, ..node(100.0) }), next(UP, node(100.0)));
}
