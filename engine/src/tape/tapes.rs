//! Names the tapes (audio buffers with their analysis) that voices can play, so that a voice can refer to
//! one without borrowing it.

use super::clip::Clip;
use super::ring::Tape;
use super::tone::Tone;

/// Which tape a voice plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TapeId {
    /// The history of the live input, or a file.
    Input,
    /// The stored tone, which is a recording that is played in place of the input.
    Tone,
    /// The tone that has just been replaced, for as long as voices are fading out on it.
    OldTone,
    /// The clip of frozen sound that has this index.
    Frozen(u8),
}

#[derive(Clone, Copy)]
pub(crate) struct Tapes<'a> {
    pub input: &'a Tape,
    pub clips: &'a [Clip],
    pub tone: Option<&'a Tone>,
    pub old_tone: Option<&'a Tone>,
}

impl<'a> Tapes<'a> {
    pub fn only(input: &'a Tape) -> Self {
        Self { input, clips: &[], tone: None, old_tone: None }
    }

    pub fn tone(&self, id: TapeId) -> Option<&'a Tone> {
        match id {
            TapeId::Input | TapeId::Frozen(_) => None,
            TapeId::Tone => self.tone,
            TapeId::OldTone => self.old_tone,
        }
    }

    pub fn tape(&self, id: TapeId) -> &'a Tape {
        self.whole(id).unwrap_or(self.input)
    }

    /// The tape, unless the sound must be read from the input, which is still growing.
    pub fn whole(&self, id: TapeId) -> Option<&'a Tape> {
        match id {
            TapeId::Frozen(clip) => self.clips.get(usize::from(clip))?.tape(),
            _ => self.tone(id).map(|tone| &tone.tape),
        }
    }
}
