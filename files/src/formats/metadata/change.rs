//! What an edit did to a sound, which its markers and its root key must follow.

use untangle_core::Semitones;

/// How a sound has been changed.
pub(crate) struct Change<'a> {
    /// Maps a frame of the original to a frame of the result.
    pub frame: &'a dyn Fn(u64) -> u64,
    /// The new sample rate, and then the old one.
    pub rates: [f64; 2],
    pub pitch: Semitones,
    pub speed: f64,
}
