//! Reads a standard MIDI file into a list of the engine's events, timed in seconds.

mod tracks;

use crate::error::{Result, about, refuse};
use crate::formats::bytes::read_small;
use midly::{Format, MetaMessage, MidiMessage, Timing, TrackEventKind};
use std::collections::{HashMap, VecDeque};
use std::fs::File;
use std::io::Read;
use std::path::Path;
use untangle_engine::{Address, Event, Transport};

const LONGEST_SECONDS: f64 = 12.0 * 3600.0;

/// General MIDI's drum channel: channel 10, counted from 0.
const DRUMS: u8 = 9;

/// The controllers that select a registered parameter (RPN): its high byte and its low byte.
const PARAMETER: [u8; 2] = [101, 100];

/// The controller that sets the selected parameter's value.
const DATA_ENTRY: u8 = 6;

/// The registered parameter that sets up an MPE zone.
const ZONE: [u8; 2] = [0, 6];

const SUSTAIN: u8 = 64;
const SOSTENUTO: u8 = 66;
const ALL_NOTES_OFF: u8 = 123;

/// Events in order of time.
#[derive(Clone, Debug, PartialEq)]
pub struct Song {
    /// Each event with its time in seconds.
    pub events: Vec<(f64, Event)>,
}

impl Song {
    /// Whether the file at `path` begins as a standard MIDI file does.
    pub fn is_at(path: &Path) -> bool {
        let mut signature = [0; 4];
        let read = |mut file: File| file.read_exact(&mut signature);
        path.is_file() && File::open(path).and_then(read).is_ok() && &signature == b"MThd"
    }

    /// Reads a standard MIDI file.
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = read_small(path, "a MIDI file", 16)?;
        about(path, || Self::parse(&bytes))
    }

    /// Parses the contents of a standard MIDI file.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let Some((header, tracks)) = tracks::read(bytes) else {
            refuse!("this is not a standard MIDI file, or it is damaged")
        };
        let (mut timed, mut ticks) = (Vec::new(), 0u64);
        for track in &tracks {
            ticks = if header.format == Format::Sequential { ticks } else { 0 };
            for event in track {
                ticks += u64::from(event.delta.as_int());
                timed.push((ticks, event.kind));
            }
        }
        timed.sort_by_key(|&(ticks, _)| ticks);

        let tick_seconds = |beat_seconds: f64| match header.timing {
            Timing::Metrical(ticks) => beat_seconds / f64::from(ticks.as_int()),
            Timing::Timecode(frames, ticks) => {
                1.0 / (f64::from(frames.as_f32()) * f64::from(ticks))
            }
        };
        let (mut events, mut seconds, mut last, mut beat_seconds) = (Vec::new(), 0.0, 0, 0.5);
        let (mut beat, mut bars) = (0.0, (4.0, 0.0));
        for (ticks, kind) in timed {
            let passed =
                (ticks - std::mem::replace(&mut last, ticks)) as f64 * tick_seconds(beat_seconds);
            (seconds, beat) = (seconds + passed, beat + passed / beat_seconds);
            match kind {
                TrackEventKind::Meta(message) => {
                    match message {
                        MetaMessage::Tempo(micros) => {
                            beat_seconds = f64::from(micros.as_int()) / 1e6
                        }
                        MetaMessage::TimeSignature(count, power, ..) => {
                            bars = (4.0 * f64::from(count) / f64::from(power).exp2(), beat)
                        }
                        _ => continue,
                    }
                    let transport = Transport::new(60.0 / beat_seconds, Some(beat));
                    events.push((seconds, Event::Transport(transport.in_bars(bars.0, bars.1))));
                }
                TrackEventKind::Midi { channel, message } => {
                    events.extend(event(channel.as_int(), message).map(|event| (seconds, event)))
                }
                _ => {}
            }
        }
        if !events.iter().any(|(_, event)| matches!(event, Event::NoteOn(..))) {
            refuse!("the MIDI file has no notes");
        }
        if !(0.0..=LONGEST_SECONDS).contains(&seconds) {
            refuse!("the song is longer than the limit of 12 hours, or its timing is damaged");
        }
        number_notes(&mut events);
        // At the end of the file, release any keys and pedals that are still down.
        for number in [SUSTAIN, SOSTENUTO, ALL_NOTES_OFF] {
            events
                .extend((0..16).map(|channel| (seconds, Event::Controller(channel, number, 0.0))));
        }
        Ok(Self { events })
    }

    /// Leaves out the notes on channel 10, unless the file uses MPE, and returns their number.
    pub fn remove_drums(&mut self) -> usize {
        let (count, is_mpe) = (self.events.len(), self.announces_zone());
        self.events.retain(|(_, event)| {
            is_mpe || !matches!(event, Event::NoteOn(note, _) if note.channel == Some(DRUMS))
        });
        count - self.events.len()
    }

    fn announces_zone(&self) -> bool {
        let mut chosen = [[127; 2]; 16];
        self.events.iter().any(|&(_, event)| {
            let Event::Controller(channel, number, value) = event else { return false };
            let chosen = &mut chosen[usize::from(channel % 16)];
            if let Some(half) = PARAMETER.iter().position(|&own| own == number) {
                chosen[half] = (127.0 * value).round() as u8;
            }
            number == DATA_ENTRY && *chosen == ZONE && value > 0.0
        })
    }
}

/// Gives notes ids, so that overlapping notes on one key all sound and are released first in, first
/// out. A key with too few note-offs gets no ids, so that each note-on ends the note before it.
fn number_notes(events: &mut [(f64, Event)]) {
    let mut keys: HashMap<_, (i32, VecDeque<i32>)> = HashMap::new();
    for (_, event) in &*events {
        if let Event::NoteOn(note, _) | Event::NoteOff(note) = event {
            let unreleased = &mut keys.entry((note.channel, note.key)).or_default().0;
            *unreleased =
                (*unreleased + if matches!(event, Event::NoteOn(..)) { 1 } else { -1 }).max(0);
        }
    }
    keys.retain(|_, (unreleased, _)| *unreleased == 0);
    for (id, (_, event)) in (0..).zip(events) {
        let is_press = matches!(event, Event::NoteOn(..));
        if let Event::NoteOn(note, _) | Event::NoteOff(note) = event
            && let Some((_, held)) = keys.get_mut(&(note.channel, note.key))
        {
            held.extend(is_press.then_some(id));
            note.id = if is_press { Some(id) } else { held.pop_front() };
        }
    }
}

fn event(channel: u8, message: MidiMessage) -> Option<Event> {
    let share = |value: midly::num::u7| f32::from(value.as_int()) / 127.0;
    let note = |key: midly::num::u7| Address::new(channel, key.as_int());
    Some(match message {
        MidiMessage::NoteOn { key, vel } if vel > 0 => Event::NoteOn(note(key), share(vel)),
        MidiMessage::NoteOn { key, .. } | MidiMessage::NoteOff { key, .. } => {
            Event::NoteOff(note(key))
        }
        MidiMessage::Aftertouch { key, vel } => Event::Pressure(note(key), share(vel)),
        MidiMessage::Controller { controller, value } => {
            Event::Controller(channel, controller.as_int(), share(value))
        }
        MidiMessage::ChannelAftertouch { vel } => Event::ChannelPressure(channel, share(vel)),
        MidiMessage::PitchBend { bend } => Event::Wheel(channel, bend.as_f32()),
        MidiMessage::ProgramChange { .. } => return None,
    })
}
