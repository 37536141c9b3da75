//! The two frequency bands in which partials are shifted, and the reading of their samples.
//!
//! Each band has a fixed number of samples per tick (about ⅔ ms), so nothing else here depends on
//! the sample rate. Below 4 kHz, close partials need a long window, and a low rate makes that cheap.
//! Above it, a short window is enough.

use crate::input::tape::Tape;
use crate::resident;
use crate::shift::ladders;
use std::ops::Range;
use untangle_core::render::{RUN, Signal, floor};

/// The length of each transform, in samples of its band: 171 ms in the low one, and 43 in the high.
pub(super) const SIZE: usize = 2048;
pub(super) const HALF: usize = SIZE / 2;

/// The time from one node to the next, in ticks (4 ms).
pub(super) const NODE_TICKS: usize = 6;

#[derive(Debug)]
pub(super) struct Band {
    pub per_tick: usize,
    /// The bins of the transform that belong to it.
    pub bins: Range<usize>,
    /// How many samples are kept before the centre of a window.
    pub past: usize,
}

/// At 12 kHz, up to 4 kHz. Its past is what the predictor is fitted to.
pub(super) const LOW: Band = Band { per_tick: 8, bins: 0..684, past: SIZE };
/// At 48 kHz, from 4 kHz up.
pub(super) const HIGH: Band = Band { per_tick: 32, bins: 171..HALF, past: HALF + 192 };
pub(super) const BANDS: [&Band; 2] = [&LOW, &HIGH];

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
}

/// One band's samples around a centre. They are numbered from the start of the tape.
#[derive(Debug)]
pub(super) struct Samples {
    pub band: &'static Band,
    /// The channels, one after the other.
    values: Vec<f32>,
    pub first: i64,
    /// How many of each channel's values have arrived.
    pub known: usize,
}

impl Samples {
    pub fn new(band: &'static Band, channels: usize) -> Self {
        Self { band, values: resident::filled(0.0, channels * band.length()), first: 0, known: 0 }
    }

    /// The values of a channel that have arrived.
    pub fn channel(&self, channel: usize) -> &[f32] {
        &self.values[channel * self.band.length()..][..self.known]
    }

    /// Reads the samples around `centre`, from the frames before `present` if the tape is live. Those
    /// that `neighbour` already has are copied, which saves filtering them again.
    pub fn read(
        &mut self,
        tape: &Tape,
        centre: i64,
        present: Option<i64>,
        neighbour: Option<&Self>,
    ) {
        let (stride, length) = (self.band.stride(tape), self.band.length());
        let reach = if stride == 1.0 { 0 } else { ladders::standard(stride).reach() as i64 };
        self.first = centre - self.band.past as i64;
        let arrived = |present| floor((present - 1 - reach) as f64 / stride) + 1 - self.first;
        self.known = present.map_or(length, |it| arrived(it).clamp(0, length as i64) as usize);

        let within = |sample: i64| (sample - self.first).clamp(0, self.known as i64) as usize;
        let shared =
            neighbour.map_or(0..0, |it| within(it.first)..within(it.first + it.known as i64));
        for (number, channel) in self.values.chunks_mut(length).take(tape.channels()).enumerate() {
            if let Some(neighbour) = neighbour.filter(|_| !shared.is_empty()) {
                let from = (self.first + shared.start as i64 - neighbour.first) as usize;
                channel[shared.clone()]
                    .copy_from_slice(&neighbour.channel(number)[from..][..shared.len()]);
            }
            for missing in [0..shared.start, shared.end..self.known] {
                resample(
                    tape,
                    number,
                    stride,
                    self.first + missing.start as i64,
                    &mut channel[missing],
                );
            }
        }
    }
}

/// Fills `out` with samples that are `stride` frames apart, from sample number `first` on.
fn resample(tape: &Tape, channel: usize, stride: f64, first: i64, out: &mut [f32]) {
    if stride == 1.0 {
        return out.copy_from_slice(tape.window(channel, first, out.len()));
    }
    let sinc = ladders::standard(stride);
    out.fill(0.0);
    for (out, first) in out.chunks_mut(RUN).zip((first..).step_by(RUN)) {
        let start = first as f64 * stride;
        let (frame, mut positions) = (floor(start), [0.0; RUN]);
        for (position, step) in positions.iter_mut().zip(0u8..) {
            *position = (start - frame as f64 + f64::from(step) * stride) as f32;
        }
        let length = (RUN as f64 * stride) as usize + 2 * sinc.reach() + 2;
        let window = tape.window(channel, frame + 1 - sinc.reach() as i64, length);
        sinc.add([window], &positions[..out.len()], &[1.0; RUN], [out]);
    }
}
