//! A snapshot of the engine's state, for an editor to display.

use super::events::pedals::Touched;
use super::part::PARTS_PER_VOICE;
use crate::scale::Chord;
use crate::settings::{MOST_VOICES, Setting};
use crate::tape::{ChordKeys, Mark};
use crate::units::Seconds;

/// The engine's state at one moment. Positions are in frames of the stored tone or of the recorded
/// live input (the history).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Status {
    /// The sounding voices, the newest first.
    pub voices: [Option<Playing>; MOST_VOICES],
    /// A bit for each key that is held.
    pub keys: u128,
    /// How many keys have ever been pressed.
    pub presses: u64,
    /// The end of the live sound that is being played. That is the history's, unless a freeze has replaced it.
    pub heard: i64,
    /// How many stored freezes have been held. Each has its own numbers for its frames.
    pub recalls: u64,
    /// The time of the song that is being heard, while the transport plays.
    pub song_time: Option<Seconds>,
    /// The frames by which Speed, Freeze and Position delay live playback.
    pub lag: f64,
    /// The part of `lag` that is due to Position.
    pub scrubbed: f64,
    /// The capture that is in progress.
    pub captured: Option<Captured>,
    /// The newest estimate of the input's period.
    pub mark: Option<Mark>,
    /// A bit mask of the notes that Key and Scale allow, with C in bit 0. A custom tuning sets all
    /// twelve bits.
    pub scale: u16,
    /// The chord that the harmonies follow.
    pub followed: Chord,
    /// The notes of the chord that the newest voice is playing, before they are shifted.
    pub chord: ChordKeys,
    /// While a chord is shifted by its partials, the strongest of them.
    pub partials: [Option<ShiftedPartial>; Self::PARTIALS],
    /// Whether Freeze is holding live sound.
    pub is_frozen: bool,
    /// The settings that a pedal has moved since they were last set, with their values.
    pub pedalled: [Option<(Setting, f32)>; Self::PEDALLED],
    /// The setting that the LFO is moving, with its value.
    pub modulated: Option<(Setting, f32)>,
    /// The last MIDI controller that could be learned.
    pub controller: Option<Touched>,
}

impl Status {
    /// The most [`partials`](Self::partials) that are reported.
    pub const PARTIALS: usize = 8;

    /// The most [`pedalled`](Self::pedalled) settings that are reported.
    pub const PEDALLED: usize = 32;
}

/// The progress of a capture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Captured {
    /// The sound so far. Digital silence at the start does not count.
    pub length: Seconds,
    /// The most that a tone can hold.
    pub longest: Seconds,
}

/// The frequency of a partial before and after the shift, in hertz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ShiftedPartial {
    /// Its frequency in the input.
    pub input: f32,
    /// Its frequency in the output.
    pub output: f32,
}

/// One sounding voice.
#[derive(Clone, Copy, Debug, PartialEq)]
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
