//! The two frequency bands in which partials are shifted, and the reading of their samples.
//!
//! Each band has a fixed number of samples per tick (about ⅔ ms), so nothing else here depends on
//! the sample rate. Below 4 kHz, close partials need a long window, and a low rate makes that cheap.
//! Above it, a short window is enough.

use crate::tape::Tape;
use crate::units::Ticks;
use crate::{ladders, resident};
use std::ops::Range;
use untangle_core::render::{RUN, Signal, floor};

/// The length of each transform, in samples of its band: 171 ms in the low one, and 43 in the high.
pub(crate) const SIZE: usize = 2048;
pub(crate) const HALF: usize = SIZE / 2;

/// The time from one node to the next, in ticks (4 ms).
pub(crate) const NODE_TICKS: usize = 6;

/// Samples are read in pieces that span about this many frames of the tape. Filtering one takes about half
/// as long as the transforms of one channel.
const PIECE_FRAMES: f64 = 512.0;

#[derive(Debug)]
pub(crate) struct Band {
    pub per_tick: usize,
    /// The bins of the transform that belong to it.
    pub bins: Range<usize>,
    /// How many samples are kept before the centre of a window.
    pub past: usize,
}

/// At 12 kHz, up to 4.3 kHz. Its past is what the predictor is fitted to.
pub(crate) const LOW: Band = Band { per_tick: 8, bins: 0..736, past: SIZE };
/// At 48 kHz, from 3.75 kHz up.
pub(crate) const HIGH: Band = Band { per_tick: 32, bins: 160..HALF, past: HALF + 192 };
pub(crate) const BANDS: [&Band; 2] = [&LOW, &HIGH];

impl Band {
    /// The tape's frames from one sample to the next.
    pub fn stride(&self, tape: &Tape) -> f64 {
        tape.tick.frames() as f64 / self.per_tick as f64
    }

    /// The samples from one node to the next, at normal speed.
    pub const fn hop(&self) -> usize {
        NODE_TICKS * self.per_tick
    }

    /// The number of samples that are kept around a centre.
    pub const fn length(&self) -> usize {
        self.past + HALF
    }

    /// The numbers of those that have arrived. A live tape ends at frame `present`.
    pub fn around(&self, tape: &Tape, centre: i64, present: Option<i64>) -> Range<i64> {
        let (stride, first) = (self.stride(tape), centre - self.past as i64);
        let (reach, end) = (reach(stride), first + self.length() as i64);
        let arrived = |present| floor((present - 1 - reach) as f64 / stride) + 1;
        first..present.map_or(end, |present| arrived(present).clamp(first, end))
    }
}

/// One band's samples around a centre. They are numbered from the start of the tape.
#[derive(Debug)]
pub(crate) struct Samples {
    pub band: &'static Band,
    /// The channels, one after the other.
    values: Vec<f32>,
    pub first: i64,
    /// How many of each channel's values have arrived.
    pub known: usize,
    /// The indices of those that have been read so far.
    read: Range<usize>,
    /// The first index that the tape will still have when the reading ends. Any before it are silent.
    oldest: usize,
    /// The most samples in one piece of reading.
    piece: usize,
}

impl Samples {
    pub fn new(band: &'static Band, channels: usize) -> Self {
        let values = resident::filled(0.0, channels * band.length());
        Self { band, values, first: 0, known: 0, read: 0..0, oldest: 0, piece: 1 }
    }

    /// The number of channels that it has room for.
    pub fn channels(&self) -> usize {
        self.values.len() / self.band.length()
    }

    /// The values of a channel that have arrived.
    pub fn channel(&self, channel: usize) -> &[f32] {
        &self.values[channel * self.band.length()..][..self.known]
    }

    /// The numbers of the samples that have been read.
    pub fn at_hand(&self) -> Range<i64> {
        self.first + self.read.start as i64..self.first + self.read.end as i64
    }

