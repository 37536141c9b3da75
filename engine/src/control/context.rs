//! The read-only state that the voices need during a control update.

use super::edits::{Edits, Timeline};
use super::keyboard::MidiKeyboard;
use super::path::Course;
use super::playhead::live::LivePlayhead;
use super::rules::{Rules, TapeKind};
use crate::scale::Notes;
use crate::settings::{Settings, Source};
use crate::tape::{TapeId, Tapes};
use crate::units::{Seconds, Tick};

/// The engine's output.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Format {
    pub rate: f64,
    pub tick: Tick,
    pub is_stereo: bool,
}

/// How a file is to be played in the next step. Its driver moves the shape, in place of Speed and Position.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FilePlayhead {
    pub course: Course,
    /// A further ratio of the output's pitch to the file's.
    pub ratio: f64,
    /// The file's sample rate.
    pub rate: f64,
    /// A known period, in the file's frames.
    pub period: Option<f64>,
}

/// The clip that a freeze is holding, and the frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Hold {
    pub clip: u8,
    pub frame: i64,
}

#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub settings: &'a Settings,
    pub format: Format,
    pub tapes: Tapes<'a>,
    pub notes: &'a Notes<'a>,
    pub keyboard: &'a MidiKeyboard,
    pub edits: Option<&'a Edits>,
    pub timeline: &'a Timeline,
    pub playhead: &'a LivePlayhead,
    pub file: Option<FilePlayhead>,
    /// What these voices play in place of the live input, if they are frozen.
    pub hold: Option<Hold>,
    /// Where Freeze holds the voice that has no key, as a share of the stored tone past Position.
    pub tone_place: Option<f64>,
    /// Whether this is the first update of the stream, so that there is no earlier sound to fade from.
    pub is_first: bool,
}

/// The tape that new voices play, or `None` if there is nothing for them.
pub(super) fn source(settings: &Settings, tapes: Tapes, hold: Option<Hold>) -> Option<TapeId> {
    match (settings.source, hold) {
        (Source::Live, None) => Some(TapeId::Input),
        (Source::Live, Some(hold)) => Some(TapeId::Frozen(hold.clip)),
        (Source::Tone, None) => tapes.tone.map(|_| TapeId::Tone),
        (Source::Tone, Some(_)) => None,
    }
}

impl Context<'_> {
    pub fn source(&self) -> Option<TapeId> {
        source(self.settings, self.tapes, self.hold)
    }

    /// The course of voices that play the input, whether that is live, frozen or a file.
    pub fn course(&self) -> Course {
        match (self.file, self.hold) {
            (Some(file), _) => file.course,
            (_, Some(hold)) => self.playhead.course_from(hold.frame),
            _ => self.playhead.course(self.tapes.input),
        }
    }

    /// The time of the song at a `frame` of the input, if it was playing. A file is a song of its own.
    pub fn song_time(&self, frame: i64) -> Option<Seconds> {
        self.file.map(|file| Seconds(frame as f64 / file.rate)).or_else(|| self.timeline.at(frame))
    }

    /// The end of a tape that is still being recorded.
    pub fn present(&self, id: TapeId) -> Option<i64> {
        (self.file.is_none() && self.tapes.whole(id).is_none()).then(|| self.tapes.input.end())
    }

    pub fn rules(&self, id: TapeId) -> Rules {
        let Format { rate, tick, .. } = self.format;
        let (kind, tape_rate) = match (self.tapes.tone(id), self.file) {
            (Some(tone), _) => (TapeKind::Tone, tone.rate()),
            (_, Some(file)) => (TapeKind::File, file.rate),
            // A whole clip extends well past the frozen shape, as a file does.
            _ if self.present(id).is_none() => (TapeKind::File, rate),
            _ => (TapeKind::Live, rate),
        };
        Rules::new(
            self.settings,
            kind,
            [tape_rate, rate],
            tick,
            self.file.and_then(|file| file.period),
        )
    }
}
