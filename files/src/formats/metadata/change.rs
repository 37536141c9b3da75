//! What an edit did to a sound, which its markers and its root key must follow.

use untangle_core::Semitones;

/// How a sound has been changed.
pub(crate) struct Change<'a> {
    /// Maps a frame of the original to a frame of the result.
    pub frame: &'a dyn Fn(u64) -> u64,
    /// The new sample rate, and then the old one.
    pub rates: [f64; 2],
    /// The shift, unless it varies.
    pub pitch: Option<Semitones>,
    /// The semitones that a change of key or mode adds to each note before that shift, if there is one.
    pub retuning: Option<&'a dyn Fn(f64) -> f64>,
    /// The speed, unless it varies. It is negative for a sound that is played backwards.
    pub speed: Option<f64>,
}

impl Change<'_> {
    pub fn keeps_key(&self) -> bool {
        self.retuning.is_none() && self.pitch.is_some_and(|pitch| pitch.0 % 12.0 == 0.0)
    }

    /// How far a `note` is moved, unless that varies.
    pub fn shift_of(&self, note: f64) -> Option<Semitones> {
        Some(Semitones(self.pitch?.0 + self.retuning.map_or(0.0, |retuning| retuning(note))))
    }

    /// Whether each frame is where it was.
    pub fn keeps_frames(&self) -> bool {
        self.speed == Some(1.0) && self.rates[0] == self.rates[1]
    }
}
