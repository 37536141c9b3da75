//! Which settings a preset holds, and where the user's presets are kept.

use std::path::{Path, PathBuf};
use untangle_engine::{Group, Setting};
use untangle_files::{Mapping, Preset};

/// The preset that was last chosen or saved.
#[derive(Clone, Debug)]
pub struct Chosen {
    pub name: String,
    pub is_own: bool,
    /// The settings as the preset left them, to tell whether they have been changed since.
    pub settings: Vec<(Setting, f32)>,
    /// Whether the preset set Scale only because its harmonies needed one and the user had not
    /// chosen any.
    pub scale_is_automatic: bool,
    /// The pedals that a factory preset brought, which go again with the next preset.
    pub pedals: Vec<Mapping>,
}

impl Default for Chosen {
    fn default() -> Self {
        let settings = to_apply(&Preset::default());
        Self {
            name: "Default".to_owned(),
            is_own: false,
            settings,
            scale_is_automatic: false,
            pedals: Vec::new(),
        }
    }
}

impl Chosen {
    pub(super) fn of_user(path: &Path, settings: Vec<(Setting, f32)>) -> Self {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Self { name, is_own: true, settings, scale_is_automatic: false, pedals: Vec::new() }
    }
}

/// The settings that presets store. Bypass, Capture and Latency belong to the track instead.
fn in_presets() -> impl Iterator<Item = Setting> {
    use Setting::{Bypass, Capture, Latency};
    Setting::ALL.iter().copied().filter(|setting| !matches!(setting, Bypass | Capture | Latency))
}

/// Whether a setting describes the player or the room. A preset changes it only if it lists it.
fn is_of_the_room(setting: Setting) -> bool {
    setting.spec().group == Group::Detection
}

/// Whether a setting describes the song's key or tuning. Such settings are left unchanged unless a
/// preset lists them.
fn is_of_the_song(setting: Setting) -> bool {
    matches!(setting, Setting::Key | Setting::KeyScale | Setting::Reference)
        || setting.spec().group == Group::Notes
}

/// Returns the settings to apply for `preset`: its own, and defaults for the others except those
/// of the song and of the room.
pub fn to_apply(preset: &Preset) -> Vec<(Setting, f32)> {
    let given = |setting| preset.settings.iter().copied().find(|given| given.0 == setting);
    let is_kept = |setting| is_of_the_song(setting) || is_of_the_room(setting);
    let default = |setting| (!is_kept(setting)).then_some((setting, setting.spec().default));
    in_presets().filter_map(|setting| given(setting).or_else(|| default(setting))).collect()
}

/// Builds a preset from the settings whose `value` is not the default. If it uses correction or
/// harmony, it lists all the key and scale settings too.
pub fn to_save(value: impl Fn(Setting) -> f32) -> Preset {
    use Setting::{Correction, Harmony1Level, Harmony2Level, Harmony3Level};
    let uses_scale =
        [Correction, Harmony1Level, Harmony2Level, Harmony3Level].map(&value) != [0.0; 4];
    let is_named = |&(setting, plain): &(Setting, f32)| {
        plain != setting.spec().default || (uses_scale && is_of_the_song(setting))
    };
    let settings = in_presets().map(|setting| (setting, value(setting))).filter(is_named).collect();
    Preset { settings, tone: None }
}

/// The folder of the user's own presets, which both plugins share.
#[derive(Clone)]
pub struct PresetFolder(pub PathBuf);

impl PresetFolder {
    pub fn of_user() -> Self {
        Self(dirs::data_dir().unwrap_or_else(std::env::temp_dir).join("Untangle").join("Presets"))
    }

    /// Returns each preset's name and path, in alphabetical order.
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

    /// Returns the path for a preset's name, or `None` if that is not a valid file name on every
    /// system.
    pub fn path(&self, name: &str) -> Option<PathBuf> {
        let name = name.trim();
        // Windows reserves these names for devices, whatever extension follows them.
        let stem = name.split('.').next().unwrap_or(name).trim_end().to_uppercase();
        let is_port = stem.len() == 4 && stem.ends_with(|c: char| c.is_ascii_digit());
        let is_device = ["CON", "PRN", "AUX", "NUL"].contains(&&*stem)
            || is_port && (stem.starts_with("COM") || stem.starts_with("LPT"));
        let allowed = !is_device
            && !name.starts_with('.')
            && !name.contains(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c));
        (allowed && (1..=200).contains(&name.len()))
            .then(|| self.0.join(format!("{name}.{}", Preset::EXTENSION)))
    }
}

#[test]
fn a_name_must_suit_every_system() {
    let suits = |name| PresetFolder(PathBuf::new()).path(name).is_some();
    assert_eq!(["aux", "Com1", "nul.1", "a:b", ".x", " "].map(suits), [false; 6]);
    assert_eq!(["Aux send", "Comb", "Größe 1.5"].map(suits), [true; 3]);
}
