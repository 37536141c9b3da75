//! The slow work that the editor can ask of the worker.

use std::path::PathBuf;
use untangle_core::{Curve, Hertz};
use untangle_files::Preset;

pub enum Job {
    Load(PathBuf),
    /// Returns to the built-in tone.
    Clear,
    /// Keeps the part of the tone between two fractions of its length.
    Trim([f64; 2]),
    /// Makes the frozen sound the stored tone.
    Keep,
    Export {
        path: PathBuf,
        what: Export,
        frequency: Option<Hertz>,
    },
    /// A scale, or a keyboard mapping for the present one.
    LoadTuning(PathBuf),
    /// Replaces the edits with a table of notes.
    ImportNotes(PathBuf),
    ExportNotes(PathBuf),
    LoadPreset(PathBuf),
    SavePreset {
        path: PathBuf,
        preset: Preset,
        with_tone: bool,
    },
    RenamePreset {
        from: PathBuf,
        to: PathBuf,
    },
    DeletePreset(PathBuf),
    OpenManual,
    #[cfg(test)]
    Panic,
}

#[derive(Clone, Copy)]
pub enum Export {
    Tone,
    /// A seamless loop. Its start and end are fractions of the tone's length.
    Loop([f64; 2], Curve),
    Wavetable,
}

impl Job {
    pub fn verb(&self) -> &'static str {
        match self {
            Self::Load(_) | Self::LoadTuning(_) | Self::LoadPreset(_) => "Loading",
            Self::ImportNotes(_) => "Importing",
            Self::ExportNotes(_) => "Exporting",
            Self::Clear => "Clearing",
            Self::Keep => "Keeping",
            Self::Trim(..) => "Trimming",
            Self::Export { .. } | Self::SavePreset { .. } | Self::RenamePreset { .. } => "Saving",
            Self::DeletePreset(..) => "Deleting",
            Self::OpenManual => "Opening",
            #[cfg(test)]
            Self::Panic => "Failing",
        }
    }
}
