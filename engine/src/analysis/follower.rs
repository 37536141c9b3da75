//! The analysis and its buffer as one standalone object, for files and stored tones, which are
//! analysed outside the live engine.

use super::notes::detector::DetectedNote;
use super::notes::trace::{SETTLING_HOPS, Sung};
use super::pipeline::Pipeline;
use crate::scale::{Classes, Notes};
use crate::settings::Settings;
use crate::tape::Tone;
use crate::tape::{Mark, Tape, copy_clean};
use crate::units::{HOP_TICKS, Tick};
use untangle_core::render::{RUN, Run};

/// Tracks the period of a stream, and keeps its latest frames.
#[derive(Debug)]
pub struct Follower {
    pub(crate) tape: Tape,
    rate: f64,
    pipeline: Pipeline,
    runs: Vec<Run>,
}

impl Follower {
    /// A good number of frames to [`push`](Self::push) at a time.
    pub const BLOCK: usize = 4096;

    /// A frame's [`mark`](Self::mark) is final once this many more ticks of input have been pushed.
    pub const SETTLING_TICKS: usize = 120;

    /// A point of the sung line is given once this many more have been.
    pub const TRACING_TICKS: usize = (SETTLING_HOPS + 8) * HOP_TICKS;

    /// A follower that keeps at least the latest `frames` frames. It heeds the Threshold, the range and the Polyphony of
    /// `settings`.
    pub fn new(channels: usize, frames: usize, rate: f64, tick: Tick, settings: &Settings) -> Self {
        let channels = channels.max(1);
        let mut pipeline = Pipeline::new(channels, rate, tick);
        pipeline.configure(settings, true);
        Self {
            tape: Tape::new(channels, frames, tick),
            rate,
            pipeline,
            runs: vec![[0.0; RUN]; channels],
        }
    }

    /// Changes the Threshold and the range to those of `settings`.
    pub fn set_limits(&mut self, settings: &Settings) {
        self.pipeline.set_limits(settings);
    }

    /// Adds as many frames as the shortest of `channels` has.
    pub fn push(&mut self, channels: &[impl AsRef<[f32]>]) {
        self.push_with(channels, None, |_, _| ());
    }

    /// Adds frames as [`push`](Self::push) does, and detects their notes as MIDI Out would with these `settings`.
    /// `each_hop` is given the frame that the pitches describe, and the notes that sound or have just ended.
    pub fn push_for_notes(
        &mut self,
        channels: &[impl AsRef<[f32]>],
        settings: &Settings,
        each_hop: impl FnMut(i64, &[DetectedNote]),
    ) {
        let classes = Classes::new(settings, 0);
        self.push_with(
            channels,
            Some((settings, &Notes::new(settings, &classes, None).or_chromatic())),
            each_hop,
        );
    }

    /// Adds frames as [`push`](Self::push) does, and gives the points of the sung line that have settled to `each_point`.
    /// It must have room for a block and twice the [`TRACING_TICKS`](Self::TRACING_TICKS).
    pub fn push_for_trace(
        &mut self,
        channels: &[impl AsRef<[f32]>],
        mut each_point: impl FnMut(Sung),
    ) {
        self.pipeline.follows_melody = true;
        self.push(channels);
        while let Some((_, point)) = self.pipeline.trace.next(&self.tape, self.rate, SETTLING_HOPS)
        {
            each_point(point);
        }
    }

    fn push_with(
        &mut self,
        channels: &[impl AsRef<[f32]>],
        wanted: Option<(&Settings, &Notes)>,
        mut each_hop: impl FnMut(i64, &[DetectedNote]),
    ) {
        let frames = channels.iter().map(|channel| channel.as_ref().len()).min().unwrap_or(0);
        for first in (0..frames).step_by(RUN) {
            for (run, channel) in self.runs.iter_mut().zip(channels) {
                copy_clean(&channel.as_ref()[first..], run);
            }
            self.tape.push(RUN.min(frames - first), |channel| &self.runs[channel]);
            while self.pipeline.next_hop(&mut self.tape, wanted) {
                each_hop(self.tape.track.newest_at(), self.pipeline.notes());
            }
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
        let mut follower = Follower::new(channels.len(), frames, rate, tick, settings);
        follower.push(channels);
        Self::on(follower.tape, rate)
    }
}
