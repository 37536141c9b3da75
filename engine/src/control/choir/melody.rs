//! The data that a choir (a lead and its harmonies) works from: the melody that it follows, and the
//! pitch and correction that the tuner finds in that melody.

use crate::control::path::Path;
use crate::control::scale::Notes;
use crate::control::settings::Settings;

/// The input to one update of a choir.
pub(crate) struct Melody<'a> {
    pub settings: &'a Settings,
    pub notes: &'a Notes<'a>,
    /// The output sample rate, in hertz.
    pub rate: f64,
    /// The lead's playback position, speed and pitch, before any pitch correction.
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
    /// No key affects the lead.
    Free,
    /// The key transposes the lead. The fields are the interval in semitones and the pan.
    Transposed(f64, f64),
    /// The key replaces the lead's pitch. The fields are the new pitch as a MIDI key, and the pan.
    Retuned(f64, f64),
    /// The same, but the voice keeps the singer's inflections, and leaves consonants to another.
    Backing(f64, f64),
}
