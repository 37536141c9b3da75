//! The tape: a ring buffer of audio, together with the period estimates and onsets found in it. Readers take
//! a "window", which is a contiguous slice of one channel.

use super::samples::{peak, sum_of};
use super::texture::Texture;
use super::track::{Mark, Track};
use crate::resident;
use crate::units::Tick;
use std::ops::Range;
use untangle_core::render::Signal;

/// The samples of a window that lies outside the recording.
static ZERO_WINDOW: [f32; 1 << 16] = [0.0; 1 << 16];

/// A window must be able to hold one period at the lowest manual frequency: this many ticks.
const LONGEST_READ_TICKS: usize = 80;
/// A window must also hold the frames that one run (a small block of output) reads at the top speed,
/// including the interpolation kernel and FM.
const LONGEST_READ_FRAMES: usize = 13_000;

/// This many frames after the newest are kept silent. Under deep FM the outermost taps of a kernel
/// can reach them, and must not find what an earlier performance left there.
const SILENT_FUTURE: usize = 8;

/// A ring buffer of the latest frames, which are addressed by their number since the start.
#[derive(Clone, Debug)]
pub(crate) struct Tape {
    /// Each channel's ring is followed by a copy of its beginning, so every window is contiguous.
    channels: Vec<Vec<f32>>,
    ring: usize,
    longest_window: usize,
    end: i64,
    /// The number of the frame at which the current lap of the ring began.
    lap: i64,
    pub tick: Tick,
    pub track: Track,
}

impl Tape {
    /// A tape that keeps the latest `frames` frames.
    pub fn new(channels: usize, frames: usize, tick: Tick) -> Self {
        let longest_window = (LONGEST_READ_TICKS * tick.frames()).max(LONGEST_READ_FRAMES);
        let ring = frames + longest_window;
        Self {
            channels: (0..channels).map(|_| resident::filled(0.0, ring + longest_window)).collect(),
            ring,
            longest_window,
            end: 0,
            lap: 0,
            tick,
            track: Track::new(ring, tick),
        }
    }

    /// Empties the tape, without wiping its sound.
    pub fn clear(&mut self) {
        self.clear_to(0);
    }

    /// Empties the tape, and makes `frame` the number of the next frame that is added.
    pub fn clear_to(&mut self, frame: i64) {
        // A window that begins before frame 0 lies at the end of the ring, and must find silence there.
        if frame < self.longest_window as i64 {
            let before_start = self.capacity()..self.ring;
            self.channels.iter_mut().for_each(|channel| channel[before_start.clone()].fill(0.0));
        }
        (self.end, self.lap) = (frame, 0);
        self.track.clear();
    }

    /// The estimate at `frame`, taken from within its own note.
    pub fn mark(&self, frame: i64) -> Mark {
        self.track.mark(frame, self.track.note(frame))
    }

    pub fn channels(&self) -> usize {
        self.channels.len()
    }

    /// How many frames are kept.
    pub fn capacity(&self) -> usize {
        self.ring - self.longest_window
    }

    /// The number of frames written so far.
    pub fn end(&self) -> i64 {
        self.end
    }

    /// The number of the oldest frame that has not been overwritten.
    pub fn oldest(&self) -> i64 {
        self.end + SILENT_FUTURE as i64 - self.ring as i64
    }

    /// Appends `frames` frames, which `source` gives by channel.
    pub fn push<'a>(&mut self, frames: usize, source: impl Fn(usize) -> &'a [f32]) {
        let at = self.index(self.end);
        let before_wrap = frames.min(self.ring - at);
        for (number, channel) in self.channels.iter_mut().enumerate() {
            let (head, tail) = source(number)[..frames].split_at(before_wrap);
            for (at, part) in
                [(at, head), (0, tail)].into_iter().filter(|(_, part)| !part.is_empty())
            {
                channel[at..][..part.len()].copy_from_slice(part);
                let copied = part.len().min(self.longest_window.saturating_sub(at));
                if copied > 0 {
                    channel[self.ring + at..][..copied].copy_from_slice(&part[..copied]);
                }
            }
        }
        self.end += frames as i64;
        let next = self.index(self.end);
        self.lap = self.end - next as i64;
        self.channels.iter_mut().for_each(|channel| channel[next..][..SILENT_FUTURE].fill(0.0));
    }

    /// Appends some frames of another tape.
    pub fn append(&mut self, other: &Self, frames: Range<i64>) {
        for first in frames.clone().step_by(other.longest_window) {
            let count = other.longest_window.min((frames.end - first) as usize);
            self.push(count, |channel| other.window(channel, first, count));
        }
    }

    /// Fills `out` with the frames from `first` on, and with silence where the tape has none.
    pub fn copy(&self, channel: usize, first: i64, out: &mut [f32]) {
        let kept = (self.end - self.capacity() as i64).max(0)..self.end;
        for (frame, out) in (first..).zip(out) {
            *out =
                if kept.contains(&frame) { self.channels[channel][self.index(frame)] } else { 0.0 };
        }
    }

    pub fn peak(&self, frames: Range<i64>) -> f32 {
        let window =
            |channel| self.window(channel, frames.start, (frames.end - frames.start) as usize);
        (0..self.channels()).map(window).map(peak).fold(0.0, f32::max)
    }

    /// The mean power of `length` frames from `first`, over all channels and without their offset.
    pub fn power(&self, first: i64, length: usize) -> f32 {
        let variance = |channel| {
            let window = self.window(channel, first, length);
            let mean = sum_of(window, |x| x) / length as f32;
            sum_of(window, |x| (x - mean) * (x - mean))
        };
        (0..self.channels()).map(variance).sum::<f32>() / (length * self.channels()) as f32
    }

    /// Whether the newest sound is one note at a time.
    pub fn is_line(&self) -> bool {
        self.track.newest().texture == Texture::Line
    }

    /// All of one channel of a tape that has not wrapped.
    pub fn whole(&self, channel: usize) -> &[f32] {
        &self.channels[channel][..(self.end as usize).min(self.ring)]
    }

    #[inline]
    fn index(&self, frame: i64) -> usize {
        // Nearly every read is in the present lap, and can do without a division.
        let in_lap = frame.wrapping_sub(self.lap);
        if (in_lap as u64) < self.ring as u64 { in_lap as usize } else { self.wrapped(in_lap) }
    }

    #[cold]
    fn wrapped(&self, in_lap: i64) -> usize {
        in_lap.rem_euclid(self.ring as i64) as usize
    }
}

impl Signal for Tape {
    #[inline(always)]
    fn window(&self, channel: usize, first: i64, length: usize) -> &[f32] {
        let length = length.min(self.longest_window);
        if first >= self.end || first <= -(length as i64) {
            return &ZERO_WINDOW[..length];
        }
        &self.channels[channel][self.index(first)..][..length]
    }
}
