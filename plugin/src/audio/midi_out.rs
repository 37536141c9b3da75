//! Hands the engine's MIDI Out to the host, and sees to it that no note is left hanging.
//!
//! The engine ends its own notes. But it forgets them at a reset, it may be replaced, and a host may
//! refuse an event. So this remembers what the host has really been sent.

use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::NoteEvent;
use untangle_engine::{Address, Event};

/// A bend wheel at rest, as a share of its 14-bit range.
const WHEEL_AT_REST: f32 = 8192.0 / 16_383.0;

/// The song has jumped if it is this many seconds from where it was expected. A host that gives only beats is that
/// far out while its tempo changes.
const JUMP_SECONDS: f64 = 0.05;

/// Offers an event to the host, and returns whether it was taken.
pub type Offer<'a> = &'a mut dyn FnMut(NoteEvent<()>) -> bool;

#[derive(Default)]
pub struct MidiPort {
    /// A bit for each key that is down, and for each of those whose end is owed.
    keys: u128,
    owed: u128,
    is_bent: bool,
    /// Whether the bend must be ended at the first chance.
    owes_rest: bool,
    was_playing: bool,
    /// The time of the song at which the next block is expected to begin.
    expected: Option<f64>,
}

impl MidiPort {
    /// Call it at a reset. No event can be sent then, so the notes end with the next block.
    pub fn reset(&mut self) {
        (self.owed, self.owes_rest) = (self.keys, true);
    }

    /// Takes in the song's time at the start of a block of so many `seconds`. The notes end if that is a jump.
    pub fn follow_song(&mut self, time: Option<f64>, seconds: f64) {
        let expected = std::mem::replace(&mut self.expected, time.map(|time| time + seconds));
        if expected.zip(time).is_some_and(|(expected, time)| (expected - time).abs() > JUMP_SECONDS)
        {
            self.reset();
        }
    }

    /// Call it before the events of each block. The notes end when the transport stops, since that may be the host's
    /// last block for a long time.
    pub fn begin_block(&mut self, is_playing: bool, offer: Offer) {
        if std::mem::replace(&mut self.was_playing, is_playing) && !is_playing {
            self.reset();
        }
        let owed = self.owed;
        (0..128)
            .take_while(|key| owed >> key != 0)
            .filter(|key| owed >> key & 1 == 1)
            .for_each(|key| self.end_note(0, key, offer));
        if std::mem::take(&mut self.owes_rest) && self.is_bent {
            self.bend(0, 0.0, offer);
        }
    }

    /// Sends one of the engine's events, at a frame of the block.
    pub fn send(&mut self, timing: u32, event: Event, offer: Offer) {
        match event {
            Event::NoteOn(Address { key: Some(key), .. }, velocity) if !self.is_down(key) => {
                let (voice_id, channel) = (VoiceID::Wildcard, Channel::Number(0));
                let on = NoteEvent::NoteOn {
                    timing,
                    voice_id,
                    channel,
                    key: Key::Number(key),
                    velocity,
                };
                self.keys |= u128::from(offer(on)) << key;
            }
            Event::NoteOff(Address { key: Some(key), .. }) if self.is_down(key) => {
                self.end_note(timing, key, offer)
            }
            Event::Wheel(_, bend) => self.bend(timing, bend, offer),
            _ => {}
        }
    }

    fn is_down(&self, key: u8) -> bool {
        self.keys >> key & 1 == 1
    }

    fn end_note(&mut self, timing: u32, key: u8, offer: Offer) {
        let (voice_id, channel) = (VoiceID::Wildcard, Channel::Number(0));
        let off =
            NoteEvent::NoteOff { timing, voice_id, channel, key: Key::Number(key), velocity: 0.5 };
        self.keys &= !(u128::from(offer(off)) << key);
        self.owed = (self.owed | 1 << key) & self.keys;
        self.owes_rest |= self.is_down(key);
    }

    fn bend(&mut self, timing: u32, bend: f32, offer: Offer) {
        let value = (WHEEL_AT_REST * (1.0 + bend)).min(1.0);
        if offer(NoteEvent::MidiPitchBend { timing, channel: 0, value }) {
            self.is_bent = bend != 0.0;
        } else {
            self.owes_rest |= bend == 0.0;
        }
    }
}

#[test]
fn a_note_ends_where_the_song_jumps() {
    let (mut port, mut ends) = (MidiPort::default(), Vec::new());
    port.send(0, Event::NoteOn(Address::new(0, 60), 1.0), &mut |_| true);
    for time in [4.0, 4.1, 4.2, 2.0, 2.1] {
        port.follow_song(Some(time), 0.1);
        port.begin_block(true, &mut |event| {
            ends.extend(matches!(event, NoteEvent::NoteOff { .. }).then_some(time));
            true
        });
    }
    assert_eq!(ends, [2.0]);
}
