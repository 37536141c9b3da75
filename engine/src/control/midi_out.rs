//! MIDI Out: turns the live input into notes, as they are tuned to the scale.
//!
//! The analysis decides when a note begins and ends. This file makes events of that, and holds each back
//! until the sound that it belongs to leaves the plugin. A note that took longer than the latency to
//! recognise is sent at once.

use super::events::event::{Address, Event};
use super::events::schedule::Due;
use crate::analysis::notes::detector::{Line, Sounding};
use crate::resident;
use crate::settings::{MidiOut, Settings};
use crate::tape::Tape;
use std::collections::VecDeque;

/// The most events that wait to be taken. They are seconds' worth, even with bends.
const MOST_EVENTS: usize = 2048;

/// This many places are kept free, so that a note and its bend can always be ended.
const SPARE_EVENTS: usize = 6;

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
    /// The note that the last events began, and the bend that they left.
    playing: Option<Sounding>,
    bend: f64,
}

impl NoteSender {
    pub fn new() -> Self {
        let events = resident::room(MOST_EVENTS).into();
        Self { events, playing: None, bend: 0.0 }
    }

    pub fn clear(&mut self) {
        self.events.clear();
        (self.playing, self.bend) = (None, 0.0);
    }

    /// Whether the input's notes are wanted.
    pub fn is_listening(&self, settings: &Settings) -> bool {
        let is_full = self.events.len() + SPARE_EVENTS > MOST_EVENTS;
        settings.midi_out != MidiOut::Off && !settings.bypass && !is_full
    }

    /// Ends the note and the bend at frame `now`.
    pub fn fall_silent(&mut self, now: i64) {
        self.end_note(now);
        self.bend_to(0.0, now);
    }

    /// Call it with the `line` at each new estimate of the pitch. `delay` is the latency in frames.
    pub fn send(
        &mut self,
        Line { sounding, ended }: Line,
        settings: &Settings,
        history: &Tape,
        delay: i64,
    ) {
        let now = history.end();
        let due = |frame: i64| now.max(frame + delay);
        let is_new = sounding.map(|it| it.began) != self.playing.map(|it| it.began);
        if is_new {
            self.end_note(due(sounding.map_or(ended, |note| note.began)));
        }
        let has_bends = settings.midi_out == MidiOut::NotesAndBends;
        match sounding {
            // Each note is sent its bend, in case the synthesiser has been reset since the last.
            Some(note) if has_bends && is_new => self.send_bend(note.bend, due(note.began)),
            Some(note) if has_bends => self.bend_to(note.bend, due(history.track.newest_at())),
            // A synthesiser's release would jump in pitch if the bend were taken off it.
            None if has_bends => {}
            _ => self.bend_to(0.0, now),
        }
        if let Some(note) = sounding.filter(|_| is_new) {
            let velocity = 1.0 + 20.0 * note.peak.log10() / VELOCITY_DECIBELS;
            let address = Address::new(0, note.key);
            self.push(due(note.began), Event::NoteOn(address, velocity.clamp(SOFTEST, 1.0)));
            self.playing = sounding;
        }
    }

    /// Takes the next event that was due before frame `now`.
    pub fn take(&mut self, now: i64) -> Option<Sent> {
        let Due { frame, event } = self.events.pop_front_if(|due| due.frame < now)?;
        Some(Sent { event, ago: (now - frame) as usize })
    }

    fn end_note(&mut self, due: i64) {
        if let Some(note) = self.playing.take() {
            self.push(due, Event::NoteOff(Address::new(0, note.key)));
        }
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
