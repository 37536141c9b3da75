//! Removes the DC offset that FM makes.
//!
//! When the modulator is at a harmonic of the pitch, one sideband lands on 0 Hz. It can hold half of
//! the power, which takes headroom and thumps at each note. The filter is used only while FM is, so
//! that an unshifted sound stays an exact copy. Times are in ticks, of about ⅔ ms each.

use crate::units::{Frames, Tick, Ticks};
use untangle_core::render::{RUN, Ramp, Run};

/// The time constant of each of the two high-pass stages, in ticks. It puts their corner at 25 Hz.
const CORNER_TICKS: Ticks = Ticks(9.5);

/// The time constant with which the filter is faded in and out, in ticks. It outlasts that of FM Depth.
const FADE_TICKS: Ticks = Ticks(16.0);

/// A smaller offset is set to zero, to avoid denormal numbers.
const NO_OFFSET: f32 = 1e-15;

#[derive(Clone, Debug)]
pub(super) struct OffsetFilter {
    /// From 0 to 1: how much of the offset is removed.
    amount: Ramp,
    coefficient: f32,
    /// For each channel, each stage's estimate of the offset.
    offsets: Vec<[f32; 2]>,
}

impl OffsetFilter {
    pub fn new(channels: usize) -> Self {
        Self { amount: Ramp::at(0.0), coefficient: 0.0, offsets: vec![[0.0; 2]; channels] }
    }

    pub fn clear(&mut self) {
        self.offsets.fill([0.0; 2]);
    }

    pub fn advance(&mut self, elapsed: Frames) {
        self.amount.advance(elapsed.0);
    }

    /// With `at_once` there is no fade.
    pub fn aim(&mut self, is_needed: bool, tick: Tick, at_once: bool) {
        if at_once || self.amount.rests_at(0.0) {
            if !is_needed && !at_once {
                return;
            }
            self.clear();
            self.coefficient = 1.0 / (tick.times(CORNER_TICKS)) as f32;
        }
        let wanted = f64::from(u8::from(is_needed));
        self.amount = if at_once { Ramp::at(wanted) } else { self.amount };
        self.amount.aim(wanted, tick.times(FADE_TICKS));
    }

    /// Filters `frames` frames in place, starting `elapsed` frames after the last call to `aim`.
    pub fn filter(&mut self, channels: &mut [Run], elapsed: usize, frames: usize) {
        if self.amount.rests_at(0.0) {
            return;
        }
        // Stems that have gone out of use hand their offsets to the main bus, where their sound now is.
        let (used, unused) = self.offsets.split_at_mut(channels.len());
        for (number, offsets) in unused.iter_mut().enumerate() {
            let [first, second] = &mut used[number % channels.len()];
            (*first, *second, *offsets) = (*first + offsets[0], *second + offsets[1], [0.0; 2]);
        }
        let mut amounts = [0.0; RUN];
        self.amount.fill(elapsed, &mut amounts[..frames]);
        for (channel, [first, second]) in channels.iter_mut().zip(&mut self.offsets) {
            for (sample, amount) in channel.iter_mut().zip(&amounts[..frames]) {
                *first += self.coefficient * (*sample - *first);
                *second += self.coefficient * (*sample - *first - *second);
                *sample -= amount * (*first + *second);
                if first.abs() + second.abs() < NO_OFFSET {
                    (*first, *second) = (0.0, 0.0);
                }
            }
        }
    }
}
