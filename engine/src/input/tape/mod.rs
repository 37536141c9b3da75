//! The tape: a ring buffer of audio, together with the period estimates and onsets found in it.
//!
//! The live input, a stored tone and a file are each held on a tape, so the same code can play all
//! three. Readers take a "window": a contiguous slice of one channel.

#[cfg(test)]
mod tests;
mod track;

pub use track::Mark;
pub(crate) use track::{
    ATTACK_TICKS, FLOOR_MARGIN, LEAD_IN_TICKS, NoteSpan, PITCHED, Presence, SHORTEST_NOTE, Track,
    UNSETTLED_MARKS,
};

use crate::resident;
use crate::tick::{STEP_TICKS, Tick};
use fearless_simd::{Level, dispatch};
use std::ops::Range;
use untangle_core::render::{RUN, Run, Signal, smoothstep};

/// The samples of a window that lies outside the recording.
static ZERO_WINDOW: [f32; 1 << 16] = [0.0; 1 << 16];

/// Samples above this magnitude (40 dB over full scale) are treated as corrupt, and silenced.
const LOUDEST: f32 = 100.0;

/// Samples below this magnitude are flushed to zero, because their squares would become denormal
/// when summed and filtered.
const QUIETEST: f32 = 1e-15;

/// A window must be able to hold one period at the lowest manual frequency: this many ticks.
const LONGEST_READ_TICKS: usize = 80;
/// It must also hold the frames that one run (a small block of output) reads at the top speed,
/// including the interpolation kernel and FM.
const LONGEST_READ_FRAMES: usize = 13_000;

/// The longest window of a delay line, in ticks: twice the time between two control updates.
const DELAY_LINE_READ_TICKS: usize = 4;

/// This many frames after the newest are kept silent. Under deep FM the outermost taps of a kernel
/// can reach them, and must not find what an earlier performance left there.
const SILENT_FUTURE: usize = 8;

/// This many frames of a take's quiet tail are wiped when it is closed. That covers a read at the end with a shift
/// of three octaves. The rest is too quiet to matter, and wiping it would slow the block that ends the take.
const WIPED_TAIL_FRAMES: usize = 2048;

/// In each update, [`Tape::wipe_ahead`] gains this many frames on a growing take. That takes about half a
/// microsecond, and clears a window in 35 ms.
const WIPED_AHEAD_FRAMES: usize = 512;

/// Silences NaN, infinity, and samples that are absurdly large or small.
pub fn clean(sample: f32) -> f32 {
    // Both tests are always made, so that this vectorises.
    if (sample.abs() >= QUIETEST) & (sample.abs() <= LOUDEST) { sample } else { 0.0 }
}

/// Copies `samples` to the start of `run`, and cleans them.
pub(crate) fn copy_clean(samples: &[f32], run: &mut Run) {
    dispatch!(Level::new(), _ => run.iter_mut().zip(samples).for_each(|(out, x)| *out = clean(*x)));
}

/// The number of `samples` up to the last one that is not zero.
#[inline]
pub(crate) fn without_silence(samples: &[f32]) -> usize {
    if samples.last() != Some(&0.0) {
        return samples.len();
    }
    let silent: usize =
        samples.rchunks(RUN).take_while(|run| is_silent(run)).map(<[f32]>::len).sum();
    let rest = &samples[..samples.len() - silent];
    rest.iter().rposition(|&sample| sample != 0.0).map_or(0, |last| last + 1)
}

/// Whether every sample is zero. The first sample usually settles it if there is sound; the rest
/// are checked without branching, so that the loop vectorises.
pub(crate) fn is_silent(samples: &[f32]) -> bool {
    samples.first().is_none_or(|&first| first == 0.0)
        && samples.iter().fold(0, |bits, sample| bits | sample.abs().to_bits()) == 0
}

/// Folds `samples` from 0 in many lanes, so that the loop vectorises. Gives each lane's result.
#[inline(always)]
fn in_lanes(samples: &[f32], fold: impl Fn(f32, f32) -> f32) -> impl Iterator<Item = f32> {
    let (mut lanes, (whole, rest)) = ([0.0; 32], samples.as_chunks::<32>());
    for samples in whole {
        lanes.iter_mut().zip(samples).for_each(|(lane, &x)| *lane = fold(*lane, x));
    }
    lanes.into_iter().chain(rest.iter().map(move |&x| fold(0.0, x)))
}

/// The largest magnitude among `samples`.
pub(crate) fn peak(samples: &[f32]) -> f32 {
    let larger = |most: f32, x: f32| if x.abs() > most { x.abs() } else { most };
    dispatch!(Level::new(), _ => in_lanes(samples, larger).fold(0.0, larger))
}

/// The sum of a `term` for each sample, in a loop that vectorises.
pub(crate) fn sum_of(samples: &[f32], term: impl Fn(f32) -> f32) -> f32 {
    in_lanes(samples, |sum, x| sum + term(x)).sum()
}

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
    /// The ring has only zeros from this index on, which spares the audio thread wiping them again.
    untouched: usize,
    /// The frames from the end up to this one have been wiped.
    wiped: usize,
    pub tick: Tick,
    pub track: Track,
}

