//! A snapshot of the engine's state, for an editor to display.

use super::part::PARTS_PER_VOICE;
use crate::control::settings::{MOST_VOICES, Setting};
use crate::input::tape::Mark;

/// The engine's state at one moment. Positions are in frames of the stored tone or of the recorded
/// live input (the history).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Status {
    /// The sounding voices, the newest first.
    pub voices: [Option<Playing>; MOST_VOICES],
    /// A bit for each key that is held.
    pub keys: u128,
    /// How many keys have ever been pressed.
    pub presses: u64,
    /// The number of frames that the history has recorded. It stops growing during a long freeze.
    pub heard: i64,
    /// The frames by which Speed, Freeze and Position delay live playback.
    pub lag: f64,
    /// The part of `lag` that is due to Position.
    pub scrubbed: f64,
    /// The frames recorded so far, if a capture is in progress.
    pub captured: Option<usize>,
    /// The newest estimate of the input's period.
    pub mark: Option<Mark>,
    /// A bit mask of the notes that Key and Scale allow, with C in bit 0. A custom tuning sets all
    /// twelve bits.
    pub scale: u16,
    /// Whether a voice is playing a chord, at any setting of Polyphony.
    pub is_chord: bool,
    /// While a chord is shifted by its partials, the strongest of them: each one's frequency in the input
    /// and in the output, in hertz.
    pub partials: [Option<[f32; 2]>; Self::PARTIALS],
    /// Whether Freeze is holding live sound.
    pub is_frozen: bool,
    /// The settings that a pedal has moved since they were last set, with their values.
    pub pedalled: [Option<(Setting, f32)>; Self::PEDALLED],
    /// The setting that the LFO is moving, with its value.
    pub modulated: Option<(Setting, f32)>,
    /// The last MIDI controller that could be learned, and a count of such messages.
    pub controller: Option<(u8, u64)>,
}

impl Status {
    /// The most [`partials`](Self::partials) that are reported.
    pub const PARTIALS: usize = 8;

    /// The most [`pedalled`](Self::pedalled) settings that are reported.
    pub const PEDALLED: usize = 32;
}

/// One sounding voice.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Playing {
    /// Its key, unless it is the voice that sounds when none is held.
    pub key: Option<u8>,
    /// Its playback position, in frames.
    pub frame: i64,
    /// Its level.
    pub gain: f32,
    /// The frequencies of its lead and of each harmony in hertz, or `None` for one that is silent
    /// or unpitched.
    pub pitches: [Option<f32>; PARTS_PER_VOICE],
}
