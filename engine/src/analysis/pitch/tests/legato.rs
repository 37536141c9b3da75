use crate::analysis::pitch::legato::Legato;
use crate::tape::Mark;
use std::f32::consts::TAU;

/// The hops at which notes begin, in stretches of a period and a length. A period of 0 is a rest.
fn notes(stretches: &[(f32, usize)]) -> Vec<usize> {
    let mut legato = Legato::default();
    let periods = stretches.iter().flat_map(|&(period, hops)| std::iter::repeat_n(period, hops));
    let mark = |period| Mark { confidence: f32::from(period > 0.0), ..Mark::exact(period) };
    (1..)
        .zip(periods)
        .filter(|&(_, period)| legato.push(mark(period)))
        .map(|(hop, _)| hop)
        .collect()
}

#[test]
fn a_new_pitch_that_holds_is_a_new_note() {
    assert_eq!(notes(&[(200.0, 20), (212.0, 20)]), [8, 28], "a semitone");
    assert_eq!(notes(&[(200.0, 20), (208.0, 20), (192.0, 20)]), [8], "a vibrato");
    assert_eq!(notes(&[(200.0, 20), (400.0, 7), (200.0, 20)]), [8], "a slip");
    assert_eq!(notes(&[(200.0, 20), (208.0, 300), (216.0, 20)]), [8], "a slow drift");
}

#[test]
fn the_same_pitch_after_a_rest_is_a_new_note() {
    assert_eq!(notes(&[(200.0, 20), (0.0, 23), (200.0, 20), (0.0, 23), (200.0, 20)]), [8]);
    assert_eq!(notes(&[(200.0, 20), (0.0, 24), (200.0, 20)]), [8, 52]);
}

/// The number of notes in two seconds of this pitch in semitones, level and correlation.
fn count(sound: impl Fn(f32) -> (f32, f32, f32)) -> usize {
    let mut legato = Legato::default();
    let mark = |(pitch, level, correlation): (f32, f32, f32)| Mark {
        level,
        correlation,
        ..Mark::exact(200.0 * (-pitch / 12.0).exp2())
    };
    (0..750u16).filter(|&hop| legato.push(mark(sound(f32::from(hop) / 375.0)))).count()
}

#[test]
fn a_vibrato_that_swells_is_one_note_and_a_step_out_of_it_is_another() {
    let sung = |t: f32| (TAU * 5.5 * t).sin() * if t < 0.73 { 0.45 } else { 1.3 };
    assert_eq!(count(|t| (sung(t), 0.1, 1.0)), 1);
    for step in [1.0, 3.0] {
        assert_eq!(count(|t| (if t < 0.7 { sung(t) } else { step }, 0.1, 1.0)), 2);
    }
}

#[test]
fn a_rise_is_a_new_note_only_if_the_wave_breaks() {
    let level = |t: f32| if t < 1.0 { 0.03 } else { 0.1 };
    let correlation = |t: f32| if (0.995..1.005).contains(&t) { 0.7 } else { 0.99 };
    assert_eq!(count(|t| (0.0, level(t), correlation(t))), 2, "struck again");
    assert_eq!(count(|t| (0.0, level(t), 0.99)), 1, "a swell");
    assert_eq!(count(|t| (0.0, 0.1, correlation(t))), 1, "a rough moment");
}
