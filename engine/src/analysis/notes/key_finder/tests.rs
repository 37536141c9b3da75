use super::{KeyFinder, KeyGuess};
use crate::settings::{Key, KeyScale};
use untangle_core::Hertz;

#[test]
fn well_known_tunes_are_found_in_every_key_and_however_flat_they_are_sung() {
    // The semitones above the tonic, a beat each.
    let tunes: [(KeyScale, &[i8]); 4] = [
        // Twinkle, Twinkle, Little Star; Ode to Joy; Greensleeves; God Rest Ye Merry, Gentlemen.
        (KeyScale::Major, &[0, 0, 7, 7, 9, 9, 7, 7, 5, 5, 4, 4, 2, 2, 0, 0]),
        (KeyScale::Major, &[4, 4, 5, 7, 7, 5, 4, 2, 0, 0, 2, 4, 2, 0, 0]),
        (
            KeyScale::Minor,
            &[0, 3, 3, 5, 7, 8, 7, 5, 5, 2, -2, 0, 2, 3, 3, 0, 0, -1, 0, 2, 2, -1, -5],
        ),
        (KeyScale::Minor, &[0, 0, 7, 7, 5, 3, 2, 0, -2, 0, 2, 3, 5, 7, 7, 7]),
    ];
    for (scale, tune) in tunes {
        for (tonic, flat) in (0u8..12).zip([0.0, 0.3, -0.4].into_iter().cycle()) {
            let mut finder = KeyFinder::default();
            let pitch = |step: i8| Hertz::of_key(f64::from(48 + tonic) + f64::from(step) - flat);
            tune.iter().for_each(|&step| finder.add(pitch(step), 0.4));
            let key = Key::ALL[usize::from(tonic)];
            assert_eq!(finder.guess(Hertz(440.0)), Some(KeyGuess { key, scale }), "{tune:?}");
        }
    }
}

#[test]
fn a_key_needs_time_and_several_notes_and_an_old_song_is_forgotten() {
    let mut finder = KeyFinder::forgetting();
    let mut sing = |keys: &[f64], seconds, times| {
        keys.repeat(times).iter().for_each(|&key| finder.add(Hertz::of_key(key), seconds));
        finder.guess(Hertz(440.0)).map(|guess| guess.key)
    };
    assert_eq!(sing(&[60.0, 64.0, 67.0], 0.1, 1), None);
    assert_eq!(sing(&[60.0, 67.0], 1.0, 5), None);
    assert_eq!(sing(&[60.0, 64.0, 67.0], 1.0, 200), Some(Key::C));
    assert_eq!(sing(&[66.0, 70.0, 73.0], 1.0, 25), Some(Key::FSharp));
}
