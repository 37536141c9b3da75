//! Writes down the notes of a recording, for export as MIDI.
//!
//! The notes are those of the engine's live detector. Hindsight then dates them, names each by its whole pitch, and
//! takes out what turned out to be a scoop, an overtone or the room.

use super::contour::QUIET_POWER_RATIO;
use super::swings::{is_swing_of, median};
use super::{Contour, Overview};
use crate::error::Result;
use crate::formats::decode::Decoder;
use crate::formats::note::HeardNote;
use std::ops::Range;
use untangle_core::Hertz;
use untangle_engine::{DetectedNote, Follower, Setting, Settings};

/// A note's pitch is kept once in this many hops (11 ms).
const KEPT_HOPS: usize = 4;

/// The range of velocities: a note this many decibels below the loudest has velocity 0.
const VELOCITY_DECIBELS: f32 = 60.0;

/// A note is slurred from the last if there is no attack, and at most this many hops (32 ms) lie between them.
const SLUR_HOPS: i64 = 12;

/// A slide lasts at most this many hops (0.1 s), and begins this many semitones from the note that it leaves.
const SLIDE_HOPS: usize = 38;
const LEFT_SEMITONES: f64 = 0.4;

/// The tracker hears one clean note where its confidence is above this.
const CLEAN_CONFIDENCE: f32 = 0.96;

/// A note is judged beside the tracker's pitch for this many hops (0.1 s) after its end too, since a false one
/// lives in the attack of the true one.
const SETTLING_HOPS: usize = 38;

/// Two pitches within this many semitones are the same note.
const SAME_SEMITONES: f64 = 0.75;

/// A pitch that is further than this many semitones from a note is no inflection of it.
const INFLECTION_SEMITONES: f64 = 2.5;

#[derive(Clone, Debug)]
struct Note {
    frames: Range<i64>,
    /// The latest report.
    detected: DetectedNote,
    is_struck: bool,
    /// Whether the tracker ever followed it.
    was_line: bool,
    pitches: Vec<f64>,
}

impl Note {
    fn pitch(&self) -> f64 {
        median(&self.pitches)
    }

    fn join(&mut self, next: Self) {
        self.frames.end = next.frames.end;
        self.detected.amplitude = self.detected.amplitude.max(next.detected.amplitude);
        self.pitches.extend(next.pitches);
    }
}

impl Contour {
    /// The notes of the file that this is the contour of, in order, with A4 at `reference`. None lasts less than
    /// `shortest` seconds.
    pub fn transcribe(
        &self,
        decoder: &mut Decoder,
        overview: &Overview,
        reference: Hertz,
        shortest: f64,
        progress: impl FnMut(f32),
    ) -> Result<Vec<HeardNote>> {
        let (rate, sharp) = (decoder.rate(), reference.key() - 69.0);
        let mut detected = self.detect(decoder, overview, reference, progress)?;
        detected.iter_mut().filter(|note| note.was_line).for_each(|note| self.retrace(note, rate));
        let is_played = |note: &&Note| !self.is_overtone(note, &detected, rate);
        let played = detected.iter().filter(is_played).cloned();
        let mut notes = self.join_slurs(played, (shortest * rate) as i64, sharp);
        self.backdate(&mut notes, rate);
        let loudest = notes.iter().map(|note| note.detected.amplitude).fold(0.0, f32::max);
        notes.retain(|note| (note.detected.amplitude / loudest).powi(2) > QUIET_POWER_RATIO);
        let heard = |note: Note| HeardNote {
            seconds: note.frames.start as f64 / rate..note.frames.end as f64 / rate,
            key: note.pitch() - sharp,
            velocity: 1.0 + 20.0 * (note.detected.amplitude / loudest).log10() / VELOCITY_DECIBELS,
            keys: note.pitches,
        };
        Ok(notes.into_iter().map(heard).collect())
    }

    /// The detector's notes, in the order of their starts.
    fn detect(
        &self,
        decoder: &mut Decoder,
        overview: &Overview,
        reference: Hertz,
        mut progress: impl FnMut(f32),
    ) -> Result<Vec<Note>> {
        let settings = Settings::from_iter([(Setting::Reference, reference.0 as f32)]);
        let (channels, tick, length) =
            (decoder.channels(), overview.tick(), overview.frames() as i64);
        let settling = Follower::SETTLING_TICKS * tick.frames();
        let mut follower = Follower::new(channels, 2 * settling, decoder.rate(), tick, &settings);
        let (mut notes, mut latest) = (Vec::<Note>::new(), [0; 128]);
        let mut gather = |frame: i64, reports: &[DetectedNote]| {
            for &detected in reports {
                let index = &mut latest[usize::from(detected.key)];
                if detected.is_new {
                    let (frames, is_struck) = (detected.began.max(0)..length, detected.is_struck);
                    *index = notes.len();
                    notes.push(Note {
                        frames,
                        detected,
                        is_struck,
                        was_line: false,
                        pitches: Vec::new(),
                    });
                }
                let note = &mut notes[*index];
                let count = (detected.ended.unwrap_or(frame) - note.frames.start).max(0) as usize
                    / (KEPT_HOPS * self.hop)
                    + 1;
                note.pitches.resize(count, detected.pitch);
                note.frames.end = detected.ended.map_or(length, |end| end.min(length));
                (note.detected, note.was_line) =
                    (detected, note.was_line || detected.bend.is_some());
            }
        };
        while let Some(block) = decoder.next_block()? {
            follower.push_for_notes(block, &settings, &mut gather);
            progress(decoder.progress());
        }
        follower.push_for_notes(&vec![vec![0.0; settling]; channels], &settings, &mut gather);
        notes.sort_by_key(|note| note.frames.start);
        Ok(notes)
    }

