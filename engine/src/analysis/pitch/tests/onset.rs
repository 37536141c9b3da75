use super::*;
use crate::analysis::pitch::onset::Onsets;

fn onsets(samples: &[f32]) -> Vec<i64> {
    let (tape, mut onsets) = (tape(samples, 32), Onsets::new());
    let mut found = Vec::new();
    listen(samples, 32, |band, ticks| {
        found.extend(onsets.push(&tape, &band.channels, 32 * ticks as i64));
    });
    found
}

/// A tone that has each level, in decibels, from the frame beside it.
fn steps(levels: &[(usize, f64)]) -> Vec<f32> {
    let level = |frame| levels.iter().rfind(|step| step.0 <= frame).map_or(-999.0, |step| step.1);
    let wave = |frame: usize| if frame % 32 < 16 { 1.0 } else { -1.0 };
    (0..12_000).map(|frame| wave(frame) * 10f32.powf(level(frame) as f32 / 20.0)).collect()
}

#[test]
fn an_attack_is_a_sudden_rise_and_is_placed_to_the_frame() {
    for (name, levels, wanted) in [
        ("from silence", &[(1003, -20.0)][..], &[1003][..]),
        ("inaudible", &[(1003, -120.0)], &[]),
        ("over a note", &[(1000, -40.0), (6016, -24.0)], &[1000, 6016]),
        ("a gentle rise", &[(1000, -40.0), (6016, -27.0)], &[1000]),
        ("a swell", &[(1000, -40.0), (2016, -22.0)], &[1000]),
        ("a pick after its touch", &[(1000, -40.0), (2016, -18.0)], &[1000, 2016]),
        ("within the attack", &[(1000, -60.0), (1200, -20.0)], &[1000]),
        ("a low note's next pulse", &[(1000, -20.0), (1100, -60.0), (2600, -20.0)], &[1000]),
        ("a new note", &[(1000, -20.0), (1100, -60.0), (3200, -20.0)], &[1000, 3200]),
    ] {
        assert_eq!(onsets(&steps(levels)), wanted, "{name}");
    }
}

#[test]
fn a_pick_on_a_ringing_string_shows_in_the_slope() {
    let mut string = sine(80.0, 0.3);
    string[9000..9100].iter_mut().step_by(2).for_each(|x| *x += 0.1);
    assert_eq!(onsets(&string)[1..], [9000]);
}

#[test]
fn a_tick_of_any_length_is_measured_whole_and_without_its_offset() {
    for tick in [5, 15, 22] {
        let input: Vec<f32> =
            (0..400 * tick).map(|n| if n % 2 == 0 { 0.75 } else { 0.25 }).collect();
        let (tape, mut onsets) = (tape(&input, tick), Onsets::new());
        listen(&input, tick, |band, ticks| {
            onsets.push(&tape, &band.channels, (tick * ticks) as i64);
        });
        assert_at_most!((f64::from(onsets.energy()) / tick as f64 - 0.0625).abs(), 0.002, "{tick}");
    }
}
