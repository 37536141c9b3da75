//! MIDI Out: turns the live input into notes, as they are tuned to the scale.
//!
//! `detector` decides when a note begins and ends. This file makes events of that, and holds each back
//! until the sound that it belongs to leaves the plugin. A note that took longer than the latency to
//! recognise is sent at once.

mod detector;
mod doubts;
mod recent;

use super::event::{Address, Event};
use super::scale::Notes;
use super::settings::{MidiOut, Settings};
use crate::input::history::History;
use crate::resident;
use detector::{Detector, Sounding};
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

#[derive(Debug)]
pub(crate) struct NoteSender {
    detector: Detector,
    /// The events in order, each with the frame at which it is due.
    events: VecDeque<(i64, Event)>,
    /// The note that the last events began, and the bend that they left.
    playing: Option<Sounding>,
    bend: f64,
}

impl NoteSender {
    pub fn new() -> Self {
        let events = resident::room(MOST_EVENTS).into();
        Self { detector: Detector::default(), events, playing: None, bend: 0.0 }
    }

    pub fn clear(&mut self) {
        self.events.clear();
        (self.detector, self.playing, self.bend) = (Detector::default(), None, 0.0);
    }

    /// Whether it must be called, because it is on or has yet to end what it began.
    pub fn is_needed(&self, settings: &Settings) -> bool {
        settings.midi_out != MidiOut::Off || self.playing.is_some() || self.bend != 0.0
    }

    /// Call it with each new estimate of the pitch. `now` is the engine's frame, `delay` is the
    /// latency in frames, and `rate` is the sample rate.
    pub fn follow(
        &mut self,
        (settings, notes): (&Settings, &Notes),
        history: &History,
        [now, delay]: [i64; 2],
        rate: f64,
    ) {
        // The history lacks whatever came during a long freeze, so its frames have other numbers.
        let due = |frame: i64| now.max(now + delay + frame - history.tape.end());
        let is_full = self.events.len() + SPARE_EVENTS > MOST_EVENTS;
        if settings.midi_out == MidiOut::Off || settings.bypass || is_full || !history.is_running()
        {
            self.detector = Detector::default();
            self.end_note(now);
            return self.bend_to(0.0, now);
        }
        let sounding = self.detector.follow(history, (settings, notes), rate);
        let is_new = sounding.map(|it| it.began) != self.playing.map(|it| it.began);
        if is_new {
            self.end_note(due(sounding.map_or(self.detector.ended, |note| note.began)));
        }
        let has_bends = settings.midi_out == MidiOut::NotesAndBends;
        match sounding {
            // Each note is sent its bend, in case the synthesiser has been reset since the last.
            Some(note) if has_bends && is_new => self.send_bend(note.bend, due(note.began)),
            Some(note) if has_bends => self.bend_to(note.bend, due(history.tape.track.newest_at())),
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

    /// Takes the next event that was due before frame `now`, with the frames since then.
    pub fn take(&mut self, now: i64) -> Option<(usize, Event)> {
        let (due, event) = self.events.pop_front_if(|(due, _)| *due < now)?;
        Some(((now - due) as usize, event))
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
        let latest = self.events.back().map_or(due, |last| last.0.max(due));
        self.events.push_back((latest, event));
    }
}
