use super::*;
use crate::shift::cylinder::plan::{Grains, grain, psola};
use untangle_core::render::LeapKernel;

fn voice(phase_speed: f64) -> Case {
    Case { phase_speed: Some(phase_speed), ..UNISON }
}

fn first(case: Case, from: f64) -> Option<Crossing> {
    case.decide(|now| psola::next_move(now, &node(from), &mut Grains::default())).map(crossing)
}

#[test]
fn the_next_grain_is_on_the_pulse_nearest_the_shape_a_period_from_now() {
    for (name, case, centre, frames, steepness) in [
        ("an octave down", voice(0.5), 400.0, 400.0, 2.0),
        ("a third up", voice(1.25), 200.0, 160.0, 1.0),
        ("two octaves up", voice(4.0), 0.0, 50.0, 1.0),
        ("frozen", Case { shape_speed: 0.0, ..voice(0.5) }, 0.0, 400.0, 2.0),
        ("at the present", Case { ahead: 0.0, ..voice(0.5) }, 200.0, 400.0, 2.0),
        ("before an attack", Case { next: Some(600), ..voice(0.5) }, 200.0, 400.0, 2.0),
    ] {
        let found = first(case, 0.0).unwrap();
        assert!((1.0 / found.rate - frames).abs() < 0.1, "{name}: {found:?}");
        assert!((place(&found.to) + frames - centre).abs() < 0.1, "{name}: {found:?}");
        let LeapKernel::Grains { steepness: found } = found.kernel else { panic!("{name}") };
        assert_near(found.into(), steepness, name);
    }
}

#[test]
fn a_window_moves_to_the_pulse_and_the_waveform_stays() {
    for (from, frames) in [(-40.0, 160.0 + 35.0), (20.0, 160.0 - 17.5), (-80.0, 160.0 + 48.0)] {
        let found = first(voice(1.25), from).unwrap();
        assert!((1.0 / found.rate - frames).abs() < 0.5, "{from}: {found:?}");
        assert_near((place(&found.to) - from + 160.0 + 100.0).rem_euclid(200.0), 100.0, "phase");
    }
}

#[test]
fn the_period_is_that_of_the_middle_of_the_crossing() {
    let found = first(Case { later: Some(of_period(250.0)), ..voice(0.5) }, 0.0).unwrap();
    assert!(1.0 / found.rate > 450.0, "two of the present period are 400: {found:?}");
}

#[test]
fn there_are_no_grains_without_a_pitch_or_in_an_attack() {
    assert_eq!(first(Case { mark: MURKY, ..voice(0.5) }, 0.0), None);
    assert_eq!(first(Case { onset: Some(-100), ..voice(0.5) }, 0.0), None);
    assert_eq!(first(Case { onset: Some(-300), next: Some(150), ..voice(0.5) }, 0.0), None);
}

#[test]
fn a_grains_mean_is_that_under_its_window() {
    // Each harmonic is scaled by the S-curve's spectrum, which is 0 at whole turns of its reach.
    let spectrum = |w: f64| 12.0 * (2.0 - 2.0 * w.cos() - w * w.sin()) / w.powi(4);
    for reach in [200.0, 100.0, 37.3] {
        let wanted: f64 = (1..=8).map(|k| 0.1 * spectrum(TAU * f64::from(k) * reach / 200.0)).sum();
        let [left, right] = grain::mean(&pulses(), at(400.0), reach);
        assert!((f64::from(left) - wanted).abs() < 1e-4 && left == right, "{reach}: {left}");
    }
    let [up, down] = [2.0, 0.5].map(|ratio| first(voice(ratio), 0.0).unwrap().to);
    assert!(up.mean[0] > 0.04 && down.mean[0].abs() < 1e-4, "{up:?} {down:?}");
    assert!((down.level - 2f32.sqrt()).abs() < 0.04, "half as many pulses: {down:?}");
}

#[test]
fn a_run_of_grains_keeps_its_pitch_and_stays_about_the_shape() {
    for ratio in [0.53, 0.77, 1.31, 1.9] {
        // Each grain begins on a whole frame, where the shape has got to by then.
        let (mut grains, mut from, mut frames, mut leads) = (Grains::default(), 30.0, 0.0, 0.0);
        let mut exact = 0.0;
        for _ in 0..60 {
            let next = voice(ratio).decide(|now| {
                let shape = now.path.shape + frames % 200.0;
                let now = Situation { path: &Path { shape, ..*now.path }, ..*now };
                let next = psola::next_move(&now, &Node::at(shape + from), &mut grains);
                let next = crossing(next.unwrap());
                assert!((next.progress / next.rate - (frames - exact)).abs() < 1e-6, "{next:?}");
                exact += 1.0 / next.rate;
                (now.place(&next.to), ((1.0 - next.progress) / next.rate).ceil())
            });
            (from, frames, leads) = (next.0, frames + next.1, leads + next.0 / 60.0);
        }
        assert!((frames - (60.0 * 200.0 / ratio - 30.0)).abs() < 4.0, "{ratio}: {frames} frames");
        assert!(leads.abs() < 12.0, "{ratio}: they lead by {leads}");
    }
}

#[test]
fn a_grain_stays_out_of_the_attack_and_short_of_the_next_note() {
    let frozen = Case { shape_speed: 0.0, ..voice(2.0) };
    for (name, case, from, centre) in [
        ("free", frozen, 400.0, 0.0),
        ("the attack", Case { onset: Some(-100), ..frozen }, 400.0, 200.0),
        ("just clear of it", Case { onset: Some(-350), ..frozen }, 400.0, 0.0),
        ("the next note", Case { next: Some(100), ..frozen }, -400.0, -200.0),
    ] {
        let found = first(case, from).unwrap();
        assert!((place(&found.to) + 100.0 - centre).abs() < 0.1, "{name}: {found:?}");
    }
}

#[test]
fn a_grains_mean_is_taken_on_its_pulse_wherever_the_node_began() {
    let on_pulse = first(voice(2.0), 0.0).unwrap().to.mean[0];
    for from in [-15.0, 20.0] {
        let mean = first(voice(2.0), from).unwrap().to.mean[0];
        assert!((mean - on_pulse).abs() < 1e-3, "{from}: {mean} for {on_pulse}");
    }
}

#[test]
fn near_the_present_a_grain_falls_back_by_whole_periods() {
    // A grain a fifth up is read for 133 frames, in which as many more come in.
    for (ahead, centre) in [(110.0, 200.0), (85.0, 0.0)] {
        let found = first(Case { ahead, ..voice(1.5) }, 0.0).unwrap();
        assert!((place(&found.to) + 400.0 / 3.0 - centre).abs() < 0.1, "{ahead}: {found:?}");
    }
}
