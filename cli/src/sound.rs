//! Builds the plugin's settings from the command line: a preset, `--set` assignments on top of it,
//! and a Scala tuning.

use crate::terminal;
use clap::Args;
use std::path::{Path, PathBuf};
use untangle_engine::{KeyScale, Retrigger, Setting, Settings};
use untangle_files::{Error, FactoryPreset, Mapping, Preset, Result, Scala};

pub type Assignment = (Setting, f32);

/// A parser for `NAME=VALUE`. It accepts only the settings for which `has` returns true, which are
/// those that the command uses.
pub fn assignment(
    has: fn(Setting) -> bool,
) -> impl Fn(&str) -> std::result::Result<Assignment, String> + Clone {
    move |text| {
        let (name, value) =
            text.split_once('=').ok_or("expected NAME=VALUE, such as formant=100")?;
        match Setting::named(name) {
            Some(setting) if has(setting) => Ok((setting, setting.spec().read_strictly(value)?)),
            found => {
                let names = listed(Setting::ALL.iter().copied().filter(|&setting| has(setting)));
                let fault = found.map(|it| format!("{} does nothing here; ", it.spec().name));
                Err(format!("{}the names are {names}", fault.unwrap_or_default()))
            }
        }
    }
}

/// A setting's name as it is typed, such as `harmony-1-level`.
pub fn option_name(setting: Setting) -> String {
    setting.spec().name.to_lowercase().replace(' ', "-")
}

fn listed(settings: impl Iterator<Item = Setting>) -> String {
    settings.map(option_name).collect::<Vec<_>>().join(", ")
}

#[derive(Args)]
pub struct Choice {
    /// Starts from a factory preset, by its name in the editor, or from a preset file
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    /// Takes the scale from a Scala file
    #[arg(long, value_name = "FILE")]
    scl: Option<PathBuf>,
    /// Lays that scale on the keys, and fixes its pitch
    #[arg(long, value_name = "FILE", requires = "scl")]
    kbm: Option<PathBuf>,
}

/// The chosen settings, and the tuning to use when Scale is "Scala File". If a setting is listed
/// more than once, its last value applies.
pub struct Sound {
    pub settings: Vec<Assignment>,
    pub tuning: Option<Scala>,
    pub pedals: Vec<Mapping>,
    /// The settings that the user named, as opposed to those of a preset.
    pub typed: Vec<Setting>,
    /// Whether it is from a factory preset that needs a key, and none was given.
    pub lacks_key: bool,
}

impl Choice {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.preset, &self.scl, &self.kbm].into_iter().flatten().map(PathBuf::as_path)
    }

    /// Loads the preset and the tuning. The preset's settings that the command does not use,
    /// according to `has`, are dropped with a warning. The `given` assignments override the rest.
    pub fn read(&self, has: fn(Assignment) -> bool, given: &[Assignment]) -> Result<Sound> {
        let preset = self.preset()?;
        let scale = given.iter().rfind(|it| it.0 == Setting::KeyScale).map(|it| it.1);
        let scale = scale
            .or(self.scl.as_ref().map(|_| KeyScale::ScalaFile.into()))
            .or(preset.get(Setting::KeyScale));
        let Preset { settings, mut tuning, pedals, .. } =
            preset.upgraded(scale.unwrap_or(KeyScale::Chromatic.into()));
        let (mut settings, unused): (Vec<_>, Vec<_>) =
            settings.into_iter().partition(|&setting| has(setting));
        // A file has no keys to give the chords or the melody, and is never retriggered, so it does as well without these.
        let is_lost = |&&(setting, plain): &&Assignment| {
            plain != setting.spec().default
                && !matches!(setting, Setting::ChordsFrom | Setting::MelodyFrom)
                && (setting, plain) != (Setting::Retrigger, Retrigger::Off.into())
        };
        let unused = unused.iter().filter(is_lost);
        let unused = listed(unused.map(|&(setting, _)| setting));
        let warning = format_args!("these of the preset's settings do nothing here: {unused}");
        terminal::warn((!unused.is_empty()).then(|| Error::new(warning)));

        let mut typed: Vec<_> = given.iter().map(|given| given.0).collect();
        if let Some(path) = &self.scl {
            typed.push(Setting::KeyScale);
            let scale = Scala::read(path)?;
            tuning = Some(self.kbm.iter().try_fold(scale, |scale, path| scale.read_mapping(path))?);
            settings.push((Setting::KeyScale, KeyScale::ScalaFile.into()));
        }
        // A factory preset that changes the mode stays in the key, unless it is given both ends of a change.
        if self.factory().is_some_and(|it| it.preset().get(Setting::FromScale).is_some()) {
            let keys = [Setting::Key, Setting::FromKey];
            let tonic = given.iter().rfind(|it| keys.contains(&it.0));
            settings.extend(tonic.into_iter().flat_map(|tonic| keys.map(|key| (key, tonic.1))));
        }
        settings.extend(given);
        // Only the major and the minor keys can be found.
        let is_findable =
            [KeyScale::Major, KeyScale::Minor].iter().any(|&it| scale == Some(it.into()));
        let lacks_key = is_findable
            && self.factory().is_some_and(|it| it.preset().get(Setting::KeyScale).is_some())
            && ![Setting::Key, Setting::FromKey, Setting::FromScale]
                .iter()
                .any(|it| typed.contains(it));
        let sound = Sound { settings, tuning, pedals, typed, lacks_key };
        if sound.is(Setting::KeyScale, KeyScale::ScalaFile) && sound.tuning.is_none() {
            return Err(Error::new("the scale \"Scala File\" needs --scl"));
        }
        Ok(sound)
    }

    fn factory(&self) -> Option<FactoryPreset> {
        FactoryPreset::named(
            &self.preset.as_ref().filter(|path| !path.is_file())?.to_string_lossy(),
        )
    }

    fn preset(&self) -> Result<Preset> {
        let Some(path) = &self.preset else { return Ok(Preset::default()) };
        match self.factory() {
            Some(factory) => Ok(factory.preset()),
            None if path.exists() => Preset::read(path),
            None => {
                let names: Vec<_> = FactoryPreset::ALL.iter().map(|preset| preset.name).collect();
                let cause =
                    format!("there is no such file, and the presets are {}", names.join(", "));
                Err(Error::new(cause).in_file(path))
            }
        }
    }
}

impl Sound {
    pub fn given(&self, setting: Setting) -> Option<f32> {
        self.settings.iter().rfind(|given| given.0 == setting).map(|given| given.1)
    }

    /// The value of every setting.
    pub fn all(&self) -> Settings {
        self.settings.iter().copied().collect()
    }

    pub fn value(&self, setting: Setting) -> f32 {
        self.given(setting).unwrap_or(setting.spec().default)
    }

    pub fn is(&self, setting: Setting, value: impl Into<f32>) -> bool {
        self.given(setting) == Some(value.into())
    }
}
