//! What a test does to a plugin, and the CLAP events that say so.

use super::{Host, Parameter};
use clack_extensions::params::ParamInfoFlags;
use clack_host::events::Match;
pub use clack_host::events::event_types::NoteExpressionType as Expression;
use clack_host::events::event_types::{
    MidiEvent, NoteChokeEvent, NoteExpressionEvent, NoteOffEvent, NoteOnEvent, ParamValueEvent,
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

impl Host {
    pub(super) fn encode(&mut self, time: u32, action: &Action, events: &mut EventBuffer) {
        let note = |key: Option<u8>| {
            key.map_or(Pckn::match_all(), |key| Pckn::new(0u16, 0u16, u16::from(key), Match::All))
        };
        let value = |parameter: &Parameter, value| {
            ParamValueEvent::new(time, ClapId::new(parameter.id), Pckn::match_all(), value)
        };
        match *action {
            Action::Set(name, ref text) => {
                let read = self
                    .read(self.index(name), text)
                    .unwrap_or_else(|| panic!("{name} does not read {text}"));
                events.push(&value(&self.parameters[self.index(name)], read));
            }
            Action::Move(index, share) => {
                let parameter = &self.parameters[index];
                let is_stepped = parameter.flags.contains(ParamInfoFlags::IS_STEPPED);
                events.push(&value(
                    parameter,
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
