//! Names the tapes (audio buffers with their analysis) that the voices of a live engine can play,
//! so that a voice can refer to one without borrowing it.
//!
//! A tone is a stored recording that is played in place of the live input.

use super::history::History;
use super::tape::Tape;
use super::tone::Tone;

/// Which tape a voice plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TapeId {
    Live,
    Tone,
    /// The tone that has just been replaced, for as long as voices are fading out on it.
    OldTone,
    /// One of the clips of frozen live input. It is read from the history until it has been copied.
    Frozen(u8),
}

#[derive(Clone, Copy)]
pub(crate) struct Tapes<'a> {
    pub history: &'a History,
    pub tone: Option<&'a Tone>,
    pub old_tone: Option<&'a Tone>,
}

impl<'a> Tapes<'a> {
    /// Only the live input and its clips.
    pub fn live(history: &'a History) -> Self {
        Self { history, tone: None, old_tone: None }
    }

    pub fn tone(&self, id: TapeId) -> Option<&'a Tone> {
        match id {
            TapeId::Live | TapeId::Frozen(_) => None,
            TapeId::Tone => self.tone,
            TapeId::OldTone => self.old_tone,
        }
    }

    pub fn tape(&self, id: TapeId) -> &'a Tape {
        self.tone(id).map(|tone| &tone.tape).or(self.clip(id)).unwrap_or(&self.history.tape)
    }

    /// Whether a tape that is not a tone is still being recorded.
    pub fn is_growing(&self, id: TapeId) -> bool {
        self.history.is_running() && self.clip(id).is_none()
    }

    fn clip(&self, id: TapeId) -> Option<&'a Tape> {
        let TapeId::Frozen(clip) = id else { return None };
        self.history.clips.get(usize::from(clip))?.whole()
    }
}
