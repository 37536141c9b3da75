//! The chords of a song, from a MIDI file or from a recording of a guitar or a piano.

use crate::error::{Error, Result};
use crate::formats::decode::Decoder;
use crate::formats::song::Song;
use std::path::Path;
use untangle_engine::{Accompaniment, Chord, Event, Seconds, Settings};

/// The keys of one chord go down within this many seconds of each other.
const SPREAD_SECONDS: f64 = 0.04;

/// A recorded chord is recognised about this many seconds after it was struck, so it is dated that far back.
const HEARING_SECONDS: f64 = 0.1;

/// A recording is looked at for a new chord after each so many frames.
const STEP_FRAMES: usize = 256;

const SUSTAIN: u8 = 64;

/// Chords in order, each with the second at which it begins. Each lasts until the next.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Progression(Vec<(f64, Chord)>);

impl Progression {
    /// Reads a MIDI file or a recording. The key and the Reference of `settings` help with a recording.
    pub fn read(path: &Path, settings: &Settings) -> Result<Self> {
        let progression = match Song::is_at(path) {
            true => Self::of_song(Song::read(path)?),
            false => Self::of_sound(Decoder::open(path, None)?, settings)?,
        };
        if progression.0.is_empty() {
            return Err(Error::new("no chords were found in it").in_file(path));
        }
        Ok(progression)
    }

    /// The chord at a `time`.
    pub fn at(&self, time: Seconds) -> Chord {
        let begun = &self.0[..self.0.partition_point(|chord| chord.0 <= time.0)];
        begun.last().map_or(Chord::NONE, |chord| chord.1)
    }

    fn of_song(mut song: Song) -> Self {
        song.remove_drums();
        let (mut progression, mut fingers, mut ringing, mut is_sustained) =
            (Self::default(), [0u32; 128], [false; 128], false);
        song.events.retain(|it| {
            matches!(it.1, Event::NoteOn(..) | Event::NoteOff(_) | Event::Controller(_, SUSTAIN, _))
        });
        let mut rest = &song.events[..];
        while let Some(&(start, _)) = rest.first() {
            // A change that goes on for long is an arpeggio, so it is cut into several.
            let gap = rest.windows(2).position(|it| {
                it[1].0 - it[0].0 > SPREAD_SECONDS || it[1].0 - start > 3.0 * SPREAD_SECONDS
            });
            let change;
            (change, rest) = rest.split_at(gap.map_or(rest.len(), |gap| gap + 1));
            for (_, event) in change {
                match *event {
                    Event::NoteOn(note, _) => fingers[usize::from(note.key.unwrap_or(0))] += 1,
                    Event::NoteOff(note) => {
                        let count = &mut fingers[usize::from(note.key.unwrap_or(0))];
                        *count = count.saturating_sub(1);
                    }
                    _ => is_sustained = matches!(event, Event::Controller(.., 0.5..)),
                }
                ringing =
                    std::array::from_fn(|key| fingers[key] > 0 || is_sustained && ringing[key]);
            }
            let held = (0..).zip(ringing).filter_map(|(key, rings)| rings.then_some(key)).collect();
            progression.add(start, progression.last().followed_by(held));
        }
        progression
    }

    fn of_sound(mut decoder: Decoder, settings: &Settings) -> Result<Self> {
        let (rate, mut progression, mut frames) = (decoder.rate(), Self::default(), 0);
        let mut accompaniment = Accompaniment::new(decoder.channels().min(2), rate);
        while let Some(block) = decoder.next_block()? {
            for first in (0..block[0].len()).step_by(STEP_FRAMES) {
                let count = STEP_FRAMES.min(block[0].len() - first);
                let chord = accompaniment.push(count, |channel| &block[channel][first..], settings);
                frames += count;
                progression.add(frames as f64 / rate - HEARING_SECONDS, chord);
            }
        }
        Ok(progression)
    }

    fn last(&self) -> Chord {
        self.0.last().map_or(Chord::NONE, |chord| chord.1)
    }

    fn add(&mut self, seconds: f64, chord: Chord) {
        if chord != self.last() {
            self.0.push((seconds, chord));
        }
    }
}
