//! The read-only state that the voices need during a control update: the settings, the audio
//! buffers (tapes) and the playback position on the live input.

use super::live_shape::LiveShape;
use super::rules::{Rules, TapeKind};
use super::scale::{Classes, Notes, Tuning};
use super::settings::{Settings, Source};
use crate::input::tapes::{TapeId, Tapes};
use untangle_core::render::Position;

#[derive(Clone, Copy)]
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
    /// The clip that these voices play and the frame that they hold, if they are a frozen layer.
    pub frozen: Option<(u8, i64)>,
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
        self.frozen.map(|(clip, _)| TapeId::Frozen(clip)).or(source(self.settings, self.tapes))
    }

    /// For voices on live input: the playback position, its speed, and the end of the tape if that is
    /// still being recorded.
    pub fn live_motion(&self) -> (Position, f64, Option<i64>) {
        let (tape, position) = (&self.tapes.history.tape, self.live_shape.position);
        let (shape, speed, id) = match self.frozen {
            Some((clip, frame)) => {
                (Position::from(frame) + -position.value, -position.slope, TapeId::Frozen(clip))
            }
            None => {
                let (shape, speed) = self.live_shape.motion(tape);
                (shape, speed, TapeId::Live)
            }
        };
        (shape, speed, self.tapes.is_growing(id).then(|| tape.end()))
    }

    pub fn notes<'a>(&'a self, classes: &'a Classes) -> Notes<'a> {
        Notes::new(self.settings, classes, self.tuning)
    }

    pub fn rules(&self, id: TapeId) -> Rules {
        let history = self.tapes.history;
        let (kind, tape_rate) = match self.tapes.tone(id) {
            Some(tone) => (TapeKind::Tone, tone.rate()),
            // A tape that has stopped growing extends well past the frozen shape, as a file does.
            None if !self.tapes.is_growing(id) => (TapeKind::File, self.rate),
            None => (TapeKind::Live, self.rate),
        };
        Rules::new(self.settings, kind, [tape_rate, self.rate], history.tape.tick)
    }
}
