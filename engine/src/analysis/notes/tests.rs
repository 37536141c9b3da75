use super::tuner::{Manner, Tuner};
use crate::scale::{Classes, Notes};
use crate::settings::{KeyScale, Settings};
use crate::units::Seconds;
use std::f64::consts::TAU;

/// The note and the correction at each millisecond of a sung pitch, which is NaN in a consonant.
fn tune(
    scale: KeyScale,
    time: f64,
    milliseconds: u16,
    sung: impl Fn(f64) -> f64,
) -> Vec<(f64, f64)> {
    let (settings, mut tuner) =
        (Settings::from_iter([(crate::settings::Setting::KeyScale, scale.into())]), Tuner::new());
    let classes = Classes::new(&settings, 0);
    let notes = Notes::new(&settings, &classes, None);
    let follow = |at: u16| match sung(f64::from(at) / 1e3) {
        pitch if pitch.is_nan() => (pitch, (tuner.rest(Seconds(1e-3)), 0.0).1),
        pitch => {
            let aim = tuner.hear(
                pitch,
                Seconds(1e-3),
                Manner { amount: 1.0, time: Seconds(time), lean: 0.12 },
                &notes,
            );
            (aim.note, aim.error)
        }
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
fn a_short_note_is_centred_and_a_later_drift_is_followed_over_correction_time() {
    let found = tune(KeyScale::Major, 0.3, 2000, |t| if t < 1.0 { 60.3 } else { 60.1 });
    assert!(found[10].1 > -0.1, "the attack is left as it was sung");
    assert!(found[150].1 < -0.25, "a note of 150 ms is centred");
    let left = (found[1300].1 + 0.1) / (found[999].1 + 0.1);
    assert!((left - (-1f64).exp()).abs() < 0.01, "{left}");
}

#[test]
fn the_way_to_the_next_note_is_no_error() {
    let found = tune(KeyScale::Major, 0.1, 1100, |t| if t < 1.0 { 60.3 } else { 62.3 });
    assert!(found[900..].iter().all(|(_, error)| (error + 0.3).abs() < 1e-3));
}

#[test]
fn a_scoop_is_not_carried_past_its_note() {
    let sung = |t: f64| 60.0 - 0.45 * (1.0 - t / 0.15).clamp(0.0, 1.0);
    let found = tune(KeyScale::Chromatic, 0.15, 500, sung);
    let tuned = (0u16..).zip(found).map(|(at, (_, by))| sung(f64::from(at) / 1e3) + by);
    let highest = tuned.fold(0.0, f64::max);
    assert!(highest < 60.13, "{highest}");
}

#[test]
fn a_trill_keeps_both_of_its_notes() {
    for (scale, step) in
        [(KeyScale::Chromatic, 1.0), (KeyScale::Chromatic, 2.0), (KeyScale::Major, 2.0)]
    {
        for seconds in [0.08, 0.125] {
            // The pitch slides for 20 ms between flat tops, as in a hammer-on.
            let wave = |t: f64| (TAU * t / (2.0 * seconds)).sin() * seconds / (0.01 * TAU);
            let found = tune(scale, 0.0, 2000, |t| 60.0 + step * (0.5 - wave(t).clamp(-0.5, 0.5)));
            for note in 0..16u8 {
                let middle = (1e3 * seconds * (f64::from(note) + 0.5)) as usize;
                assert_eq!(
                    found[middle].0,
                    60.0 + step * f64::from(note % 2),
                    "{step} {seconds} {note}"
                );
            }
        }
    }
}

#[test]
fn a_note_that_a_slide_only_passed_is_not_held() {
    let found = changes(KeyScale::Chromatic, |t| 60.0 + 3.6 * ((t - 1.0) / 0.06).clamp(0.0, 1.0));
    let (at, note) = found[found.len() - 1];
    assert!(note == 64.0 && at < 1110, "{found:?}");
}

#[test]
fn a_note_between_two_of_the_scale_always_goes_the_same_way() {
    for off in [-0.08, 0.0, 0.08] {
        assert_eq!(changes(KeyScale::Major, |_| 61.0 + off), [(0, 62.0)]);
    }
    assert_eq!(changes(KeyScale::Major, |_| 64.45), [(0, 64.0)], "no note lies between E and F");
}
