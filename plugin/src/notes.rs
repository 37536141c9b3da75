//! The framework's note events as the engine's.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::{NoteEvent, PluginApi};
use untangle_core::Semitones;
use untangle_engine::{Address, Event};

pub fn translate(event: NoteEvent<()>, api: PluginApi) -> Option<Event> {
    use NoteEvent::*;
    // The framework swaps these two for VST3.
    let is_slide = matches!(event, PolyExpression { .. }) == (api == PluginApi::Vst3);
    Some(match event {
        // VST3 hosts pass on MIDI's other way to release a key. In CLAP it is a silent note.
        NoteOn { voice_id, channel, key, velocity: 0.0, .. } if api == PluginApi::Vst3 => {
            Event::NoteOff(address(voice_id, channel, key))
        }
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
        PolyBrightness { voice_id, channel, key, brightness: slide, .. }
        | PolyExpression { voice_id, channel, key, expression: slide, .. }
            if is_slide =>
        {
            Event::Slide(address(voice_id, channel, key), slide)
        }
        MidiPitchBend { channel, value, .. } => Event::Wheel(channel, wheel(value)),
        MidiChannelPressure { channel, pressure, .. } => Event::ChannelPressure(channel, pressure),
        MidiCC { channel, cc, value, .. } => Event::Controller(channel, cc, value),
        _ => return None,
    })
}

fn address(id: VoiceID, channel: Channel, key: Key) -> Address {
    Address { channel: channel.number(), key: key.number(), id: id.id().filter(|&id| id >= 0) }
}

/// MIDI's centre, 8192 of 16383, is not quite a half, and a wheel at rest must not bend at all.
pub fn wheel(value: f32) -> f32 {
    let bend = 2.0 * value - 1.0;
    if bend.abs() < 1e-4 { 0.0 } else { bend }
}
