//! Keeps the history of the live input on a tape, and runs the analysis on it. The history never stops, so
//! its frames are the engine's clock.

use super::notes::key_finder::KeyFinder;
use super::notes::trace::Sung;
use super::pipeline::Pipeline;
use crate::tape::{Clip, Presence, Tape};
use crate::units::{Frames, Seconds, Tick};
use untangle_core::Hertz;

/// How far the shape (the position that is being played) can fall behind the input. It is enough to play four bars
/// backwards at 80 beats a minute.
pub(crate) const HISTORY_SECONDS: Seconds = Seconds(24.0);

/// Room for the latency, and for the time that a clip takes to be copied.
const SPARE_SECONDS: Seconds = Seconds(0.1);

#[derive(Debug)]
pub(crate) struct Listener {
    pub history: Tape,
    /// The pitches heard so far. They survive a reset, which happens every time the transport starts.
    pub sung: KeyFinder,
    pub pipeline: Pipeline,
    rate: f64,
}

impl Listener {
    pub fn new(channels: usize, rate: f64, tick: Tick) -> Self {
        // A freeze at the furthest shape still needs the sound before it.
        let frames = (HISTORY_SECONDS + Clip::BEFORE + SPARE_SECONDS).frames(rate) as usize;
        Self {
            history: Tape::new(channels, frames, tick),
            sung: KeyFinder::forgetting(),
            pipeline: Pipeline::new(channels, rate, tick),
            rate,
        }
    }

    pub fn clear(&mut self) {
        self.history.clear();
        self.pipeline.clear();
    }

    /// The next point of the sung line that is at least so many `hops` old, and its frame.
    pub fn next_point(&mut self, hops: usize) -> Option<(i64, Sung)> {
        self.pipeline.trace.next(&self.history, self.rate, hops)
    }

    /// Gives the newest pitch to the key finder, as if it had lasted for `duration`.
    pub fn count_pitch(&mut self, duration: Frames) {
        let (mark, seconds) = (self.history.track.newest(), duration.seconds(self.rate).0 as f32);
        if let Some(keys) = mark.chord_keys() {
            self.sung.add_chord(keys, seconds);
        } else if mark.is_pitched() && mark.presence > Presence::Provisional {
            self.sung.add(Hertz(self.rate / f64::from(mark.period)), seconds);
        } else {
            self.sung.rest(seconds);
        }
    }
}
