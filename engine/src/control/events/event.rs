//! The events that control the engine: changes of settings, notes, per-note expression and MIDI
//! controllers.

use super::clock::Transport;
use super::pedals::Pedal;
use crate::settings::Setting;
use untangle_core::Semitones;

/// The notes that an event is for. `None` matches any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Address {
    /// The MIDI channel, from 0.
    pub channel: Option<u8>,
    /// The MIDI key.
    pub key: Option<u8>,
    /// The host's own number for the note.
    pub id: Option<i32>,
}

impl Address {
    /// A key on a channel.
    pub fn new(channel: u8, key: u8) -> Self {
        Self { channel: Some(channel), key: Some(key), id: None }
    }

    /// Whether an event with this address is for the note at `other`.
    pub(crate) fn matches(&self, other: &Self) -> bool {
        // An id alone must not match every note that has none.
        if let Self { channel: None, key: None, id: Some(_) } = self {
            return self.id == other.id;
        }
        fn agree<T: PartialEq>(a: Option<T>, b: Option<T>) -> bool {
            a.zip(b).is_none_or(|(a, b)| a == b)
        }
        agree(self.channel, other.channel) && agree(self.key, other.key) && agree(self.id, other.id)
    }
}

/// A change to the sound. Levels and controllers run from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// Sets a setting to a value in its own unit. The value is clamped to the setting's range.
    Set(Setting, f32),
    /// Presses a key, at a velocity.
    NoteOn(Address, f32),
    /// Releases keys.
    NoteOff(Address),
    /// Silences notes at once, whatever the pedal and the release time.
    Choke(Address),
    /// Bends single notes.
    Tuning(Address, Semitones),
    /// Sets the gain of single notes.
    Volume(Address, f32),
    /// The pressure on single notes.
    Pressure(Address, f32),
    /// The slide of single notes.
    Slide(Address, f32),
    /// A channel's bend wheel, from −1 to 1.
    Wheel(u8, f32),
    /// A channel's pressure.
    ChannelPressure(u8, f32),
    /// A channel, the number of a MIDI controller, and its value.
    Controller(u8, u8, f32),
    /// Moves a setting to a plain value over a number of frames, in a straight line along its
    /// control's travel. A switch, a choice or a whole number jumps at the end.
    Ramp(Setting, f32, u32),
    /// Moves single notes off their keys. Any [`Tuning`](Self::Tuning) is added to this.
    Detune(Address, Semitones),
    /// Tells the song's tempo and position. It may be sent with every block.
    Transport(Transport),
    /// Maps a MIDI controller to a setting, or takes its mapping away. The controller then loses its
    /// usual meaning, and overrides the setting until that is next set.
    Map(Setting, Option<Pedal>),
}
