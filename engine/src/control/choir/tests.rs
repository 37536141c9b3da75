use super::tuner::Tuner;
use crate::control::scale::{Classes, Notes};
use crate::control::settings::{KeyScale, Settings};
use std::f64::consts::TAU;

/// The note and the correction at each millisecond of a sung pitch, which is NaN in a consonant.
fn tune(
    scale: KeyScale,
    time: f64,
    milliseconds: u16,
    sung: impl Fn(f64) -> f64,
) -> Vec<(f64, f64)> {
    let (settings, mut tuner) = (Settings { scale, ..Settings::default() }, Tuner::new());
    let classes = Classes::new(&settings, 0);
    let notes = Notes::new(&settings, &classes, None);
    let follow = |at: u16| match sung(f64::from(at) / 1e3) {
        pitch if pitch.is_nan() => (pitch, (tuner.rest(1e-3), 0.0).1),
        pitch => tuner.follow(pitch, 1e-3, time, &notes),
    };
    (0..milliseconds).map(follow).collect()
}

/// Each note that is chosen, and the millisecond at which it is.
fn changes(scale: KeyScale, sung: impl Fn(f64) -> f64) -> Vec<(usize, f64)> {
    let notes = tune(scale, 0.0, 2000, sung).into_iter().map(|(note, _)| note).enumerate();
    let mut notes: Vec<_> = notes.filter(|(_, note)| !note.is_nan()).collect();
    notes.dedup_by_key(|(_, note)| *note);
    notes
}

fn vibrato(t: f64, depth: f64) -> f64 {
    depth * (TAU * 5.5 * t).sin()
}

#[test]
fn the_note_does_not_flutter() {
    type Line = fn(f64) -> f64;
    let lines: [(&str, Line); 6] = [
        ("at a boundary", |t| 60.49 + 0.05 * (TAU * t).sin()),
        ("a vibrato from the start", |t| 60.0 + vibrato(t, 0.75)),
        ("a wide one", |t| 60.1 + vibrato(t, (1.5 * t).min(1.5))),
        ("a slip of the tracker", |t| if (0.5..0.505).contains(&t) { 61.0 } else { 60.0 }),
        ("one slip after another", |t| if t % 0.3 > 0.293 { 61.0 } else { 60.0 }),
        ("a consonant", |t| {
            if (0.5..0.6).contains(&t) { f64::NAN } else { 60.4 + 0.13 * f64::from(t > 0.5) }
        }),
    ];
    for (name, line) in lines {
        assert_eq!(changes(KeyScale::Chromatic, line), [(0, 60.0)], "{name}");
    }
}

#[test]
fn a_change_of_note_is_followed_at_once() {
    use KeyScale::{Chromatic, Major};
    for (name, scale, step, depth, note, within) in [
        ("a semitone", Chromatic, 1.0, 0.0, 61.0, 11),
        ("a flat tone", Major, 1.7, 0.0, 62.0, 22),
        ("an octave", Major, -12.0, 0.0, 48.0, 1),
        ("only just", Chromatic, 0.6, 0.0, 61.0, 450),
        ("out of a vibrato", Major, 2.0, 0.5, 62.0, 11),
    ] {
        let found = changes(scale, |t| 60.0 + if t < 1.0 { vibrato(t, depth) } else { step });
        assert!(
            found.len() == 2 && found[1].1 == note && found[1].0 <= 1000 + within,
            "{name}: {found:?}"
        );
    }
}

#[test]
fn a_rest_ends_the_note() {
    let line =
        |t| if (0.5..0.7).contains(&t) { f64::NAN } else { 60.4 + 0.13 * f64::from(t > 0.5) };
    assert_eq!(changes(KeyScale::Chromatic, line), [(0, 60.0), (700, 61.0)]);
}

#[test]
fn the_correction_sets_in_over_its_time_and_ignores_the_way_to_the_next_note() {
    let found = tune(KeyScale::Major, 0.1, 1100, |t| if t < 1.0 { 60.3 } else { 62.3 });
    assert!((found[99].1 + 0.3 * (1.0 - (-1f64).exp())).abs() < 1e-3);
    assert!(found[900..].iter().all(|(_, error)| (error + 0.3).abs() < 1e-3));
}
