//! What an editor can show of the engine.

use super::part::PARTS_PER_VOICE;
use crate::control::settings::MOST_VOICES;
use crate::input::tape::Mark;

/// The engine at one moment. Frames count on the stored tone or on the live history.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// The sounding voices, the newest first.
    pub voices: [Option<Playing>; MOST_VOICES],
    /// A bit for each key that is held.
    pub keys: u128,
    /// How many keys have ever been pressed.
    pub presses: u64,
    /// The frames that the live history has taken in. It stands still in a long freeze.
    pub heard: i64,
    /// The frames by which Speed, Freeze and Position keep the live shape behind.
    pub lag: f64,
    /// The part of that which is Position's.
    pub scrubbed: f64,
    /// The frames of the capture that is under way.
    pub captured: Option<usize>,
    /// The newest estimate of the input's period.
    pub mark: Option<Mark>,
    /// A bit for each note of Key and Scale, from C. A tuning of the user's own has all twelve.
    pub scale: u16,
}

/// One sounding voice.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Playing {
    /// Its key, unless it is the voice that sounds when none is held.
    pub key: Option<u8>,
    /// Its shape.
    pub frame: i64,
    /// Its level.
    pub gain: f32,
    /// The hertz of its lead and of each harmony, where those are heard and have a pitch.
    pub pitches: [Option<f32>; PARTS_PER_VOICE],
}
