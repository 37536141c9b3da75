//! Streams each frozen sound out as its clip is copied, so that the worker has a copy to save.

use super::stream::{Reader, Writer, stream};
use crate::control::freeze::Holding;
use crate::tape::Clip;

/// The clips that can wait in the stream: the held one, and the one that it has just replaced.
const BUFFERED_CLIPS: f64 = 2.0;

/// What happens between the frames of frozen sounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FreezeNews {
    /// Freeze holds nothing.
    Released,
    /// Freeze has caught a sound, whose frames follow. Until it is `Confirmed`, a far louder note would replace it.
    Caught {
        /// The frame that is held, counted from the first of them.
        frame: usize,
    },
    /// Freeze holds the stored sound that the engine was last given.
    Recalled,
    /// The held sound stays, however loud the input gets.
    Confirmed,
}

#[derive(Debug)]
pub(super) struct Exporter {
    pub stream: Writer<FreezeNews>,
    /// What the worker was last told, or `None` if it must be told again.
    told: Option<Holding>,
    is_confirmed: bool,
    /// The next frame of the held clip to write.
    cursor: i64,
}

impl Exporter {
    pub fn new(channels: usize, rate: f64) -> (Self, Reader<FreezeNews>) {
        let frames = (BUFFERED_CLIPS * (Clip::BEFORE + Clip::AFTER)).frames(rate) as usize;
        let (stream, reader) = stream(channels, frames);
        (Self { stream, told: Some(Holding::Nothing), is_confirmed: false, cursor: 0 }, reader)
    }

    /// Makes the next call to [`tell`](Self::tell) speak up, since the worker's own copy has changed.
    pub fn forget(&mut self) {
        self.told = None;
    }

    /// Tells the worker of any change in what is held. If the stream is full of news, a later call does.
    pub fn tell(&mut self, (holding, is_provisional): (Holding, bool), clips: &[Clip]) {
        if self.told != Some(holding) {
            let news = match holding {
                Holding::Nothing => FreezeNews::Released,
                Holding::Recalled => FreezeNews::Recalled,
                Holding::Caught(hold) => {
                    self.cursor = clips[usize::from(hold.clip)].copied().1.start;
                    FreezeNews::Caught { frame: (hold.frame - self.cursor).max(0) as usize }
                }
            };
            (self.told, self.is_confirmed) = (self.stream.tell(news).then_some(holding), false);
        }
        if self.told.is_some_and(|told| told != Holding::Nothing)
            && !is_provisional
            && !self.is_confirmed
        {
            self.is_confirmed = self.stream.tell(FreezeNews::Confirmed);
        }
    }

    /// Writes what has been copied to the held clip since the last call, as far as there is room.
    pub fn write(&mut self, clips: &[Clip]) {
        if let Some(Holding::Caught(hold)) = self.told {
            let (tape, copied) = clips[usize::from(hold.clip)].copied();
            if self.cursor < copied.end {
                self.cursor = self.stream.write(tape, self.cursor..copied.end);
            }
        }
    }
}
