//! The editor's words for settings and their values.
//!
//! Hosts, presets and scripts know each by a name that can never change. The editor uses a shorter one
//! where its card or tab gives the context, and another where that name has two meanings.

use untangle_engine::{Group, HarmonyMode, KeyGuess, KeyScale, Retrigger, Setting};

/// The usual names of the twelve major keys, and of the minor ones.
const MAJOR_TONICS: [&str; 12] = ["C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"];
const MINOR_TONICS: [&str; 12] = ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B"];

pub fn setting(setting: Setting) -> &'static str {
    use Setting::*;
    let spec = setting.spec();
    match setting {
        CorrectionTime => "Time",
        LeadLevel => "Lead",
        ManualFrequency => "Frequency",
        BendRange => "Bend",
        Voices => "Max Notes",
        HarmonyMode => "Notes from",
        _ if matches!(
            spec.group,
            Group::Notes | Group::Backing | Group::Harmony | Group::Motion
        ) || setting == FreezeFade =>
        {
            spec.name.rsplit(' ').next().unwrap_or(spec.name)
        }
        _ => spec.name,
    }
}

pub fn value(setting: Setting, plain: f32) -> String {
    let usual = setting.spec().format(plain);
    match setting {
        Setting::Key if usual.ends_with('#') => {
            format!("{usual} / {}b", setting.spec().format(plain + 1.0))
        }
        Setting::KeyScale if plain == f32::from(KeyScale::Keys) => "Held notes".to_owned(),
        Setting::HarmonyMode if plain == f32::from(HarmonyMode::Keys) => "Keyboard".to_owned(),
        Setting::HarmonyMode => "Intervals".to_owned(),
        Setting::Retrigger if plain == f32::from(Retrigger::Key) => "MIDI note".to_owned(),
        _ => usual,
    }
}

/// Such as "Bb major".
pub fn key(KeyGuess { key, scale, .. }: KeyGuess) -> String {
    let tonic = f32::from(key) as usize;
    match scale {
        KeyScale::Minor => format!("{} minor", MINOR_TONICS[tonic]),
        _ => format!("{} major", MAJOR_TONICS[tonic]),
    }
}

/// Names an interval of `steps` scale degrees and so many more `octaves` as a musician would, such as
/// "3rd up".
pub fn interval(steps: i32, octaves: i32, scale: KeyScale) -> String {
    match (steps, octaves) {
        (_, 0) => degrees(steps, scale),
        (0, _) => format!("{} oct. {}", octaves.abs(), if octaves < 0 { "down" } else { "up" }),
        _ => format!("{} {octaves:+} oct.", degrees(steps, scale)),
    }
}

fn degrees(steps: i32, scale: KeyScale) -> String {
    let (count, way) = (steps.abs(), if steps < 0 { "down" } else { "up" });
    match (scale.semitones().map(u16::count_ones), count) {
        (_, 0) => "Unison".to_owned(),
        (Some(12), _) => format!("{count} st {way}"),
        (Some(7), 1) => format!("2nd {way}"),
        (Some(7), 2) => format!("3rd {way}"),
        (Some(7), 7) => format!("Oct. {way}"),
        (Some(7), _) => format!("{}th {way}", count + 1),
        _ => format!("{count} {way}"),
    }
}

#[test]
fn an_interval_is_named_with_its_octaves() {
    let names = [(0, 0), (0, -1), (2, 1), (-7, 0)].map(|it| interval(it.0, it.1, KeyScale::Major));
    assert_eq!(names, ["Unison", "1 oct. down", "3rd up +1 oct.", "Oct. down"]);
}
