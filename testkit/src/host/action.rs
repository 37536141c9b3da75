//! What a test does to a plugin, and the CLAP events that say so.

use crate::daw::clap::Clap;
use clack_extensions::params::ParamInfoFlags;
use clack_host::events::Match;
pub use clack_host::events::event_types::NoteExpressionType as Expression;
use clack_host::events::event_types::{
    MidiEvent, NoteChokeEvent, NoteExpressionEvent, NoteOffEvent, NoteOnEvent,
};
use clack_host::prelude::*;

/// Something that happens at a frame.
#[derive(Clone, Debug)]
pub enum Action {
    /// Types a value for the parameter of a name.
    Set(&'static str, String),
    /// Moves the parameter of an index to a share of its range.
    Move(usize, f64),
    /// Presses a key at a velocity.
    On(u8, f64),
    /// Releases a key, or all of them.
    Off(Option<u8>),
    /// Chokes a key, or all of them.
    Choke(Option<u8>),
    /// A note expression for a key.
    Express(u8, Expression, f64),
    /// A MIDI message.
    Midi([u8; 3]),
}

/// [`Action::Set`] from any value.
pub fn set(name: &'static str, value: impl ToString) -> Action {
    Action::Set(name, value.to_string())
}

impl Action {
    pub(super) fn encode(&self, frame: usize, clap: &mut Clap, events: &mut EventBuffer) {
        let time = frame as u32;
        let note = |key: Option<u8>| {
            key.map_or(Pckn::match_all(), |key| Pckn::new(0u16, 0u16, u16::from(key), Match::All))
        };
        match *self {
            Action::Set(name, ref text) => {
                let read = clap
                    .read(clap.index(name), text)
                    .unwrap_or_else(|| panic!("{name} does not read {text}"));
                events.push(&clap.parameters[clap.index(name)].event(frame, read));
            }
            Action::Move(index, share) => {
                let parameter = &clap.parameters[index];
                let is_stepped = parameter.flags.contains(ParamInfoFlags::IS_STEPPED);
                events.push(&parameter.event(
                    frame,
                    if is_stepped { (share * parameter.top).round() } else { share },
                ));
            }
            Action::On(key, velocity) => {
                events.push(&NoteOnEvent::new(time, note(Some(key)), velocity))
            }
            Action::Off(key) => events.push(&NoteOffEvent::new(time, note(key), 0.0)),
            Action::Choke(key) => events.push(&NoteChokeEvent::new(time, note(key))),
            Action::Express(key, kind, value) => {
                events.push(&NoteExpressionEvent::new(time, note(Some(key)), kind, value))
            }
            Action::Midi(bytes) => events.push(&MidiEvent::new(time, 0, bytes)),
        }
    }
}
