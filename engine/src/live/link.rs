//! The worker's end of the engine's streams.

use super::exporter::FreezeNews;
use super::recorder::TakeNews;
use super::stream::Reader;
use super::tracer::Traced;
use rtrb::Consumer;

/// The handle through which a thread that may allocate receives an engine's takes, frozen sounds and sung line.
#[derive(Debug)]
pub struct Link {
    pub(super) rate: f64,
    pub(super) takes: Reader<TakeNews>,
    pub(super) freezes: Reader<FreezeNews>,
    pub(super) traces: Consumer<Traced>,
}

impl Link {
    /// The engine's sample rate.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// The number of the engine's input channels.
    pub fn channels(&self) -> usize {
        self.takes.channels()
    }

    /// Appends what has been captured to `channels`, as far as the next news, and returns that. Call it until
    /// it returns `None`.
    pub fn read_take(&mut self, channels: &mut Vec<Vec<f32>>) -> Option<TakeNews> {
        self.takes.read(channels)
    }

    /// The next thing that has been heard of the song.
    pub fn read_trace(&mut self) -> Option<Traced> {
        self.traces.pop().ok()
    }

    /// Appends what has come of a frozen sound to `channels`, as far as the next news, and returns that. Call
    /// it until it returns `None`.
    pub fn read_freeze(&mut self, channels: &mut Vec<Vec<f32>>) -> Option<FreezeNews> {
        self.freezes.read(channels)
    }
}
