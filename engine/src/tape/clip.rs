//! A clip holds the sound around a frozen moment for any time, while the history of the input goes on and
//! overwrites it.
//!
//! The history is copied in slices, and the copy keeps the history's numbers for its frames. So a voice can
//! read the history at first, and change to the copy without noticing.

use super::ring::Tape;
use super::tone::Tone;
use super::track::UNSETTLED_MARKS;
use crate::units::{Seconds, Tick};
use std::ops::Range;
use std::sync::Arc;

/// The history is copied this many times as fast as it is played. That takes 20 ms, so a project that is
/// saved just after a freeze has the sound, and it adds a few percent to the load of those blocks.
const COPYING_SPEED: usize = 128;

/// A frozen sound that was stored, and is to be held again.
#[derive(Clone, Debug)]
pub struct Frozen {
    /// The sound around the frozen moment, at the engine's own rate.
    pub tone: Arc<Tone>,
    /// The frame of `tone` that is held.
    pub frame: i64,
    /// Whether the sound is quiet enough to be the room's, so that a far louder note replaces it.
    pub is_provisional: bool,
}

#[derive(Debug)]
pub(crate) struct Clip {
    copy: Tape,
    rate: f64,
    /// The frames of the history that belong in the copy.
    frames: Range<i64>,
    is_copying: bool,
    /// A stored sound that is played in place of the copy.
    recalled: Option<Arc<Tone>>,
}

impl Clip {
    /// What is kept before the frozen moment, for Position and Wander.
    pub const BEFORE: Seconds = Seconds(2.3);
    /// What is kept after the frozen moment, for Wander and for the windows of analysis.
    pub const AFTER: Seconds = Seconds(0.3);

    pub fn new(channels: usize, rate: f64, tick: Tick) -> Self {
        let frames = (Self::BEFORE + Self::AFTER).frames(rate) as usize + tick.hop();
        let copy = Tape::new(channels, frames, tick);
        Self { copy, rate, frames: 0..0, is_copying: false, recalled: None }
    }

    /// The tape to play, or `None` while the history must still be read.
    pub fn tape(&self) -> Option<&Tape> {
        let copy = (!self.is_copying).then_some(&self.copy);
        self.recalled.as_ref().map(|tone| &tone.tape).or(copy)
    }

    /// The copy, and the frames that it has so far.
    pub fn copied(&self) -> (&Tape, Range<i64>) {
        (&self.copy, self.frames.start..self.copy.end())
    }

    /// Starts to copy the sound around `frame`.
    pub fn pin(&mut self, frame: i64) {
        let [before, after] = [Self::BEFORE, Self::AFTER].map(|it| it.frames(self.rate) as i64);
        // The copy starts on a hop, so that analysing it again puts the estimates at the same frames.
        let hop = self.copy.tick.hop() as i64;
        self.frames = (frame - before).max(0) / hop * hop..frame.max(0) + after;
        self.copy.clear_to(self.frames.start);
        (self.is_copying, self.recalled) = (true, None);
    }

    pub fn recall(&mut self, tone: Arc<Tone>) {
        (self.is_copying, self.recalled) = (false, Some(tone));
    }

    /// Copies the slice of `history` that belongs to so many `frames` of output.
    pub fn work(&mut self, history: &Tape, frames: usize) {
        if self.is_copying {
            let first = self.copy.end();
            let end =
                self.frames.end.min(history.end()).min(first + (COPYING_SPEED * frames) as i64);
            self.copy.append(history, first..end);
            let settled = self.copy.end() - (UNSETTLED_MARKS * history.tick.hop()) as i64;
            self.copy.track.copy_marks(&history.track, self.frames.start..settled);
        }
    }

    /// Ends a copy that has all of its sound. Call it in each control step and not in each block, so that
    /// the size of the blocks makes no difference.
    pub fn finish(&mut self, history: &Tape) {
        if self.is_copying && self.copy.end() == self.frames.end {
            self.copy.track.finish_copy(&history.track, self.frames.clone());
            self.is_copying = false;
        }
    }

    /// Ends the copy at once, since `history` is about to be cleared. What has yet to arrive is silence.
    pub fn finish_early(&mut self, history: &Tape) {
        if self.is_copying {
            let end = self.frames.end.min(history.end());
            self.copy.append(history, self.copy.end()..end);
            self.copy.append(history, end..self.frames.end);
            self.finish(history);
        }
    }
}
