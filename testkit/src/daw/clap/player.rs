//! The audio thread's side of a CLAP plugin.

use super::handlers::Handlers;
use super::parameter::Parameter;
use crate::daw::routing::Pointers;
use crate::daw::{BLOCK, Block, Buffers, Change, Midi, Player, Routing};
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::event_types::*;
use clack_host::events::io::{OutputEventBuffer, TryPushError};
use clack_host::events::spaces::CoreEventSpace;
use clack_host::events::{EventFlags, Match};
use clack_host::prelude::*;
use clap_sys::audio_buffer::clap_audio_buffer;

pub struct ClapPlayer {
    pub processor: StartedPluginAudioProcessor<Handlers>,
    pub tail: PluginTail,
    pub parameters: Vec<Parameter>,
    pub has_input: bool,
    pub constant_mask: u64,
}

impl ClapPlayer {
    fn encode(&self, changes: &[Change]) -> EventBuffer {
        let mut events = EventBuffer::new();
        let midi = |frame: usize, bytes| MidiEvent::new(frame as u32, 0, bytes);
        for &change in changes {
            match change {
                Change::Lane(frame, index, share) => events
                    .push(&self.parameters[index].event(frame, share * self.parameters[index].top)),
                Change::Controller(frame, number, value) => {
                    events.push(&midi(frame, [0xB0, number, value]))
                }
                Change::Key(frame, key) => events.push(&midi(frame, [0x90, key, 127])),
                Change::Note(frame, key, id, _) => {
                    let note = Pckn::new(0u16, 0u16, u16::from(key), id as u32);
                    events.push(&NoteOnEvent::new(frame as u32, note, 1.0))
                }
                Change::Bend(frame, id, by) => {
                    let note = Pckn::new(Match::All, Match::All, Match::All, id as u32);
                    events.push(&NoteExpressionEvent::new(
                        frame as u32,
                        note,
                        NoteExpressionType::Tuning,
                        by,
                    ))
                }
            }
        }
        events
    }
}

/// The MIDI that a plugin has sent, or `None` if the host has no room for any.
struct Received(Option<Vec<(usize, Midi)>>);

impl OutputEventBuffer for Received {
    fn try_push(&mut self, event: &UnknownEvent) -> Result<(), TryPushError> {
        let key = |note: Pckn| note.raw_key() as u8;
        let midi = match event.as_core_event() {
            Some(CoreEventSpace::NoteOn(on)) => Midi::On(key(on.pckn()), on.velocity() as f32),
            Some(CoreEventSpace::NoteOff(off)) => Midi::Off(key(off.pckn())),
            Some(CoreEventSpace::Midi(midi)) => {
                let [status, low, high] = midi.data();
                assert_eq!(status, 0xE0, "only bends are sent as plain MIDI");
                Midi::Bend(u16::from(high) << 7 | u16::from(low))
            }
            _ => return Ok(()),
        };
        self.0.as_mut().ok_or(TryPushError::new())?.push((event.header().time() as usize, midi));
        Ok(())
    }
}

fn transport(is_playing: bool) -> TransportEvent {
    // SAFETY: It has only numbers and flags.
    let unknown: TransportEvent = unsafe { std::mem::zeroed() };
    let flags = if is_playing { TransportFlags::IS_PLAYING } else { TransportFlags::empty() };
    TransportEvent { header: EventHeader::new_core(0, EventFlags::empty()), flags, ..unknown }
}

impl Player for ClapPlayer {
    fn process(&mut self, block: &mut Block, changes: &[Change]) {
        let input = Buffers::Channels(block.to_vec());
        let mut routing = Routing {
            outputs: vec![input.clone()],
            input,
            sidechain: None,
            is_playing: false,
            takes_midi: true,
        };
        self.route(&mut routing, changes);
        block.copy_from_slice(routing.outputs[0].channels());
    }

    fn route(&mut self, routing: &mut Routing, changes: &[Change]) -> Vec<(usize, Midi)> {
        let port = |bus: &mut Pointers, constant_mask| clap_audio_buffer {
            data32: bus.array(),
            data64: std::ptr::null_mut(),
            channel_count: bus.count() as u32,
            latency: 0,
            constant_mask,
        };
        let inputs = [&mut routing.input].into_iter().chain(&mut routing.sidechain);
        let mut inputs: Vec<_> = inputs.map(Buffers::pointers).collect();
        let mut outputs: Vec<_> = routing.outputs.iter_mut().map(Buffers::pointers).collect();
        let inputs: Vec<_> =
            inputs.iter_mut().map(|bus| port(bus, 0)).filter(|_| self.has_input).collect();
        let mut outputs: Vec<_> = outputs.iter_mut().map(|bus| port(bus, 0b11)).collect();
        // SAFETY: Each pointer is null, or leads to a block that outlives the call.
        let (inputs, mut ports) = unsafe {
            (
                InputAudioBuffers::from_raw_buffers(&inputs, BLOCK as u32),
                OutputAudioBuffers::from_raw_buffers(&mut outputs, BLOCK as u32),
            )
        };
        let mut received = Received(routing.takes_midi.then(Vec::new));
        let (events, transport) = (self.encode(changes), transport(routing.is_playing));
        let sent = &mut OutputEvents::from_buffer(&mut received);
        self.processor
            .process(&inputs, &mut ports, &events.as_input(), sent, None, Some(&transport))
            .expect("it processes");
        self.constant_mask = outputs.iter().fold(0, |mask, port| mask | port.constant_mask);
        received.0.unwrap_or_default()
    }

    fn reset(&mut self) {
        self.processor.reset();
    }

    fn is_marked_silent(&self) -> bool {
        self.constant_mask != 0
    }

    fn tail(&mut self) -> Option<u32> {
        match self.tail.get(&self.processor.plugin_handle()) {
            TailLength::Finite(frames) => Some(frames),
            TailLength::Infinite => None,
        }
    }
}
