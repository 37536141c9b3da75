//! The editor's words for settings and their values.
//!
//! Hosts, presets and scripts know each by a name that can never change. The editor uses a shorter one
//! where its card or tab gives the context, and another where that name has two meanings.

use untangle_engine::{Chord, Group, KeyGuess, KeyScale, Retrigger, Setting, Source};

/// The usual names of the twelve major keys, and of the minor ones.
const MAJOR_TONICS: [&str; 12] = ["C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"];
const MINOR_TONICS: [&str; 12] = ["C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B"];

/// The chords on C that have names, the usual ones first.
const CHORD_NAMES: [(u16, &str); 10] = [
    (0x091, ""),
    (0x089, "m"),
    (0x049, "dim"),
    (0x111, "aug"),
    (0x0a1, "sus4"),
    (0x081, "5"),
    (0x491, "7"),
    (0x891, "maj7"),
    (0x489, "m7"),
    (0x449, "m7b5"),
];

pub fn setting(setting: Setting) -> &'static str {
    use Setting::*;
    let spec = setting.spec();
    match setting {
        LeadLevel => "Lead",
        Harmony1Level => "Voice 1",
        Harmony2Level => "Voice 2",
        Harmony3Level => "Voice 3",
        Harmony1Mute | Harmony2Mute | Harmony3Mute => "M",
        Harmony1Solo | Harmony2Solo | Harmony3Solo => "S",
        ManualFrequency => "Frequency",
        BendRange => "Bend",
        Voices => "Max Notes",
        HarmonyTuning => "Tuning",
        HarmonyConsonants => "Consonants",
        LfoDepth | LfoRate => spec.name,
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
        Setting::Key | Setting::FromKey if usual.ends_with('#') => {
            format!("{usual} / {}b", setting.spec().format(plain + 1.0))
        }
        Setting::KeyScale if plain == f32::from(KeyScale::Keys) => "Held notes".to_owned(),
        Setting::Source if plain == f32::from(Source::Live) => "Input".to_owned(),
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

/// Such as "F#m", or the notes of a chord that has no usual name.
pub fn chord(chord: Chord) -> String {
    let name = |(root, (shape, ending)): (u8, (u16, &str))| {
        let tonics = if Chord(shape).has(3) { MINOR_TONICS } else { MAJOR_TONICS };
        (Chord(shape).raised(root) == chord)
            .then(|| format!("{}{ending}", tonics[usize::from(root)]))
    };
    let notes = || {
        (0..)
            .zip(MINOR_TONICS)
            .filter(|it| chord.has(it.0))
            .map(|it| it.1)
            .collect::<Vec<_>>()
            .join(" ")
    };
    (0..12).flat_map(|root| CHORD_NAMES.map(|it| (root, it))).find_map(name).unwrap_or_else(notes)
}

/// Names an interval of `steps` scale degrees and so many more `octaves` as a musician would, such as
/// "3rd up". With no `scale`, the steps are semitones.
pub fn interval(steps: i32, octaves: i32, scale: Option<KeyScale>) -> String {
    match (steps, octaves) {
        (_, 0) => degrees(steps, scale),
        (0, _) => format!("{} oct. {}", octaves.abs(), if octaves < 0 { "down" } else { "up" }),
        _ => format!("{} {octaves:+} oct.", degrees(steps, scale)),
    }
}

fn degrees(steps: i32, scale: Option<KeyScale>) -> String {
    let (count, way) = (steps.abs(), if steps < 0 { "down" } else { "up" });
    // The Chromatic scale counts its steps as a major one does.
    let has_seven = scale.and_then(KeyScale::semitones).is_some_and(|bits| bits.count_ones() >= 7);
    match count {
        0 => "Unison".to_owned(),
        _ if scale.is_none() => format!("{count} st {way}"),
        _ if !has_seven => format!("{count} {way}"),
        1 => format!("2nd {way}"),
        2 => format!("3rd {way}"),
        7 => format!("Oct. {way}"),
        _ => format!("{}th {way}", count + 1),
    }
}

#[test]
fn a_chord_is_named_in_any_inversion() {
    let chords: [&[u8]; 4] = [&[64, 67, 72], &[54, 57, 61], &[53, 55, 59, 62], &[60, 61, 62]];
    assert_eq!(
        chords.map(|keys| chord(keys.iter().copied().collect())),
        ["C", "F#m", "G7", "C C# D"]
    );
}

#[test]
fn an_interval_is_named_with_its_octaves() {
    let names =
        [(0, 0), (0, -1), (2, 1), (-7, 0)].map(|it| interval(it.0, it.1, Some(KeyScale::Major)));
    assert_eq!(names, ["Unison", "1 oct. down", "3rd up +1 oct.", "Oct. down"]);
}
