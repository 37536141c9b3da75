//! The pitch tracker and its buffer as one standalone object, for files and stored tones, which are
//! analysed outside the live engine.

use super::pitch::Analyser;
use super::pitch::NoteLimits;
use crate::settings::Settings;
use crate::tape::Tone;
use crate::tape::{Mark, Tape, copy_clean};
use crate::units::Tick;
use untangle_core::render::{RUN, Run};

/// Tracks the period of a stream, and keeps its latest frames.
#[derive(Debug)]
pub struct Follower {
    pub(crate) tape: Tape,
    analyser: Analyser,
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

    /// Applies Threshold, Lowest Note and Highest Note to input of `rate` frames a second.
    pub fn set_limits(&mut self, settings: &Settings, rate: f64) {
        self.analyser.limits = NoteLimits::of(settings, rate);
    }

    /// Adds as many frames as the shortest of `channels` has.
    pub fn push(&mut self, channels: &[impl AsRef<[f32]>]) {
        let frames = channels.iter().map(|channel| channel.as_ref().len()).min().unwrap_or(0);
        for first in (0..frames).step_by(RUN) {
            for (run, channel) in self.runs.iter_mut().zip(channels) {
                copy_clean(&channel.as_ref()[first..], run);
            }
            self.tape.push(RUN.min(frames - first), |channel| &self.runs[channel]);
            self.analyser.analyse(&mut self.tape);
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
        self.tape.track.first_floor.inspect(|floor| floor.apply(self.tape.tick, marks));
    }

    /// Fills `out` with one channel from frame `first` on, and with silence where none is kept.
    pub fn copy(&self, channel: usize, first: i64, out: &mut [f32]) {
        self.tape.copy(channel.min(self.runs.len() - 1), first, out);
    }
}

impl Tone {
    /// Tracks the period of `channels`, which are cut to one length, within the Threshold and the range of
    /// `settings`. Voices play the first two channels.
    pub fn new(channels: &[impl AsRef<[f32]>], rate: f64, tick: Tick, settings: &Settings) -> Self {
        let frames = channels.iter().map(|channel| channel.as_ref().len()).min().unwrap_or(0);
        let mut follower = Follower::new(channels.len(), frames, tick);
        follower.set_limits(settings, rate);
        follower.push(channels);
        Self::on(follower.tape, rate)
    }
}
