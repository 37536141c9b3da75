//! The pitch tracker and its buffer as one standalone object, for files and stored tones, which are
//! analysed outside the live engine.

use crate::input::analyse::Analyser;
use crate::input::tape::{Mark, Tape, copy_clean};
use crate::tick::Tick;
use untangle_core::render::{RUN, Run};

/// Tracks the period of a stream, and keeps its latest frames.
#[derive(Debug)]
pub struct Follower {
    pub(crate) tape: Tape,
    pub(crate) analyser: Analyser,
    runs: Vec<Run>,
}

impl Follower {
    /// A good number of frames to [`push`](Self::push) at a time.
    pub const BLOCK: usize = 4096;

    /// A frame's [`mark`](Self::mark) is final once this many more ticks of input have been pushed.
    pub const SETTLING_TICKS: usize = 120;

    /// A follower that keeps at least the latest `frames` frames.
    pub fn new(channels: usize, frames: usize, tick: Tick) -> Self {
        let channels = channels.max(1);
        Self {
            tape: Tape::new(channels, frames, tick),
            analyser: Analyser::new(channels, tick),
            runs: vec![[0.0; RUN]; channels],
        }
    }

    /// Adds as many frames as the shortest of `channels` has.
    pub fn push(&mut self, channels: &[impl AsRef<[f32]>]) {
        let frames = channels.iter().map(|channel| channel.as_ref().len()).min().unwrap_or(0);
        for first in (0..frames).step_by(RUN) {
            for (run, channel) in self.runs.iter_mut().zip(channels) {
                copy_clean(&channel.as_ref()[first..], run);
            }
            self.tape.push(RUN.min(frames - first), |channel| &self.runs[channel]);
            self.analyser.follow(&mut self.tape);
        }
    }

    /// The number of frames pushed so far.
    pub fn end(&self) -> i64 {
        self.tape.end()
    }

    /// The frames from one period estimate to the next.
    pub fn hop(&self) -> usize {
        self.tape.tick.hop()
    }

    /// The period estimate at a frame that is still kept.
    pub fn mark(&self, frame: i64) -> Mark {
        self.tape.mark(frame)
    }

    /// Corrects `marks`, which are this follower's at each hop from the start, with what it has since
    /// learned: those that came before the noise floor was known, and lie on it, lose their pitch.
    pub fn revise(&self, marks: &mut [Mark]) {
        self.tape.track.apply_first_floor(marks);
    }

    /// Fills `out` with one channel from frame `first` on, and with silence where none is kept.
    pub fn copy(&self, channel: usize, first: i64, out: &mut [f32]) {
        self.tape.copy(channel.min(self.runs.len() - 1), first, out);
    }
}
