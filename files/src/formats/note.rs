//! A transcribed note.

use std::ops::Range;

/// One note of a melody or a chord.
#[derive(Clone, Debug, PartialEq)]
pub struct HeardNote {
    /// Its start and end, in seconds.
    pub seconds: Range<f64>,
    /// Its median pitch, as a fractional MIDI key in the tuning that it was transcribed for.
    pub key: f64,
    /// From 0 to 1, where 1 is the loudest note.
    pub velocity: f32,
    /// Its pitch at regular intervals from start to end, as fractional MIDI keys with A4 at 440 Hz.
    pub keys: Vec<f64>,
}

impl HeardNote {
    /// The length of the shortest note that is usually kept, in seconds. Anything shorter is a scoop
    /// or a consonant.
    pub const SHORTEST_SECONDS: f64 = 0.06;
}
