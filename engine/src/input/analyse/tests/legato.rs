use crate::input::analyse::legato::Legato;
use crate::input::tape::Mark;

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
