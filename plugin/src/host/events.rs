//! Translates the framework's notes from CLAP or a MIDI device, into the engine's
//! events. VST3's notes do not pass through the framework: see `vst3/note_events.rs`.

use crate::audio::TimedEvent;
use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::NoteEvent;
use untangle_core::Semitones;
use untangle_engine::{Address, Event};

pub fn translate(event: NoteEvent<()>) -> Option<TimedEvent> {
    use NoteEvent::*;
    let frame = event.timing() as usize;
    let event = match event {
        NoteOn { voice_id, channel, key, velocity, .. } => {
            Event::NoteOn(address(voice_id, channel, key), velocity)
        }
        NoteOff { voice_id, channel, key, .. } => Event::NoteOff(address(voice_id, channel, key)),
        Choke { voice_id, channel, key, .. } => Event::Choke(address(voice_id, channel, key)),
        PolyTuning { voice_id, channel, key, tuning, .. } => {
            Event::Tuning(address(voice_id, channel, key), Semitones(tuning.into()))
        }
        PolyVolume { voice_id, channel, key, gain, .. } => {
            Event::Volume(address(voice_id, channel, key), gain)
        }
        PolyPressure { voice_id, channel, key, pressure, .. } => {
            Event::Pressure(address(voice_id, channel, key), pressure)
        }
        PolyBrightness { voice_id, channel, key, brightness, .. } => {
            Event::Slide(address(voice_id, channel, key), brightness)
        }
        MidiPitchBend { channel, value, .. } => Event::Wheel(channel, wheel(value)),
        MidiChannelPressure { channel, pressure, .. } => Event::ChannelPressure(channel, pressure),
        MidiCC { channel, cc, value, .. } => Event::Controller(channel, cc, value),
        _ => return None,
    };
    Some(TimedEvent { frame, event })
}

fn address(id: VoiceID, channel: Channel, key: Key) -> Address {
    Address { channel: channel.number(), key: key.number(), id: id.id().filter(|&id| id >= 0) }
}

/// MIDI's centre, 8192 of 16383, is not quite a half, and a wheel at rest must not bend at all.
pub fn wheel(value: f32) -> f32 {
    let bend = 2.0 * value - 1.0;
    if bend.abs() < 1e-4 { 0.0 } else { bend }
}
