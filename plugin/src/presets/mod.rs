//! Which settings a preset holds, and the user's folder of presets.

mod chosen;
mod folder;

pub use chosen::{Chosen, in_presets, to_apply, to_save};
pub use folder::{OwnPreset, PresetFolder, data_folder};
