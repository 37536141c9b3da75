//! Low-pass filters the input at 4.5 kHz and resamples it to two fixed rates, so that the pitch
//! tracker works alike at every sample rate.
//!
//! The "fine" signal has 32 samples per tick (the engine's unit of time, about ⅔ ms), which is 48
//! kHz for audible sound. It is so heavily oversampled that polynomial interpolation finds a lag in
//! it to a thousandth of a frame. The "coarse" signal has a quarter of that rate, which makes it
//! cheap to search for the period.

use super::drift;
use super::recent::Recent;
use crate::tape::Tape;
use crate::units::{HOP_TICKS, Tick};
use fearless_simd::{Level, dispatch, f32x8, prelude::*};
use untangle_core::render::Signal;
use untangle_core::{Sinc, SincDesign, Taps};

/// The number of fine samples in a tick.
pub(super) const FINE_PER_TICK: usize = 32;
/// The number of coarse samples in a tick.
pub(super) const COARSE_PER_TICK: usize = 8;
pub(super) const FINE_PER_COARSE: usize = FINE_PER_TICK / COARSE_PER_TICK;

/// The number of coarse lags that are searched. They reach a little beyond the period of 30 Hz.
pub(super) const LAGS: usize = 416;

/// The number of coarse samples in a hop, which is the time from one period estimate to the next.
/// The difference function takes them in as one block.
pub(super) const COARSE_PER_HOP: usize = HOP_TICKS * COARSE_PER_TICK;

/// The coarse samples that are kept, for the note finder's longest window.
const KEPT_COARSE: usize = 2048;

/// The distance between zero crossings of the filter's sinc, in fine samples. It sets the cutoff.
const LOBE: f64 = 5.2;

/// The filter's length in frames, when the input is already at the fine rate.
const TAPS: usize = 32;

/// The number of lobes in the filter's windowed sinc.
const LOBES: usize = 6;
/// The number of lobes at low input rates, where the filter mostly interpolates and so needs more.
const INTERPOLATING_LOBES: usize = 16;
/// The filter counts as interpolating if its lobes are narrower than this many frames.
const NARROW_LOBE: f64 = 2.0;

/// The number of fractional positions per frame at which the filter is tabulated.
const PHASES: usize = 256;
/// The beta of the filter's Kaiser window, which puts the stopband 60 dB down.
const BETA: f64 = 6.0;

#[derive(Clone, Debug)]
pub(crate) struct Band {
    filter: Sinc<Vec<Taps>>,
    /// The positions of one tick's fine samples, in input frames, newest first.
    positions: [f32; FINE_PER_TICK],
    /// Plain FIR coefficients, for when the input is at the fine rate and needs no resampling. The
    /// filter is symmetric, so only its first half is stored, with the middle tap halved.
    taps: Option<[f32; TAPS / 2]>,
    level: Level,
    pub(super) channels: Vec<BandChannel>,
}

/// The recent fine and coarse samples of one input channel.
#[derive(Clone, Debug)]
pub(super) struct BandChannel {
    pub fine: Recent<{ 2 * FINE_PER_COARSE * LAGS + 2 * FINE_PER_TICK }>,
    pub coarse: Recent<KEPT_COARSE>,
    /// The state of the two high-pass filters in series: the DC offset and rumble that they remove
    /// from the coarse signal.
    pub drift: [f32; 2],
}

impl Band {
    pub fn new(channels: usize, tick: Tick) -> Self {
        let step = tick.frames() as f64 / FINE_PER_TICK as f64;
        let lobes = if LOBE * step < NARROW_LOBE { INTERPOLATING_LOBES } else { LOBES };
        let design = SincDesign::new(lobes, PHASES, BETA).stretched(LOBE * step);
        let filter = Sinc::new(design, vec![Taps::default(); design.storage()]);
        let filter = filter.expect("the storage is made to measure");
        let tap = |index: usize| {
            let (mut impulse, mut response) = ([0.0; TAPS], [0.0]);
            impulse[index] = if index == TAPS / 2 - 1 { 0.5 } else { 1.0 };
            filter.add([&impulse], &[0.0], &[1.0], [&mut response]);
            response[0]
        };
        let channel = BandChannel { fine: Recent::new(), coarse: Recent::new(), drift: [0.0; 2] };
        Self {
            taps: (tick.frames() == FINE_PER_TICK).then(|| std::array::from_fn(tap)),
            level: Level::new(),
            filter,
            positions: std::array::from_fn(|lag| ((FINE_PER_TICK - 1 - lag) as f64 * step) as f32),
            channels: vec![channel; channels],
        }
    }

    pub fn clear(&mut self) {
        self.channels.iter_mut().for_each(BandChannel::clear);
    }