    /// Prepares to read the samples around `centre`. Those that `neighbour` already has are copied now,
    /// which saves filtering them again.
    pub fn begin(
        &mut self,
        tape: &Tape,
        centre: i64,
        present: Option<i64>,
        neighbour: Option<&Self>,
    ) {
        let (stride, wanted) = (self.band.stride(tape), self.band.around(tape, centre, present));
        let within = |sample: i64| (sample.clamp(wanted.start, wanted.end) - wanted.start) as usize;
        (self.first, self.known) = (wanted.start, within(wanted.end));
        let oldest =
            tape.oldest() + reach(stride) + tape.tick.times(Ticks(NODE_TICKS as f64)) as i64;
        self.oldest = present.map_or(0, |_| within(floor(oldest as f64 / stride) + 1));
        // A band that needs no filter is only copied, which takes next to no time.
        self.piece = if stride == 1.0 { SIZE * 2 } else { (PIECE_FRAMES / stride) as usize };

        let shared = neighbour.map_or(0..0, Self::at_hand);
        self.read = within(shared.start)..within(shared.end);
        let Some(neighbour) = neighbour.filter(|_| !self.read.is_empty()) else { return };
        let from = (self.first + self.read.start as i64 - neighbour.first) as usize;
        let channels = self.values.chunks_mut(self.band.length()).take(tape.channels());
        for (number, channel) in channels.enumerate() {
            channel[self.read.clone()]
                .copy_from_slice(&neighbour.channel(number)[from..][..self.read.len()]);
        }
    }

    /// How many more times [`read_piece`](Self::read_piece) must be called.
    pub fn unread_pieces(&self) -> usize {
        self.read.start.div_ceil(self.piece) + (self.known - self.read.end).div_ceil(self.piece)
    }

    pub fn read_piece(&mut self, tape: &Tape) {
        let Range { start, end } = self.read;
        let piece = match start {
            0 => end..self.known.min(end + self.piece),
            _ => start.saturating_sub(self.piece)..start,
        };
        self.read = start.min(piece.start)..end.max(piece.end);
        let kept = self.oldest.clamp(piece.start, piece.end)..piece.end;
        let (stride, length) = (self.band.stride(tape), self.band.length());
        let (first, count) = (self.first + kept.start as i64, tape.channels());
        for (pair, values) in (0..count).step_by(2).zip(self.values.chunks_mut(2 * length)) {
            values.chunks_mut(length).for_each(|channel| channel[piece.clone()].fill(0.0));
            let (left, right) = values.split_at_mut(length);
            let left = &mut left[kept.clone()];
            match right.get_mut(kept.clone()).filter(|it| pair + 1 < count && !it.is_empty()) {
                Some(right) => resample(tape, pair, stride, first, [left, right]),
                None => resample(tape, pair, stride, first, [left]),
            }
        }
    }
}

/// The frames to each side of a sample that its filter reads.
fn reach(stride: f64) -> i64 {
    if stride == 1.0 { 0 } else { ladders::standard(stride).reach() as i64 }
}

/// Fills the silent `out` with samples that are `stride` frames apart, from sample number `first` on. They
/// come from the tape's channels from `channel` on.
fn resample<const CHANNELS: usize>(
    tape: &Tape,
    channel: usize,
    stride: f64,
    first: i64,
    mut out: [&mut [f32]; CHANNELS],
) {
    let count = out[0].len();
    if stride == 1.0 {
        for (out, channel) in out.into_iter().zip(channel..) {
            out.copy_from_slice(tape.window(channel, first, count));
        }
        return;
    }
    let sinc = ladders::standard(stride);
    for at in (0..count).step_by(RUN) {
        let (start, run) = ((first + at as i64) as f64 * stride, at..count.min(at + RUN));
        let (frame, mut positions) = (floor(start), [0.0; RUN]);
        for (position, step) in positions.iter_mut().zip(0u8..) {
            *position = (start - frame as f64 + f64::from(step) * stride) as f32;
        }
        let length = (RUN as f64 * stride) as usize + 2 * sinc.reach() + 2;
        let window = |it| tape.window(channel + it, frame + 1 - sinc.reach() as i64, length);
        let out = out.each_mut().map(|out| &mut out[run.clone()]);
        sinc.add(std::array::from_fn(window), &positions[..run.len()], &[1.0; RUN], out);
    }
}
