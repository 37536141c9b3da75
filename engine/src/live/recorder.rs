//! Capture, as far as the audio thread is concerned: it streams the input out while the switch is on. The
//! worker trims and analyses the take, and gives it back as a tone.

use super::stream::{Reader, Writer, stream};
use crate::control::status::Captured;
use crate::tape::{Tape, Tone, first_sound};
use crate::units::{Frames, Seconds};
use std::ops::Range;
use untangle_core::render::Signal;

/// How long the worker may be busy with something else. Loading the longest file takes a few seconds.
const BUFFERED_SECONDS: Seconds = Seconds(10.0);

/// The frames before a take that must be zero for it to begin in silence. One may be a zero crossing.
const SILENT_FRAMES: i64 = 2;

/// What happens between the frames of takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TakeNews {
    /// A take begins.
    Began {
        /// Whether there was sound just before it, so that its start is a cut.
        is_cut: bool,
    },
    /// The take has ended.
    Ended {
        /// Whether some of it is missing, because the worker fell too far behind.
        has_gap: bool,
    },
}

#[derive(Clone, Copy, Debug)]
struct Take {
    frames: usize,
    has_gap: bool,
    /// The frame of the history at which Capture was switched on.
    start: i64,
}

#[derive(Debug)]
pub(super) struct Recorder {
    pub stream: Writer<TakeNews>,
    take: Option<Take>,
    most_frames: usize,
}

impl Recorder {
    pub fn new(channels: usize, rate: f64) -> (Self, Reader<TakeNews>) {
        let (stream, reader) = stream(channels, BUFFERED_SECONDS.frames(rate) as usize);
        (Self { stream, take: None, most_frames: Tone::MOST_SAMPLES / channels.max(1) }, reader)
    }

    /// Begins or ends a take at the end of `history`. If the stream is full of news, a later call does.
    pub fn switch(&mut self, is_on: bool, history: &Tape) {
        let start = history.end();
        match self.take {
            None if is_on => {
                let is_cut = history.peak(start - SILENT_FRAMES..start) > 0.0;
                let take = Take { frames: 0, has_gap: false, start };
                self.take = self.stream.tell(TakeNews::Began { is_cut }).then_some(take);
            }
            Some(Take { has_gap, .. })
                if !is_on && self.stream.tell(TakeNews::Ended { has_gap }) =>
            {
                self.take = None
            }
            _ => {}
        }
    }

    /// Call it when the history starts again from frame 0. A take goes on.
    pub fn rewind(&mut self) {
        self.take.iter_mut().for_each(|take| take.start = 0);
    }

    /// Adds the newest `frames` of `history` to the take, except for digital silence at its start.
    pub fn record(&mut self, history: &Tape, mut frames: Range<i64>) {
        let Some(take) = &mut self.take else { return };
        if take.frames == 0 {
            let window = |channel| {
                history.window(channel, frames.start, (frames.end - frames.start) as usize)
            };
            let Some(first) = first_sound((0..history.channels()).map(window)) else { return };
            // The frame before the first sound is the zero from which it rises.
            frames.start = (frames.start + first as i64 - 1).max(take.start);
        }
        frames.end = frames.end.min(frames.start + (self.most_frames - take.frames) as i64);
        let reached = self.stream.write(history, frames.clone());
        take.frames += (reached - frames.start) as usize;
        take.has_gap |= reached < frames.end;
    }

    pub fn progress(&self, rate: f64) -> Option<Captured> {
        let seconds = |frames: usize| Frames(frames as f64).seconds(rate);
        self.take.map(|take| Captured {
            length: seconds(take.frames),
            longest: seconds(self.most_frames),
        })
    }
}
