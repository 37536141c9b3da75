//! The folder of the user's own presets, which all the plugins share. Each folder within it is a group.

use std::io;
use std::path::{Path, PathBuf};
use untangle_files::Preset;

/// Deleted presets are moved to this folder, where the user can still find them. Its dot hides it.
const BIN: &str = ".deleted";

/// The longest name, in bytes. Most file systems allow 255, which leaves room for the extension.
const LONGEST_NAME_BYTES: usize = 200;

#[derive(Clone)]
pub struct PresetFolder(pub PathBuf);

#[derive(Clone, Debug, PartialEq)]
pub struct OwnPreset {
    /// It is empty for a preset that is in no group.
    pub group: String,
    pub name: String,
    pub path: PathBuf,
}

/// Where Untangle keeps the user's files.
pub fn data_folder() -> PathBuf {
    dirs::data_dir().unwrap_or_else(std::env::temp_dir).join("Untangle")
}

impl PresetFolder {
    pub fn of_user() -> Self {
        Self(data_folder().join("Presets"))
    }

    /// All the presets, in alphabetical order of their groups and then of their names.
    pub fn list(&self) -> Vec<OwnPreset> {
        let entries = |folder: &Path| {
            std::fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.path())
        };
        let is_shown = |path: &PathBuf| {
            !path.file_name().unwrap_or_default().to_string_lossy().starts_with('.')
        };
        let is_preset = |path: &PathBuf| {
            path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(Preset::EXTENSION))
        };
        let grouped = entries(&self.0).filter(is_shown).flat_map(|group| entries(&group));
        let paths = entries(&self.0).chain(grouped).filter(is_shown).filter(is_preset);
        let mut presets: Vec<_> = paths.map(|path| self.describe(path)).collect();
        presets.sort_by_key(|it| (it.group.to_lowercase(), it.name.to_lowercase()));
        presets
    }

    pub fn describe(&self, path: PathBuf) -> OwnPreset {
        let group = path.parent().and_then(|folder| folder.strip_prefix(&self.0).ok());
        OwnPreset {
            group: group.unwrap_or(Path::new("")).to_string_lossy().into_owned(),
            name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            path,
        }
    }

    /// Returns the path for a preset, or `None` if its group or its name does not suit every system.
    pub fn path(&self, group: &str, name: &str) -> Option<PathBuf> {
        let (group, name) = (group.trim(), name.trim());
        // Windows drops a dot at the end of a folder's name.
        let suits = (group.is_empty() || is_file_name(group) && !group.ends_with('.'))
            && is_file_name(name);
        suits.then(|| self.0.join(group).join(format!("{name}.{}", Preset::EXTENSION)))
    }

    /// The path for a preset, with a number after its name if another already has that.
    pub fn free_path(&self, group: &str, name: &str) -> PathBuf {
        let numbered =
            |number: u32| if number == 1 { name.to_owned() } else { format!("{name} {number}") };
        let path = |name| self.0.join(group).join(format!("{name}.{}", Preset::EXTENSION));
        (1..).map(numbered).map(path).find(|path| !path.exists()).unwrap_or_default()
    }

    /// Moves a preset, but never over another. A group goes with its last preset.
    pub fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        // Where file names ignore case, a preset that only changes its case finds itself there.
        if to.exists() && to.canonicalize()? != from.canonicalize()? {
            return Err(io::Error::other("you already have a preset of this name"));
        }
        std::fs::create_dir_all(to.parent().unwrap_or(&self.0))?;
        std::fs::rename(from, to)?;
        if let Some(group) = from.parent().filter(|group| *group != self.0) {
            // This fails, as it should, unless the group is empty.
            _ = std::fs::remove_dir(group);
        }
        Ok(())
    }

    pub fn delete(&self, path: &Path) -> io::Result<()> {
        self.rename(path, &self.free_path(BIN, &self.describe(path.to_owned()).name))
    }
}

fn is_file_name(name: &str) -> bool {
    // Windows reserves these names for devices, whatever extension follows them.
    let stem = name.split('.').next().unwrap_or(name).trim_end().to_uppercase();
    let is_port = stem.len() == 4 && stem.ends_with(|c: char| c.is_ascii_digit());
    let is_device = ["CON", "PRN", "AUX", "NUL"].contains(&&*stem)
        || is_port && (stem.starts_with("COM") || stem.starts_with("LPT"));
    !is_device
        && !name.starts_with('.')
        && !name.contains(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c))
        && (1..=LONGEST_NAME_BYTES).contains(&name.len())
}

#[test]
fn a_name_and_a_group_must_suit_every_system() {
    let suits = |name| {
        [("", name), (name, "x")].map(|it| PresetFolder(PathBuf::new()).path(it.0, it.1).is_some())
    };
    assert_eq!(["aux", "Com1", "nul.1", "a:b", ".x", "..", "a/b"].map(suits), [[false; 2]; 7]);
    assert_eq!(["Aux send", "Comb", "Größe 1.5"].map(suits), [[true; 2]; 3]);
    assert_eq!([" ", "Etc."].map(suits), [[false, true], [true, false]]);
}
