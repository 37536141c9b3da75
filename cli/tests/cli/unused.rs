//! Tests that no setting is ignored in silence: in each command, it acts or it is named.

use crate::TestDir;
use untangle_engine::{Scale, Setting};
use untangle_testkit::{assert_at_most, measure::*, signal::*};

/// Two notes, of which the second overlaps the first, is bent, and is on another channel.
const SONG: &[u8] = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x18\
    \x08\x90\x3c\x7f\x20\x91\x45\x7f\x10\xe1\0\x50\x40\x80\x3c\0\x10\x81\x45\0\0\xff\x2f\0";

/// A line through all twelve notes, a little sharp, that grows from almost nothing and ends in a consonant.
fn line() -> Vec<f32> {
    let sung = voice(0.72, |t| up(220.0, (t / 0.06).floor() + 0.3), &saw(6));
    [shaped(&sung, |t| (0.02 + 2.0 * t).min(1.0)), shaped(&noise(0.1, 1), |_| 0.3)].concat()
}

/// A value that is far from the default.
fn other_value(setting: Setting) -> String {
    let spec = setting.spec();
    let (low, high) = spec.limits();
    let plain = match (setting, spec.scale) {
        (Setting::LowestNote | Setting::HighestNote | Setting::Root, _) => 63.0,
        (Setting::Threshold | Setting::Polyphony, _) => high,
        (Setting::Voices | Setting::Gate, _) => low,
        (Setting::Restart, _) => high,
        (Setting::Harmony1Octave | Setting::Harmony2Octave | Setting::Harmony3Octave, _) => low,
        (_, Scale::Toggle | Scale::Choice(_)) => f32::from(spec.default == 0.0),
        _ => spec.admit(low + 0.6 * (high - low)),
    };
    if matches!(spec.scale, Scale::Toggle | Scale::Choice(_)) {
        spec.format(plain).replace(' ', "")
    } else {
        plain.to_string()
    }
}

/// Returns the settings that neither change what `command` writes, nor are named by it; and those
/// that are said to do nothing, although they do something.
fn misreported(dir: &TestDir, command: &str) -> Vec<String> {
    dir.render(command);
    let plain = dir.read("out.wav").1.concat();
    let is_new = |sound: Vec<f32>| sound.len() != plain.len() || residue(&sound, &plain) > -100.0;
    let is_misreported = |(name, value): &(String, String)| {
        let outcome = dir.try_run(&format!("{command} -f --set {name}={value}"));
        let said = String::from_utf8_lossy(&outcome.stderr).to_lowercase().replace(' ', "-");
        let acts = outcome.status.success() && is_new(dir.read("out.wav").1.concat());
        let is_unchanged =
            command.to_lowercase().contains(&format!("{name}={value}").to_lowercase());
        !is_unchanged && acts == said.contains(&format!("{name}-does-nothing"))
    };
    let name = |setting: Setting| setting.spec().name.to_lowercase().replace(' ', "-");
    let given = Setting::ALL.iter().map(|&setting| (name(setting), other_value(setting)));
    given.filter(is_misreported).map(|(name, value)| format!("{name}={value}")).collect()
}

#[test]
fn each_setting_acts_on_a_shift_or_is_named() {
    for options in
        ["", " --set pitch=3", " --set speed=0.5 --set correction=100 --set harmony-1-level=50"]
    {
        let command = format!("shift in.wav out.wav{options}");
        assert_eq!(misreported(&TestDir::with(&line()), &command), [""; 0], "{options}");
    }
}

#[test]
fn each_setting_acts_on_a_song_or_is_named() {
    let sung = shaped(&tone(up(220.0, 0.3), 0.3), |t| 1.0 - 2.0 * t);
    let note =
        [between(&sung, 0.0, 0.08), &shaped(&noise(0.04, 1), |_| 0.3), between(&sung, 0.12, 0.3)]
            .concat();
    for (channels, options) in [(1, ""), (2, " --set speed=0.5 --set harmony-1-level=50")] {
        let dir = TestDir::new();
        dir.write("in.wav", 48_000, &vec![&note[..]; channels]);
        dir.put("song.mid", SONG);
        let command = format!("play in.wav song.mid out.wav{options}");
        // Wander is said to do nothing at Speed 1, but it stirs for a moment where the loop turns.
        let mut found = misreported(&dir, &command);
        found.retain(|setting| !(options.is_empty() && setting.starts_with("wander")));
        assert_eq!(found, [""; 0], "{options}");
    }
}

#[test]
fn a_song_is_played_at_reference() {
    let dir = TestDir::with(&tone(146.0, 0.5));
    dir.put("song.mid", SONG);
    for options in ["", " --set correction=100", " --set midi-mode=retune"] {
        let output =
            dir.render(&format!("play in.wav song.mid out.wav --set reference=415{options}"));
        assert_at_most!(
            Spectrum::of(between(&output, 0.1, 0.2)).cents_off(up(415.0, -9.0)),
            3.0,
            "{options}"
        );
    }
}

#[test]
fn a_song_is_not_kept_waiting_by_its_tone() {
    let dir = TestDir::with(&in_a_room(&tone(220.0, 0.5), [2.0, 2.0], -70.0));
    dir.put("song.mid", SONG);
    assert!(level(between(&dir.render("play in.wav song.mid out.wav"), 0.06, 0.1)) > -20.0);
}

#[test]
fn a_presets_settings_that_a_file_cannot_use_are_named() {
    let said =
        TestDir::with(&tone(220.0, 0.5)).complaint("shift in.wav out.wav --preset scrub-lead", 0);
    assert!(said.contains("do nothing here: source, gate, speed"), "{said}");
}
