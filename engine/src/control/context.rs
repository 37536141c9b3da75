//! The read-only state that the voices need during a control update: the settings, the audio
//! buffers (tapes) and the playback position on the live input.

use super::live_shape::LiveShape;
use super::rules::{Rules, TapeKind};
use super::scale::{Classes, Notes, Tuning};
use super::settings::{Settings, Source};
use crate::input::tapes::{TapeId, Tapes};

pub(super) struct Context<'a> {
    pub settings: &'a Settings,
    pub rate: f64,
    /// The length in frames of a tick, the engine's unit of time (about ⅔ ms).
    pub tick: f64,
    pub tapes: Tapes<'a>,
    pub tuning: Option<&'a Tuning>,
    pub live_shape: &'a LiveShape,
    /// The frames since the stream began.
    pub now: i64,
    pub is_stereo: bool,
}

/// The tape that new voices play, or `None` if Source is Tone but no tone is stored.
pub(super) fn source(settings: &Settings, tapes: Tapes) -> Option<TapeId> {
    match settings.source {
        Source::Live => Some(TapeId::Live),
        Source::Tone => tapes.tone.is_some().then_some(TapeId::Tone),
    }
}

impl Context<'_> {
    pub fn source(&self) -> Option<TapeId> {
        source(self.settings, self.tapes)
    }

    pub fn notes<'a>(&'a self, classes: &'a Classes) -> Notes<'a> {
        Notes::new(self.settings, classes, self.tuning)
    }

    pub fn rules(&self, id: TapeId) -> Rules {
        let history = self.tapes.history;
        let (kind, tape_rate) = match self.tapes.tone(id) {
            Some(tone) => (TapeKind::Tone, tone.rate()),
            // A history that has stopped extends well past the frozen shape, as a file does.
            None if history.stopped => (TapeKind::File, self.rate),
            None => (TapeKind::Live, self.rate),
        };
        Rules::new(self.settings, kind, [tape_rate, self.rate], history.tape.tick)
    }
}
