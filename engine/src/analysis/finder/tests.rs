use super::*;
use untangle_testkit::{RATE, assert_at_most, signal::*};

/// A finder that has heard all of `sound`, and the keys that it then takes to be sounding.
fn heard(sound: &[f32], polarities: &[f32]) -> (Finder, Vec<usize>) {
    let newest_first = sound.as_chunks::<4>().0.iter().rev().map(|it| it.iter().sum::<f32>() / 4.0);
    let coarse: Vec<f32> = newest_first.chain([0.0; 2048]).collect();
    let channels: Vec<Vec<f32>> =
        polarities.iter().map(|sign| coarse.iter().map(|x| sign * x).collect()).collect();
    let (mut finder, mut sounding) = (Finder::new(RATE / 4.0), [0.0; _]);
    for start in (0..coarse.len() - 2048).step_by(128).rev() {
        finder.glance(channels.iter().map(|channel| &channel[start..][..2048]));
        sounding = finder.listen().sounding;
    }
    (finder, KEYS.zip(sounding).filter(|it| it.1 > 0.5).map(|it| it.0).collect())
}

#[test]
fn a_chords_keys_are_found_at_any_level_and_polarity() {
    for keys in [&[48, 55, 64][..], &[57, 60, 64], &[43, 53, 59, 62]] {
        for (gain, polarities) in [(1.0, &[1.0][..]), (0.003, &[1.0]), (1.0, &[1.0, -1.0])] {
            let found = heard(&shaped(&chord(keys, 0.5), |_| gain), polarities).1;
            let is_played = |key: usize| keys.contains(&(key as u8));
            assert_eq!(
                found.iter().filter(|&&key| is_played(key)).count(),
                keys.len(),
                "{found:?}"
            );
            // An octave adds no partial of its own, so the finder may hear one that was not played.
            assert!(found.iter().all(|&key| is_played(key) || is_played(key - 12)), "{found:?}");
        }
    }
}

#[test]
fn noise_has_no_notes() {
    assert_eq!(heard(&noise(0.5, 1), &[1.0]).1, []);
}

#[test]
fn each_note_has_its_own_pitch_and_level() {
    let notes = [(50, 0.2, 0.3), (57, -0.3, 0.1), (65, 0.07, 0.2)];
    let note = |(key, off, gain): (usize, f64, f64)| {
        voice(0.4, |_| up(440.0, key as f64 + off - 69.0), &[gain, gain / 4.0])
    };
    let sound = notes.map(note).into_iter().reduce(|sum, note| mixed(&sum, 1.0, &note)).unwrap();
    let finder = heard(&sound, &[1.0]).0;
    for (key, off, gain) in notes {
        let Measured { pitch, amplitude } = finder.measure(key);
        let alone = heard(&note((key, off, gain)), &[1.0]).0.measure(key).amplitude;
        assert_at_most!((pitch - key as f64 - off).abs(), 0.03, "{key}");
        assert_at_most!(f64::from(amplitude / alone).log10().abs(), 0.05, "{key}");
    }
}
