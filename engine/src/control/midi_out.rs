//! MIDI Out: turns the live input into notes, as they are tuned to the scale.
//!
//! The analysis decides when a note begins and ends. This file makes events of that, and holds each back
//! until the sound that it belongs to leaves the plugin. A note that took longer than the latency to
//! recognise is sent at once.

use super::events::event::{Address, Event};
use super::events::schedule::Due;
use crate::analysis::notes::detector::{DetectedNote, MOST_NOTES};
use crate::resident;
use crate::settings::{MidiOut, Settings};
use crate::tape::Tape;
use std::collections::VecDeque;

/// The most events that wait to be taken. They are seconds' worth, even with bends.
const MOST_EVENTS: usize = 2048;

/// This many places are kept free, so that one more hop's notes can always begin, and then all can end.
const SPARE_EVENTS: usize = 4 * MOST_NOTES + 3;

/// The reach of a bend in semitones, which is General MIDI's.
const BEND_SEMITONES: f64 = 2.0;

/// A bend is sent when it has changed by this many semitones (2 cents).
const BEND_STEP: f64 = 0.02;

/// A velocity of 0 stands for this many decibels below full scale, and a velocity of 1 for full scale.
const VELOCITY_DECIBELS: f32 = 60.0;

/// The lowest velocity. In MIDI, 0 would end the note.
const SOFTEST: f32 = 1.0 / 127.0;

/// An event of MIDI Out.
#[derive(Clone, Copy, Debug)]
pub struct Sent {
    /// A note or a bend.
    pub event: Event,
    /// The frames that have been processed since the one that it belongs to, counting that one.
    pub ago: usize,
}

#[derive(Debug)]
pub(crate) struct NoteSender {
    events: VecDeque<Due>,
    /// A bit for each key that the last events left down, unless nothing is being sent.
    keys: Option<u128>,
    bend: f64,
}

impl NoteSender {
    pub fn new() -> Self {
        let events = resident::room(MOST_EVENTS).into();
        Self { events, keys: None, bend: 0.0 }
    }

    pub fn clear(&mut self) {
        self.events.clear();
        (self.keys, self.bend) = (None, 0.0);
    }

    /// Whether the input's notes are wanted.
    pub fn is_listening(&self, settings: &Settings) -> bool {
        let is_full = self.events.len() + SPARE_EVENTS > MOST_EVENTS;
        settings.midi_out != MidiOut::Off && !settings.bypass && !is_full
    }

    /// Ends the notes and the bend at frame `now`. Returns false if that has already been done.
    pub fn fall_silent(&mut self, now: i64) -> bool {
        let Some(keys) = self.keys.take() else { return false };
        for key in (0..128).filter(|key| keys >> key & 1 == 1) {
            self.push(now, Event::NoteOff(Address::new(0, key)));
        }
        self.bend_to(0.0, now);
        true
    }

    /// Call it with the detector's `notes` in each hop. `delay` is the latency in frames.
    pub fn send(
        &mut self,
        notes: &[DetectedNote],
        settings: &Settings,
        history: &Tape,
        delay: i64,
    ) {
        let now = history.end();
        let (due, mut keys) = (|frame: i64| now.max(frame + delay), self.keys.unwrap_or(0));
        for (note, end) in notes.iter().filter_map(|note| Some((note, note.ended?))) {
            if keys >> note.key & 1 == 1 {
                keys &= !(1 << note.key);
                self.push(due(end), Event::NoteOff(Address::new(0, note.key)));
            }
        }
        let playing = || notes.iter().filter(|note| note.ended.is_none());
        // The wheel bends the whole channel, so it follows only a note that sounds alone.
        let alone = playing().next().filter(|_| playing().count() == 1);
        match alone.and_then(|note| Some((note, note.bend?))) {
            _ if settings.midi_out != MidiOut::NotesAndBends => self.bend_to(0.0, now),
            // Each note is sent its bend, in case the synthesiser has been reset since the last.
            Some((note, bend)) if note.is_new => self.send_bend(bend, due(note.began)),
            Some((_, bend)) => self.bend_to(bend, due(history.track.newest_at())),
            // The bend stays until a new note, since a synthesiser's release would jump in pitch without it.
            None => {
                if let Some(note) = playing().find(|note| note.is_new) {
                    self.bend_to(note.bend.unwrap_or(0.0), due(note.began));
                }
            }
        }
        for note in playing().filter(|note| note.is_new) {
            keys |= 1 << note.key;
            let velocity = 1.0 + 20.0 * note.amplitude.log10() / VELOCITY_DECIBELS;
            let event = Event::NoteOn(Address::new(0, note.key), velocity.clamp(SOFTEST, 1.0));
            self.push(due(note.began), event);
        }
        self.keys = Some(keys);
    }

    /// Takes the next event that was due before frame `now`.
    pub fn take(&mut self, now: i64) -> Option<Sent> {
        let Due { frame, event } = self.events.pop_front_if(|due| due.frame < now)?;
        Some(Sent { event, ago: (now - frame) as usize })
    }

    fn bend_to(&mut self, semitones: f64, due: i64) {
        if (semitones - self.bend).abs() >= BEND_STEP || semitones == 0.0 && self.bend != 0.0 {
            self.send_bend(semitones, due);
        }
    }

    fn send_bend(&mut self, semitones: f64, due: i64) {
        self.bend = semitones;
        self.push(due, Event::Wheel(0, (semitones / BEND_SEMITONES).clamp(-1.0, 1.0) as f32));
    }

    fn push(&mut self, due: i64, event: Event) {
        let frame = self.events.back().map_or(due, |last| last.frame.max(due));
        self.events.push_back(Due { frame, event });
    }
}
