//! Which settings a preset holds.

use crate::product::Product;
use std::path::{Path, PathBuf};
use untangle_engine::{Group, Setting};
use untangle_files::{Mapping, Preset};

/// The preset that was last chosen or saved.
#[derive(Clone, Debug, PartialEq)]
pub struct Chosen {
    pub name: String,
    /// Its file, if it is one of the user's own.
    pub path: Option<PathBuf>,
    /// The settings as the preset left them, to tell whether they have been changed since.
    pub settings: Vec<(Setting, f32)>,
    /// Whether the preset needs a scale, and the user had not chosen any. If its settings have Chromatic, it is still
    /// waiting for a key.
    pub scale_is_automatic: bool,
    /// The pedals that a factory preset brought, which go again with the next preset.
    pub pedals: Vec<Mapping>,
    /// The song's scale and notes, if a factory preset has brought its own. They come back with the next preset.
    pub displaced: Vec<(Setting, f32)>,
}

impl Default for Chosen {
    fn default() -> Self {
        let settings = to_apply(&Preset::default());
        Self {
            name: "Default".to_owned(),
            path: None,
            settings,
            scale_is_automatic: false,
            pedals: Vec::new(),
            displaced: Vec::new(),
        }
    }
}

impl Chosen {
    /// Whether it is one of the user's own, and was saved with the song's key or scale.
    pub fn has_key(&self) -> bool {
        self.path.is_some() && self.settings.iter().any(|it| is_of_the_song(it.0))
    }

    /// Adds what it has displaced to the next preset's `settings`, unless they have their own.
    pub fn give_back(&self, settings: &mut Vec<(Setting, f32)>) {
        let owed: Vec<_> =
            self.displaced.iter().filter(|it| settings.iter().all(|own| own.0 != it.0)).collect();
        settings.extend(owed);
    }

    pub fn of_user(path: &Path, settings: Vec<(Setting, f32)>) -> Self {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Self {
            name,
            path: Some(path.to_owned()),
            settings,
            scale_is_automatic: false,
            pedals: Vec::new(),
            displaced: Vec::new(),
        }
    }
}

/// The settings that presets store. Bypass, Capture, Latency and the routing belong to the track.
pub fn in_presets() -> impl Iterator<Item = Setting> {
    use Setting::{Bypass, Capture, Latency};
    Product::Effect.settings().filter(|setting| !matches!(setting, Bypass | Capture | Latency))
}

/// Whether a setting describes the player or the room. A preset changes it only if it lists it.
fn is_of_the_room(setting: Setting) -> bool {
    setting.spec().group == Group::Detection
}

/// Whether a setting describes the song's key or tuning. Such settings are left unchanged unless a
/// preset lists them.
fn is_of_the_song(setting: Setting) -> bool {
    matches!(setting, Setting::Key | Setting::FromKey | Setting::KeyScale | Setting::Reference)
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

/// Builds a preset from the settings whose `value` is not the default. The song's key and tuning are
/// all listed if it is to be saved `with_key`, and otherwise none of them.
pub fn to_save(value: impl Fn(Setting) -> f32, with_key: bool) -> Preset {
    let is_named = |&(setting, plain): &(Setting, f32)| {
        if is_of_the_song(setting) { with_key } else { plain != setting.spec().default }
    };
    let settings = in_presets().map(|setting| (setting, value(setting))).filter(is_named).collect();
    Preset { settings, ..Preset::default() }
}
