//! Keeps the sound of harmonies that were stored before version 0.2.

use untangle_engine::{HarmonyMode, Interval, KeyScale, Setting, Settings};

/// The changes that `stored` settings need. `has_pedal` tells whether a pedal moves a setting.
///
/// The steps of the Chromatic scale were semitones. And each key's backing voice was at full level, whatever the three
/// harmonies' own controls said.
pub fn upgrade_harmonies(
    stored: &Settings,
    has_pedal: impl Fn(Setting) -> bool,
) -> Vec<(Setting, f32)> {
    let mut changes = Vec::new();
    for own in Setting::HARMONIES {
        let sounds = stored.get(own.level) > 0.0 || has_pedal(own.level);
        if sounds && stored.get(Setting::KeyScale) == KeyScale::Chromatic.into() {
            changes.push((own.interval, Interval::Fixed.into()));
        }
        if stored.get(Setting::HarmonyMode) == HarmonyMode::Keys.into() {
            let unused =
                [own.pan, own.octave, own.detune, own.delay, own.formant, own.mute, own.solo];
            changes.extend(unused.map(|setting| (setting, setting.spec().default)));
            changes.push((own.level, own.level.spec().limits().1));
        }
    }
    changes
}
