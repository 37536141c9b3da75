use super::*;
use crate::settings::{Key, Setting};
use untangle_core::Semitones;

fn settings(key: Key, scale: KeyScale) -> Settings {
    [(Setting::Key, key.into()), (Setting::KeyScale, scale.into())].into_iter().collect()
}

fn tuning(steps: &[f64]) -> Tuning {
    Tuning::new(&steps.iter().copied().map(Semitones).collect::<Vec<_>>()).unwrap()
}

#[test]
fn a_pitch_goes_to_the_nearest_note_and_a_harmony_by_steps_from_there() {
    use KeyScale::*;
    for (key, scale, pitch, steps, notes) in [
        (Key::C, Chromatic, 60.4, 2, [60.0, 62.0]),
        (Key::C, Major, 61.2, 2, [62.0, 65.0]),
        (Key::C, Major, 59.4, -7, [59.0, 47.0]),
        (Key::A, HarmonicMinor, 67.0, 2, [68.0, 71.0]),
        (Key::B, Major, 71.9, 1, [71.0, 73.0]),
        (Key::E, MinorPentatonic, 5.4, -1, [4.0, 2.0]),
        (Key::F, Keys, 50.0, 3, [52.0, 67.0]),
    ] {
        let settings = settings(key, scale);
        let classes = Classes::new(&settings, 1 << 4 | 1 << 7);
        let found = Notes::new(&settings, &classes, None);
        assert_eq!(
            [0, steps].map(|steps| found.pitch(found.nearest(pitch) + steps)),
            notes,
            "{scale:?}"
        );
    }
}

#[test]
fn the_modes_are_the_white_keys_from_their_own_tonics() {
    use KeyScale::*;
    let modes = [Major, Dorian, Phrygian, Lydian, Mixolydian, Minor, Locrian];
    for (mode, key) in
        modes.into_iter().zip([Key::C, Key::D, Key::E, Key::F, Key::G, Key::A, Key::B])
    {
        assert_eq!(Classes::new(&settings(key, mode), 0).bits(), 0b1010_1011_0101, "{mode:?}");
    }
}

#[test]
fn custom_takes_its_switches_whatever_the_key() {
    let mut settings = settings(Key::G, KeyScale::Custom);
    [Setting::NoteC, Setting::NoteASharp].into_iter().for_each(|note| _ = settings.set(note, 0.0));
    assert_eq!(Classes::new(&settings, 0).bits(), 0b1011_1111_1110);
}

#[test]
fn a_tuning_has_its_own_period_and_any_order_of_notes() {
    let (settings, tuning) =
        (settings(Key::D, KeyScale::ScalaFile), tuning(&[10.0, 4.0, 23.0, 19.0]));
    let classes = Classes::new(&settings, 0);
    let notes = Notes::new(&settings, &classes, Some(&tuning));
    assert_eq!([-1, 0, 1, 2, 3].map(|degree| notes.pitch(degree)), [53.0, 62.0, 66.0, 72.0, 81.0]);
    assert_eq!(
        [61, 62, 63, 64, 66].map(|key| notes.key(key).unwrap()),
        [66.0, 62.0, 72.0, 66.0, 81.0]
    );
}

#[test]
fn a_mapping_fixes_the_pitch_and_leaves_out_keys_and_notes() {
    let pattern = [Some(0), None, Some(2)];
    let tuning =
        tuning(&[3.0, 7.0, 12.0]).mapped(57..=70, 60, (62, Hertz(440.0)), 3, &pattern).unwrap();
    let keys = [56, 57, 60, 61, 62, 63].map(|key| tuning.key(key, 5));
    assert_eq!(keys, [None, Some(50.0), Some(62.0), None, Some(69.0), Some(74.0)]);
    assert_eq!(tuning.notes, [0.0, 7.0]);
    assert_eq!(tuning.mapped(0..=127, 60, (61, Hertz(440.0)), 3, &pattern), None);
}
