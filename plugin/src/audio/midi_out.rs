//! Hands the engine's MIDI Out to the host, and sees to it that no note is left hanging.
//!
//! The engine ends its own notes. But it forgets them at a reset, it may be replaced, and a host may
//! refuse an event. So this remembers what the host has really been sent.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::NoteEvent;
use untangle_engine::Event;

/// A bend wheel at rest, as a share of its 14-bit range.
const WHEEL_AT_REST: f32 = 8192.0 / 16_383.0;

/// Offers an event to the host, and returns whether it was taken.
pub type Offer<'a> = &'a mut dyn FnMut(NoteEvent<()>) -> bool;

#[derive(Default)]
pub struct MidiPort {
    key: Option<u8>,
    is_bent: bool,
    /// Whether the note and the bend must be ended at the first chance.
    owes_end: bool,
    was_playing: bool,
}

impl MidiPort {
    /// Call it at a reset. No event can be sent then, so the note ends with the next block.
    pub fn reset(&mut self) {
        self.owes_end = true;
    }

    /// Call it first in each block. A note ends when the transport stops, since that may be the host's
    /// last block for a long time.
    pub fn begin_block(&mut self, is_playing: bool, offer: Offer) {
        self.owes_end |= std::mem::replace(&mut self.was_playing, is_playing) && !is_playing;
        if self.owes_end {
            self.end_note(0, offer);
            if self.is_bent {
                self.bend(0, 0.0, offer);
            }
            self.owes_end = self.key.is_some() || self.is_bent;
        }
    }

    /// Sends one of the engine's events, at a frame of the block.
    pub fn send(&mut self, timing: u32, event: Event, offer: Offer) {
        match event {
            Event::NoteOn(address, velocity) if self.key.is_none() => {
                let (voice_id, channel) = (VoiceID::Wildcard, Channel::Number(0));
                let on = |key| NoteEvent::NoteOn { timing, voice_id, channel, key, velocity };
                self.key = address.key.filter(|&key| offer(on(Key::Number(key))));
            }
            Event::NoteOff(_) => self.end_note(timing, offer),
            Event::Wheel(_, bend) => self.bend(timing, bend, offer),
            _ => {}
        }
    }

    fn end_note(&mut self, timing: u32, offer: Offer) {
        let (voice_id, channel) = (VoiceID::Wildcard, Channel::Number(0));
        let off = |key| NoteEvent::NoteOff { timing, voice_id, channel, key, velocity: 0.5 };
        self.key.take_if(|&mut key| offer(off(Key::Number(key))));
        self.owes_end |= self.key.is_some();
    }

    fn bend(&mut self, timing: u32, bend: f32, offer: Offer) {
        let value = (WHEEL_AT_REST * (1.0 + bend)).min(1.0);
        if offer(NoteEvent::MidiPitchBend { timing, channel: 0, value }) {
            self.is_bent = bend != 0.0;
        } else {
            self.owes_end |= bend == 0.0;
        }
    }
}
