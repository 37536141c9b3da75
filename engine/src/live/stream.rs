//! A wait-free stream of sound from the audio thread to a worker, with news at exact places in it.

use crate::tape::Tape;
use rtrb::{Consumer, Producer, RingBuffer};
use std::hint::black_box;
use std::ops::Range;
use untangle_core::render::Signal;

/// The most news that can wait. A worker that is awake at all never lets this much gather.
const MOST_NEWS: usize = 64;

#[derive(Debug)]
struct Marker<News> {
    /// The number of frames that were written before it.
    frame: u64,
    news: News,
}

#[derive(Debug)]
pub(super) struct Writer<News> {
    channels: Vec<Producer<f32>>,
    markers: Producer<Marker<News>>,
    written: u64,
    has_told: bool,
}

#[derive(Debug)]
pub(super) struct Reader<News> {
    channels: Vec<Consumer<f32>>,
    markers: Consumer<Marker<News>>,
    read: u64,
}

/// A stream in which so many `frames` can wait.
pub(super) fn stream<News>(channels: usize, frames: usize) -> (Writer<News>, Reader<News>) {
    let (mut inputs, outputs): (Vec<_>, _) = (0..channels).map(|_| RingBuffer::new(frames)).unzip();
    // Asking for a chunk fills it with zeros, which makes the system provide its pages now.
    inputs.iter_mut().for_each(|input| drop(black_box(black_box(input).write_chunk(frames))));
    let (markers_in, markers) = RingBuffer::new(MOST_NEWS);
    let writer = Writer { channels: inputs, markers: markers_in, written: 0, has_told: false };
    (writer, Reader { channels: outputs, markers, read: 0 })
}

impl<News> Writer<News> {
    /// Writes as many of these `frames` of `tape` as there is room for, and returns the frame that it reached.
    pub fn write(&mut self, tape: &Tape, frames: Range<i64>) -> i64 {
        let (mut first, end) = (frames.start, frames.end.min(frames.start + self.room() as i64));
        while first < end {
            let count = tape.window(0, first, (end - first) as usize).len();
            for (number, channel) in self.channels.iter_mut().enumerate() {
                _ = channel.push_partial_slice(tape.window(number, first, count));
            }
            (first, self.written) = (first + count as i64, self.written + count as u64);
        }
        first
    }

    /// Returns false if there is no room for it.
    pub fn tell(&mut self, news: News) -> bool {
        self.has_told = true;
        self.markers.push(Marker { frame: self.written, news }).is_ok()
    }

    /// Whether there has been news since the last call, or the stream is half full.
    pub fn take_urgency(&mut self) -> bool {
        let is_half_full = |it: &Producer<f32>| 2 * it.slots() < it.buffer().capacity();
        std::mem::take(&mut self.has_told) || self.channels.iter().any(is_half_full)
    }

    fn room(&self) -> usize {
        self.channels.iter().map(Producer::slots).min().unwrap_or(0)
    }
}

impl<News> Reader<News> {
    pub fn channels(&self) -> usize {
        self.channels.len()
    }

    /// Appends the sound that has come to `channels`, as far as the next news, and returns that.
    pub fn read(&mut self, channels: &mut Vec<Vec<f32>>) -> Option<News> {
        // The sound is counted first, so that any news from before its end is sure to be seen.
        let arrived = self.channels.iter().map(Consumer::slots).min().unwrap_or(0);
        let marker = self.markers.pop().ok();
        let count = marker.as_ref().map_or(arrived, |marker| (marker.frame - self.read) as usize);
        channels.resize(self.channels.len(), Vec::new());
        for (ring, channel) in self.channels.iter_mut().zip(channels) {
            channel.extend(ring.read_chunk(count).into_iter().flatten());
        }
        self.read += count as u64;
        marker.map(|marker| marker.news)
    }
}