    /// Gives `note` the pitches of the contour, which has its scoop and its swings from their start.
    fn retrace(&self, note: &mut Note, rate: f64) {
        let marks =
            self.marks.iter().skip(note.frames.start as usize / self.hop).step_by(KEPT_HOPS);
        for (pitch, mark) in note.pitches.iter_mut().zip(marks) {
            if mark.is_pitched() && (mark.key(rate) - *pitch).abs() < INFLECTION_SEMITONES {
                *pitch = mark.key(rate);
            }
        }
    }

    /// Starts each sung note where the slide into it began. The detector dates it from where the slide arrived.
    fn backdate(&self, notes: &mut [Note], rate: f64) {
        for index in 0..notes.len() {
            let (earlier, [note, ..]) = notes.split_at_mut(index) else { continue };
            let (mut last, first) = (
                earlier.last_mut().filter(|last| last.was_line),
                note.frames.start as usize / self.hop,
            );
            let left = last.as_ref().map(|last| (last.pitch(), last.frames.clone()));
            let is_sliding = |hop: &usize| {
                let (frame, mark) =
                    ((hop * self.hop) as i64, self.marks.get(*hop).filter(|it| it.is_pitched()));
                let has_left = |key: f64| {
                    left.as_ref().is_none_or(|(pitch, frames)| {
                        frame >= frames.end
                            || 2 * frame > frames.start + frames.end
                                && (key - pitch).abs() > LEFT_SEMITONES
                    })
                };
                mark.is_some_and(|mark| has_left(mark.key(rate)))
            };
            let slid = (0..first).rev().take(SLIDE_HOPS).take_while(is_sliding).count();
            if note.was_line && !note.is_struck {
                note.frames.start -= (slid * self.hop) as i64;
                note.pitches.splice(..0, vec![note.pitches[0]; slid / KEPT_HOPS]);
                last.iter_mut()
                    .for_each(|last| last.frames.end = last.frames.end.min(note.frames.start));
            }
        }
    }

    /// Whether the tracker mostly hears one clean pitch during `note`, and that is another of `notes`.
    fn is_overtone(&self, note: &Note, notes: &[Note], rate: f64) -> bool {
        let [first, last] =
            [note.frames.start, note.frames.end].map(|it| it.max(0) as usize / self.hop);
        let marks = self.marks.iter().take(last + SETTLING_HOPS).skip(first);
        let clean = marks.clone().filter(|mark| mark.confidence > CLEAN_CONFIDENCE);
        let mut keys: Vec<f64> = clean.map(|it| it.key(rate)).collect();
        if 2 * keys.len() <= marks.count() {
            return false;
        }
        keys.sort_by(f64::total_cmp);
        let (own, tracked) = (note.pitch(), keys[keys.len() / 2]);
        let end = note.frames.end + (SETTLING_HOPS * self.hop) as i64;
        let mut others = notes[..notes.partition_point(|it| it.frames.start < end)].iter().rev();
        let is_played = |other: &Note| {
            // The common period of a chord may pass for a note, but only for a moment.
            2 * other.frames.end > note.frames.start + note.frames.end
                && (other.pitch() - tracked).abs() < SAME_SEMITONES
        };
        let is_its_own = keys.iter().filter(|key| (*key - own).abs() < SAME_SEMITONES).count();
        10 * is_its_own < keys.len() && others.any(is_played)
    }

    /// Joins slurred notes that have the same key, or of which one has fewer than `shortest` frames. Any other
    /// note that is so short is left out.
    fn join_slurs(
        &self,
        notes: impl Iterator<Item = Note>,
        shortest: i64,
        sharp: f64,
    ) -> Vec<Note> {
        let is_short = |note: &Note| note.frames.end - note.frames.start < shortest.max(1);
        let key = |note: &Note| (note.pitch() - sharp).round();
        let is_slurred = |last: &Note, note: &Note| {
            let gap = (note.frames.start - last.frames.end).abs();
            last.was_line && note.was_line && !note.is_struck && gap <= SLUR_HOPS * self.hop as i64
        };
        let mut joined: Vec<Note> = Vec::new();
        for note in notes {
            match joined.last_mut().filter(|last| is_slurred(last, &note)) {
                Some(last) if is_short(last) || is_short(&note) || key(last) == key(&note) => {
                    last.join(note)
                }
                _ => joined.push(note),
            }
        }
        // The first swings of a wide vibrato pass for notes, until the later ones show what they were.
        for index in (1..joined.len()).rev() {
            let [swing, note] = [&joined[index - 1], &joined[index]];
            if is_slurred(swing, note) && is_swing_of(&swing.pitches, &note.pitches) {
                let note = joined.remove(index);
                joined[index - 1].join(note);
            }
        }
        joined.retain(|note| !is_short(note));
        joined
    }
}
