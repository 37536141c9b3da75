use super::*;
use std::f64::consts::TAU;
use untangle_testkit::measure::{level, residue};

#[test]
fn the_fine_signal_is_the_input_delayed_at_any_rate() {
    for tick in [8, 22, 32, 64] {
        let turns_in_frame = 200.0 / RATE * 32.0 / tick as f64;
        let wave = |frame: f64| (TAU * turns_in_frame * frame).sin() as f32;
        let input: Vec<f32> = (0..100 * tick).map(|frame| wave(frame as f64)).collect();
        let band = listen(&input, tick, |_, _| {});
        let (now, step) = ((input.len() as i64 - band.delay()) as f64, tick as f64 / 32.0);
        let wanted: Vec<f32> = (1..=960).map(|lag| wave(now - step * f64::from(lag))).collect();
        assert_at_most!(residue(&band.channels[0].fine.by_lag()[..960], &wanted), -40.0, "{tick}");
    }
}

#[test]
fn the_coarse_signal_has_the_notes_and_no_offset_or_hiss() {
    for (name, input, gains) in [
        ("a note", sine(500.0, 0.3), -0.5..0.2),
        ("a low one", sine(60.0, 0.3), -1.5..0.1),
        ("hiss", sine(9000.0, 0.3), -300.0..-55.0),
        ("an offset", sampled(0.3, |_| 0.3), -300.0..-80.0),
    ] {
        let band = listen(&input, 32, |_, _| {});
        let gain = level(&band.channels[0].coarse.by_lag()[..400]) - level(&input);
        assert!(gains.contains(&gain), "{name}: {gain} dB");
    }
}
