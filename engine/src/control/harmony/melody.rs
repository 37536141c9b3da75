//! The data that a choir (a lead and its harmonies) works from.

use crate::control::edits::Move;
use crate::control::path::Path;
use crate::scale::Notes;
use crate::settings::Settings;

/// The input to one update of a choir.
pub(crate) struct Melody<'a> {
    pub settings: &'a Settings,
    pub notes: &'a Notes<'a>,
    /// The output sample rate, in hertz.
    pub rate: f64,
    /// The lead's playback position, speed and pitch, before any pitch correction.
    pub path: Path,
    pub lead: Lead,
    /// The note that a held key gives Correction, in place of the scale's.
    pub target: Option<f64>,
    /// Whether the song has any edits, and the one at the playback position.
    pub has_edits: bool,
    pub edit: Option<Move>,
    /// The lead's pan, from −1 to 1, unless it is free.
    pub pan: f64,
    /// Whether the harmonies follow this line.
    pub harmonises: bool,
    /// Whether the output has a left and a right.
    pub is_stereo: bool,
}

/// What a key does to the lead.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Lead {
    /// No key affects the lead.
    Free,
    /// The key transposes the lead by so many semitones.
    Transposed { interval: f64 },
    /// The key replaces the lead's pitch with that of a note.
    Retuned { note: f64 },
    /// The key gives a backing voice its note. The voice keeps the singer's inflections, and leaves consonants
    /// to another.
    Backing { note: f64 },
}

impl Lead {
    /// Whether it keeps the input's melody, so that Correction and a change of key act on it.
    pub fn is_tuned(self) -> bool {
        matches!(self, Self::Free | Self::Transposed { .. })
    }
}
