//! Checks the zig-zag and sine loops against their closed-form equations.

use untangle_core::{Curve, Loop, Playhead};

fn path(looped: Loop, from: f64, step: f64) -> impl Iterator<Item = (f64, f64)> {
    let mut playhead = Playhead::new(from);
    (1..3000).map(move |i| {
        looped.advance(&mut playhead, step);
        (f64::from(i) * step.abs(), playhead.position)
    })
}

#[test]
fn a_zig_zag_plays_the_attack_and_then_reflects() {
    for (distance, position) in path(Loop::new(Curve::ZigZag, 30.0, 10.0), 0.0, 0.37) {
        let folded = 30.0 - ((distance - 10.0).rem_euclid(40.0) - 20.0).abs();
        assert!((position - if distance < 10.0 { distance } else { folded }).abs() < 1e-6);
    }
}

#[test]
fn a_sine_is_entered_in_the_middle_at_full_speed() {
    for (distance, position) in path(Loop::new(Curve::Sine, 10.0, 30.0), 0.0, 0.37) {
        let sine = 20.0 + 10.0 * ((distance - 20.0) / 10.0).sin();
        assert!((position - if distance < 20.0 { distance } else { sine }).abs() < 1e-4);
    }
}

#[test]
fn playing_backwards_mirrors_the_path() {
    let looped = Loop::new(Curve::ZigZag, 10.0, 30.0);
    for (forth, back) in path(looped, 0.0, 0.37).zip(path(looped, 40.0, -0.37)) {
        assert!((forth.1 + back.1 - 40.0).abs() < 1e-6);
    }
}

#[test]
fn moving_the_ends_never_makes_the_shape_jump() {
    let (mut random, mut playhead) = (fastrand::Rng::with_seed(3), Playhead::new(0.0));
    for _ in 0..300 {
        let curve = if random.bool() { Curve::Sine } else { Curve::ZigZag };
        let [start, end] = [(); 2].map(|()| f64::from(random.u8(..8)));
        for _ in 0..100 {
            let before = playhead.position;
            Loop::new(curve, start, end).advance(&mut playhead, 0.1);
            assert!((playhead.position - before).abs() < 0.1 + 1e-6);
        }
        assert!((start.min(end) - 1e-6..=start.max(end) + 1e-6).contains(&playhead.position));
    }
}
