//! The factory presets. Their files in `assets/presets` are compiled into the program.

use crate::formats::preset::Preset;

/// A preset that comes with Untangle.
#[derive(Clone, Copy, Debug)]
pub struct FactoryPreset {
    /// The heading that it is listed under.
    pub group: &'static str,
    /// Its name.
    pub name: &'static str,
    text: &'static str,
}

macro_rules! factory {
    ($($group:literal: $($name:literal => $file:literal),+;)+) => {
        &[$($(FactoryPreset {
            group: $group,
            name: $name,
            text: include_str!(concat!("../../../assets/presets/", $file, ".untangle")),
        }),+),+]
    };
}

impl FactoryPreset {
    /// All of them, group by group.
    pub const ALL: &[Self] = factory! {
        "Shift": "Default" => "default", "Transpose a song" => "transpose-a-song",
            "Octaver" => "octaver", "Doubler" => "doubler";
        "Voices": "Male to female" => "male-to-female", "Female to male" => "female-to-male",
            "Child" => "child", "Giant" => "giant", "Robot" => "robot";
        "Tune": "Natural tuning" => "natural-tuning", "Hard tuning" => "hard-tuning",
            "Melody from MIDI" => "melody-from-midi",
            "Tune the strings" => "tune-the-strings", "Major to minor" => "major-to-minor";
        "Harmony": "A third above" => "a-third-above", "Trio" => "trio",
            "Wide double" => "wide-double", "Harmoniser" => "harmoniser",
            "Backing keys" => "backing-keys", "Octaves" => "octaves",
            "Follow the keys" => "follow-the-keys", "Follow the sidechain" => "follow-the-sidechain";
        "Guitar and bass": "Half step down" => "half-step-down",
            "Whole step down" => "whole-step-down", "Baritone" => "baritone", "Capo" => "capo",
            "Chord octaver" => "chord-octaver", "Twelve-string" => "twelve-string",
            "Chord freeze" => "chord-freeze", "Sub bass" => "sub-bass",
            "Twin guitars" => "twin-guitars";
        "Time and timbre": "Freeze pad" => "freeze-pad", "Slow motion" => "slow-motion",
            "Tone from noise" => "tone-from-noise", "FM growl" => "fm-growl";
        "Pedals and the beat": "Dive bomb" => "dive-bomb", "Freeze pedal" => "freeze-pedal",
            "Half time" => "half-time", "Reverse" => "reverse", "Octave jumps" => "octave-jumps";
        "Stored tone": "Endless sustain" => "endless-sustain", "FM bell" => "fm-bell",
            "Slow choir" => "slow-choir", "Scrub lead" => "scrub-lead";
    };

    /// Finds one by its name, in any case and with or without its spaces.
    pub fn named(name: &str) -> Option<Self> {
        let letters = |name: &str| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        Self::ALL.iter().copied().find(|preset| letters(preset.name) == letters(name))
    }

    /// A sentence on what it does.
    pub fn help(&self) -> &'static str {
        self.text.lines().find_map(|line| line.strip_prefix("# ")).unwrap_or_default()
    }

    /// Its settings and its pedals.
    pub fn preset(&self) -> Preset {
        Preset::parse(self.text.as_bytes()).expect("a test reads every one")
    }
}
