//! What the voices see of the rest of the engine.

use super::LiveShape;
use crate::history::History;
use crate::mode::{Input, Rules};
use crate::scale::{Classes, Notes};
use crate::settings::{Settings, Source};
use crate::tape::Tape;
use crate::tone::{Slots, Tone};

/// Which tape a voice plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TapeId {
    Live,
    Tone,
    /// The tone that has just been replaced.
    OldTone,
}

pub(crate) struct Context<'a> {
    pub settings: &'a Settings,
    pub rate: f64,
    /// In frames.
    pub tick: f64,
    pub history: &'a History,
    pub live_shape: &'a LiveShape,
    pub tones: &'a Slots,
    /// Whether this is the stream's first frame.
    pub is_fresh: bool,
    pub is_stereo: bool,
}

impl Context<'_> {
    /// The tape that new voices play, unless there is no tone to play.
    pub fn source(&self) -> Option<TapeId> {
        match self.settings.source {
            Source::Live => Some(TapeId::Live),
            Source::Tone => self.tones.tone.is_some().then_some(TapeId::Tone),
        }
    }

    pub fn tone(&self, id: TapeId) -> Option<&Tone> {
        match id {
            TapeId::Live => None,
            TapeId::Tone => self.tones.tone.as_deref(),
            TapeId::OldTone => self.tones.old_tone.as_deref(),
        }
    }

    pub fn tape(&self, id: TapeId) -> &Tape {
        self.tone(id).map_or(&self.history.tape, |tone| &tone.tape)
    }

    pub fn notes<'a>(&'a self, classes: &'a Classes) -> Notes<'a> {
        Notes::new(self.settings, classes, self.tones.tuning.as_deref())
    }

    pub fn rules(&self, id: TapeId) -> Rules {
        let (input, tape_rate) = match self.tone(id) {
            Some(tone) => (Input::Tone, tone.rate()),
            // A history that has stopped lies well ahead of the frozen shape, as a file does.
            None if self.history.stopped => (Input::File, self.rate),
            None => (Input::Live, self.rate),
        };
        Rules::new(self.settings, input, [tape_rate, self.rate], self.history.tape.tick)
    }
}
