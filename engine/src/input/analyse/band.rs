//! The band below 4.5 kHz that the tracker listens to, at two fixed rates.
//!
//! The fine signal has 32 values a tick, which is 48 kHz for audible sound. It is oversampled so
//! far that a polynomial finds its lags to a thousandth of a frame. The coarse one has a quarter
//! of that rate, and is cheap to search.

use super::recent::Recent;
use crate::input::tape::Tape;
use crate::tick::{HOP_TICKS, Tick};
use fearless_simd::{Level, dispatch, f32x8, prelude::*};
use untangle_core::render::Signal;
use untangle_core::{Sinc, SincDesign, Taps};

/// The values in a tick of each signal.
pub(super) const FINE: usize = 32;
pub(super) const COARSE: usize = 8;
pub(super) const FINE_PER_COARSE: usize = FINE / COARSE;

/// Lags of the coarse signal, a little beyond the period of 30 Hz.
pub(super) const LAGS: usize = 416;

/// The coarse values taken in at a time.
pub(super) const BLOCK: usize = HOP_TICKS * COARSE;

/// The fine values between the zeros of the low-pass filter's sinc.
const LOBE: f64 = 5.2;

/// The filter's length when a fine value is a frame.
const TAPS: usize = 32;

/// The filter's lobes. One whose lobe is under this many frames mostly interpolates, and needs more.
const LOBES: usize = 6;
const INTERPOLATING_LOBES: usize = 16;
const NARROW_LOBE: f64 = 2.0;

/// The fractions of a frame that it is tabulated at, and its Kaiser window's beta: 60 dB down.
const PHASES: usize = 256;
const BETA: f64 = 6.0;

/// An offset under this is none, before its decay turns denormal.
const NO_DRIFT: f32 = 1e-12;

/// The share of each value that a high-pass filter of the coarse signal follows: 15 Hz.
const DRIFT: f32 = 0.008;

#[derive(Clone, Debug)]
pub(super) struct Band {
    filter: Sinc<Vec<Taps>>,
    /// Where a tick's fine values lie, the newest first.
    positions: [f32; FINE],
    /// The filter at whole frames, which is all that is needed when a fine value is a frame. It is
    /// symmetric, so this is its first half, with half of the middle tap.
    taps: Option<[f32; TAPS / 2]>,
    level: Level,
    pub channels: Vec<Channel>,
}

#[derive(Clone, Debug)]
pub(super) struct Channel {
    pub fine: Recent<{ 2 * FINE_PER_COARSE * LAGS + 2 * FINE }>,
    pub coarse: Recent<{ LAGS + BLOCK }>,
    /// The offset and rumble that are kept out of the coarse signal, by two filters in a row.
    pub drift: [f32; 2],
}

impl Band {
    pub fn new(channels: usize, tick: Tick) -> Self {
        let step = tick.frames() as f64 / FINE as f64;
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
        let channel = Channel { fine: Recent::new(), coarse: Recent::new(), drift: [0.0; 2] };
        Self {
            taps: (tick.frames() == FINE).then(|| std::array::from_fn(tap)),
            level: Level::new(),
            filter,
            positions: std::array::from_fn(|lag| ((FINE - 1 - lag) as f64 * step) as f32),
            channels: vec![channel; channels],
        }
    }

    pub fn clear(&mut self) {
        for channel in &mut self.channels {
            channel.fine.clear();
            channel.coarse.clear();
            channel.drift = [0.0; 2];
        }
    }

    /// How many frames the newest value lies behind the tape's end.
    pub fn delay(&self) -> i64 {
        self.filter.reach() as i64
    }

    /// Takes in the tick that ends at frame `end`.
    pub fn push(&mut self, tape: &Tape, end: i64) {
        let length = tape.tick.frames() + 2 * self.filter.reach() - 1;
        let window = |channel| tape.window(channel, end - length as i64, length);
        if let Some(taps) = &self.taps {
            return dispatch!(self.level, simd => for (number, channel) in self.channels.iter_mut().enumerate() {
                channel.push(&convolve(simd, taps, window(number)));
            });
        }
        for (pair, channels) in self.channels.chunks_mut(2).enumerate() {
            let mut fine = [[0.0; FINE]; 2];
            let ([left, right], gains) = (&mut fine, &[1.0; FINE]);
            if channels.len() == 2 {
                let windows = [window(2 * pair), window(2 * pair + 1)];
                self.filter.add(windows, &self.positions, gains, [left, right]);
            } else {
                self.filter.add([window(2 * pair)], &self.positions, gains, [left]);
            }
            channels.iter_mut().zip(&fine).for_each(|(channel, fine)| channel.push(fine));
        }
    }
}

/// Each channel with the half, 0 or 1, of its values that is to be compared. Two channels cost no
/// more than one, which gives both halves, and a sound that they share is still compared whole.
#[inline(always)]
pub(super) fn shares(channels: &[Channel], turn: usize) -> impl Iterator<Item = (&Channel, usize)> {
    let lone = channels.first().filter(|_| channels.len() == 1);
    channels.iter().chain(lone).zip(turn..).map(|(channel, turn)| (channel, turn % 2))
}

/// A tick of filtered frames, the newest first.
#[inline(always)]
fn convolve<S: Simd>(simd: S, taps: &[f32; TAPS / 2], window: &[f32]) -> [f32; FINE] {
    let (window, mut fine) = (&window[..FINE + TAPS - 1], [0.0; FINE]);
    let mut sums = [f32x8::splat(simd, 0.0); FINE / 8];
    for j in 0..8 {
        // Taps that are eight apart share their loads.
        let mut loads = [[f32x8::splat(simd, 0.0); FINE / 8 + 1]; 2];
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

impl Channel {
    #[inline(always)]
    fn push(&mut self, fine: &[f32; FINE]) {
        let mut coarse = [0.0; COARSE];
        for lag in (0..COARSE).rev() {
            // A little more smoothing, or a bright note's highest partials would alias.
            let near = &fine[lag * FINE_PER_COARSE..];
            let mut value = 0.25 * (near[0] + near[2]) + 0.5 * near[1];
            for drift in &mut self.drift {
                (value, *drift) = (value - *drift, (1.0 - DRIFT) * *drift + DRIFT * value);
            }
            coarse[lag] = value;
        }
        self.drift = self.drift.map(|drift| if drift.abs() < NO_DRIFT { 0.0 } else { drift });
        self.fine.push(fine);
        self.coarse.push(&coarse);
    }
}
