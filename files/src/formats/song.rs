//! A standard MIDI file as the engine's events.

use crate::error::{Result, about, refuse};
use crate::formats::bytes::read_small;
use midly::{Format, MetaMessage, MidiMessage, Smf, Timing, TrackEventKind};
use std::path::Path;
use untangle_engine::{Address, Event};

const LONGEST_SECONDS: f64 = 12.0 * 3600.0;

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
    /// Reads a standard MIDI file.
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = read_small(path, "a MIDI file", 16)?;
        about(path, || Self::parse(&bytes))
    }

    /// The same, from its contents.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let Ok(file) = Smf::parse(bytes) else {
            refuse!("this is not a standard MIDI file, or it is damaged")
        };
        let (mut timed, mut ticks) = (Vec::new(), 0u64);
        for track in &file.tracks {
            ticks = if file.header.format == Format::Sequential { ticks } else { 0 };
            for event in track {
                ticks += u64::from(event.delta.as_int());
                timed.push((ticks, event.kind));
            }
        }
        timed.sort_by_key(|&(ticks, _)| ticks);

        let tick_seconds = |beat_seconds: f64| match file.header.timing {
            Timing::Metrical(ticks) => beat_seconds / f64::from(ticks.as_int()),
            Timing::Timecode(frames, ticks) => {
                1.0 / (f64::from(frames.as_f32()) * f64::from(ticks))
            }
        };
        let (mut events, mut seconds, mut last, mut beat_seconds) = (Vec::new(), 0.0, 0, 0.5);
        for (ticks, kind) in timed {
            seconds +=
                (ticks - std::mem::replace(&mut last, ticks)) as f64 * tick_seconds(beat_seconds);
            match kind {
                TrackEventKind::Meta(MetaMessage::Tempo(micros)) => {
                    beat_seconds = f64::from(micros.as_int()) / 1e6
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
        // Keys and pedals that the file never releases end with it.
        for number in [SUSTAIN, SOSTENUTO, ALL_NOTES_OFF] {
            events
                .extend((0..16).map(|channel| (seconds, Event::Controller(channel, number, 0.0))));
        }
        Ok(Self { events })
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