    /// The last 171 ms of each channel at about 12 kHz, newest first.
    pub fn coarse(&self) -> impl ExactSizeIterator<Item = &[f32]> {
        self.channels.iter().map(|channel| channel.coarse.by_lag())
    }

    /// The sample rate of [`coarse`](Self::coarse), for an input with this `rate` and `tick`.
    pub fn coarse_rate(rate: f64, tick: Tick) -> f64 {
        rate * COARSE_PER_TICK as f64 / tick.frames() as f64
    }

    /// The filter's delay: how many frames the newest output lies behind the newest input.
    pub fn delay(&self) -> i64 {
        self.filter.reach() as i64
    }

    /// Takes in the tick that ends at frame `end`.
    pub fn push(&mut self, tape: &Tape, end: i64) {
        if let Some(taps) = &self.taps {
            let length = FINE_PER_TICK + TAPS - 1;
            return dispatch!(self.level, simd => {
                for (number, channel) in self.channels.iter_mut().enumerate() {
                    let window = tape.window(number, end - length as i64, length);
                    channel.push(simd, &convolve(simd, taps, window));
                }
            });
        }
        // The sinc finds its taps once for two channels.
        let (pairs, rest) = self.channels.as_chunks_mut::<2>();
        let window = |channel| {
            let length = tape.tick.frames() + 2 * self.filter.reach() - 1;
            tape.window(channel, end - length as i64, length)
        };
        let gains = &[1.0; FINE_PER_TICK];
        for (first, [left, right]) in (0..).step_by(2).zip(&mut *pairs) {
            let [mut a, mut b] = [[0.0; FINE_PER_TICK]; 2];
            self.filter.add(
                [window(first), window(first + 1)],
                &self.positions,
                gains,
                [&mut a, &mut b],
            );
            dispatch!(self.level, simd => {
                left.push(simd, &a);
                right.push(simd, &b);
            });
        }
        if let [last] = rest {
            let mut fine = [0.0; FINE_PER_TICK];
            self.filter.add([window(2 * pairs.len())], &self.positions, gains, [&mut fine]);
            dispatch!(self.level, simd => last.push(simd, &fine));
        }
    }
}

/// Pairs each channel with the half (0 or 1) of its samples that should be compared. A mono input
/// is listed twice, once for each half. Stereo therefore costs no more than mono, and a sound that
/// is in both channels is still compared in full.
#[inline(always)]
pub(super) fn shares(
    channels: &[BandChannel],
    turn: usize,
) -> impl Iterator<Item = (&BandChannel, usize)> {
    let lone = channels.first().filter(|_| channels.len() == 1);
    channels.iter().chain(lone).zip(turn..).map(|(channel, turn)| (channel, turn % 2))
}

/// Filters one tick of input without resampling it, and returns the newest sample first.
#[inline(always)]
fn convolve<S: Simd>(simd: S, taps: &[f32; TAPS / 2], window: &[f32]) -> [f32; FINE_PER_TICK] {
    let (window, mut fine) = (&window[..FINE_PER_TICK + TAPS - 1], [0.0; FINE_PER_TICK]);
    let mut sums = [f32x8::splat(simd, 0.0); FINE_PER_TICK / 8];
    for j in 0..8 {
        // Taps that are eight apart share their loads.
        let mut loads = [[f32x8::splat(simd, 0.0); FINE_PER_TICK / 8 + 1]; 2];
        for (loads, first) in loads.iter_mut().zip([j, TAPS - 10 - j]) {
            for (index, load) in loads.iter_mut().enumerate() {
                *load = f32x8::from_slice(simd, &window[first + 8 * index..][..8]);
            }
        }
        let [early, late] = loads;
        for (v, sum) in sums.iter_mut().enumerate() {
            *sum = (early[v] + late[v + 1]).mul_add(taps[j], *sum);
            *sum = (early[v + 1] + late[v]).mul_add(taps[j + 8], *sum);
        }
    }
    for (out, sum) in fine.rchunks_exact_mut(8).zip(sums) {
        sum.reverse().store_slice(out);
    }
    fine
}

impl BandChannel {
    pub fn clear(&mut self) {
        self.fine.clear();
        self.coarse.clear();
        self.drift = [0.0; 2];
    }

    #[inline(always)]
    fn push<S: Simd>(&mut self, simd: S, fine: &[f32; FINE_PER_TICK]) {
        let load = |at: usize| f32x8::from_slice(simd, &fine[at..at + 8]);
        let ((even, odd), (older_even, older_odd)) =
            (load(0).deinterleave(load(8)), load(16).deinterleave(load(24)));
        // Smooth again before decimating, or a bright note's highest partials would alias.
        let (before, after) = even.deinterleave(older_even);
        let coarse = (before + after) * 0.25 + odd.unzip_low(older_odd) * 0.5;
        self.fine.push(fine);
        self.coarse.push(&drift::remove(simd, coarse.to_array(), &mut self.drift));
    }
}
