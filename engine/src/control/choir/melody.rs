//! The line that a choir follows, and what the tuner finds in it.

use crate::control::path::Path;
use crate::control::scale::Notes;
use crate::control::settings::Settings;

/// What a choir is to sing.
pub(crate) struct Melody<'a> {
    pub settings: &'a Settings,
    pub notes: &'a Notes<'a>,
    /// The output's frames a second.
    pub rate: f64,
    /// The lead's, before any correction.
    pub path: Path,
    pub lead: Lead,
    /// Whether the harmonies follow this line.
    pub harmonises: bool,
    /// Whether the output has a left and a right.
    pub is_stereo: bool,
}

/// What a key does to the lead.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Lead {
    /// There is none.
    Free,
    /// It moves the note by so many semitones, and has a pan.
    Transposed(f64, f64),
    /// It replaces the note by this one.
    Retuned(f64, f64),
}

/// What the tuner has found at one moment of pitched sound.
#[derive(Clone, Copy, Debug)]
pub(super) struct Finding {
    pub period: f32,
    pub pitch: f32,
    pub note: f64,
    /// The semitones that Correction adds.
    pub correction: f64,
}
