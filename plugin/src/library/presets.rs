//! The factory's presets, and where the user's are kept.

use std::path::PathBuf;
use untangle_engine::Setting;
use untangle_files::Preset;

macro_rules! factory {
    ($($name:literal => $file:literal,)+) => {
        &[$(($name, include_bytes!(concat!("../../../assets/presets/", $file, ".untangle")))),+]
    };
}

/// Each name, with the contents of its file.
pub const FACTORY: &[(&str, &[u8])] = factory! {
    "Default" => "default",
    "Octaver" => "octaver",
    "Harmoniser" => "harmoniser",
    "Hard-tuned voice" => "hard-tuned-voice",
    "Doubler" => "doubler",
    "Giant" => "giant",
    "Freeze pad" => "freeze-pad",
    "Slow motion" => "slow-motion",
    "Tone from noise" => "tone-from-noise",
    "FM growl" => "fm-growl",
    "Endless sustain" => "endless-sustain",
    "FM bell" => "fm-bell",
    "Slow choir" => "slow-choir",
    "Scrub lead" => "scrub-lead",
};

/// The settings that make up a sound. The others belong to the session.
pub fn in_presets() -> impl Iterator<Item = Setting> {
    Setting::ALL
        .iter()
        .copied()
        .filter(|setting| !matches!(setting, Setting::Bypass | Setting::Capture | Setting::Latency))
}

/// A preset's settings, and the defaults for the rest.
pub fn all_settings(preset: &Preset) -> Vec<(Setting, f32)> {
    let given = |setting| preset.settings.iter().copied().find(|given| given.0 == setting);
    in_presets()
        .map(|setting| given(setting).unwrap_or((setting, setting.spec().default)))
        .collect()
}

/// The folder of the user's own presets, which both plugins share.
#[derive(Clone)]
pub struct PresetFolder(pub PathBuf);

impl PresetFolder {
    pub fn of_user() -> Self {
        Self(dirs::data_dir().unwrap_or_else(std::env::temp_dir).join("Untangle").join("Presets"))
    }

    /// Each preset's name and file, in the order of the alphabet.
    pub fn list(&self) -> Vec<(String, PathBuf)> {
        let paths =
            std::fs::read_dir(&self.0).into_iter().flatten().flatten().map(|entry| entry.path());
        let presets = paths.filter(|path| {
            path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(Preset::EXTENSION))
        });
        let mut named: Vec<_> = presets
            .map(|path| (path.file_stem().unwrap_or_default().to_string_lossy().into_owned(), path))
            .collect();
        named.sort_by_key(|(name, _)| name.to_lowercase());
        named
    }

    /// The file for a name, unless some system could not have a file of that name.
    pub fn path(&self, name: &str) -> Option<PathBuf> {
        let name = name.trim();
        let allowed = !name.starts_with('.')
            && !name.contains(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c));
        (allowed && (1..=200).contains(&name.len()))
            .then(|| self.0.join(format!("{name}.{}", Preset::EXTENSION)))
    }
}