impl Tape {
    /// A tape that keeps the latest `frames` frames.
    pub fn new(channels: usize, frames: usize, tick: Tick) -> Self {
        Self::with_window(
            channels,
            frames,
            tick,
            (LONGEST_READ_TICKS * tick.frames()).max(LONGEST_READ_FRAMES),
        )
    }

    /// A tape that serves only as a delay line. No voice reads it, so its windows can be short. It
    /// keeps a run and a hop more than `frames`, which the history needs to restart after a freeze.
    pub fn delay_line(channels: usize, frames: usize, tick: Tick) -> Self {
        Self::with_window(
            channels,
            frames + RUN + tick.hop(),
            tick,
            DELAY_LINE_READ_TICKS * tick.frames().max(RUN),
        )
    }

    fn with_window(channels: usize, frames: usize, tick: Tick, longest_window: usize) -> Self {
        let ring = frames + longest_window;
        Self {
            channels: (0..channels).map(|_| resident::filled(0.0, ring + longest_window)).collect(),
            ring,
            longest_window,
            end: 0,
            lap: 0,
            untouched: 0,
            wiped: 0,
            tick,
            track: Track::new(ring, tick),
        }
    }

    /// Empties it, at a cost that does not grow with its length.
    pub fn clear(&mut self) {
        self.clear_to(0);
    }

    /// Empties it, and makes `frame` the number of the next frame that is added.
    pub fn clear_to(&mut self, frame: i64) {
        // A window that begins before frame 0 lies at the end of the ring, and must find silence there.
        if frame < self.longest_window as i64 {
            self.wipe(self.capacity()..self.ring);
            self.untouched = self.untouched.min(self.capacity());
        }
        (self.end, self.lap, self.wiped) = (frame, 0, 0);
        self.track.clear();
    }

    fn wipe(&mut self, indices: Range<usize>) {
        let touched = indices.start..indices.end.min(self.untouched.max(indices.start));
        self.channels.iter_mut().for_each(|channel| channel[touched.clone()].fill(0.0));
    }

    /// The estimate at `frame`, taken from within its own note.
    pub fn mark(&self, frame: i64) -> Mark {
        self.track.mark(frame, self.track.note(frame))
    }

    /// Moves some `frames` of a tape that has not wrapped `back` towards its start.
    pub fn move_back(&mut self, frames: Range<i64>, back: i64) {
        let (from, to) =
            (frames.start as usize..frames.end as usize, (frames.start - back) as usize);
        self.channels.iter_mut().for_each(|channel| channel.copy_within(from.clone(), to));
        self.mirror(to..to + from.len());
    }

    /// Keeps only the first `frames` of such a tape, and none of its analysis.
    pub fn truncate(&mut self, frames: i64) {
        self.clear();
        self.end = frames;
    }

    /// Fades in the first `frames` frames of a tape that has not wrapped.
    pub fn fade_in(&mut self, frames: usize) {
        for channel in &mut self.channels {
            // The frames are counted in 32 bits, so that the loop vectorises.
            for (frame, sample) in (0..frames as i32).zip(channel) {
                *sample *= smoothstep(frame as f32 / frames as f32);
            }
        }
        self.mirror(0..frames);
    }

    /// Brings the copy that follows the ring up to date with these `indices`.
    fn mirror(&mut self, indices: Range<usize>) {
        let [start, end] = [indices.start, indices.end].map(|it| it.min(self.longest_window));
        self.channels.iter_mut().for_each(|it| it.copy_within(start..end, self.ring + start));
    }

    pub fn channels(&self) -> usize {
        self.channels.len()
    }

    /// How many frames it keeps.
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
        self.untouched = self.untouched.max(at + before_wrap);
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

    /// Wipes a little more of what lies after the end of a tape that has not wrapped. An earlier take may have
    /// left loud sound there. Returns whether a whole window is silent, so that the tape is ready to be closed.
    pub fn wipe_ahead(&mut self) -> bool {
        let first = self.wiped.max(self.end as usize);
        let furthest = self.untouched.min(self.end as usize + self.longest_window);
        let most = WIPED_AHEAD_FRAMES + self.tick.times(STEP_TICKS) as usize;
        self.wiped = furthest.clamp(first, first + most);
        self.wipe(first..self.wiped);
        self.wiped >= furthest
    }

    /// Ends a tape that has not wrapped at frame `end`, so that reads past it find silence. Anything that was
    /// recorded after that frame must be a quiet tail, and anything older must have been wiped.
    pub fn close(&mut self, end: i64) {
        let recorded = std::mem::replace(&mut self.end, end) as usize;
        self.wipe(end as usize..recorded.clamp(end as usize, end as usize + WIPED_TAIL_FRAMES));
        self.track.close(end);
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
