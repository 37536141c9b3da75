//! Holds one run of output on each bus: the main one, and a stem for the lead and for each harmony.
//!
//! The stems are used only while Separate Outputs is on. Changing that setting crossfades each voice
//! between the main bus and its stem, so the sum of all the buses is always the same.

use crate::control::part::{Part, STEMS};
use crate::units::{Frames, Tick, Ticks};
use std::ops::Range;
use untangle_core::render::{RUN, Ramp, Run};

/// The time constant of the crossfade between the buses, in ticks (4 ms).
const ROUTING_TICKS: Ticks = Ticks(6.0);

#[derive(Debug)]
pub(crate) struct Buses {
    channels: usize,
    /// The channels of the main bus, followed by those of each stem.
    runs: Vec<Run>,
    /// From 0 to 1: how much of each voice is on its own stem.
    apart: Ramp,
}

impl Buses {
    pub fn new(channels: usize) -> Self {
        Self { channels, runs: vec![[0.0; RUN]; (1 + STEMS) * channels], apart: Ramp::at(0.0) }
    }

    pub fn advance(&mut self, elapsed: Frames) {
        self.apart.advance(elapsed.0);
    }

    /// With `at_once` there is no crossfade.
    pub fn aim(&mut self, are_separate: bool, tick: Tick, at_once: bool) {
        let wanted = f64::from(u8::from(are_separate));
        if at_once {
            self.apart = Ramp::at(wanted);
        }
        self.apart.aim(wanted, tick.times(ROUTING_TICKS));
    }

    pub fn main(&mut self) -> &mut [Run] {
        &mut self.runs[..self.channels]
    }

    /// The channels of the main bus, followed by those of the stems if they have sound.
    pub fn sounding(&self) -> &[Run] {
        &self.runs[..if self.apart.rests_at(0.0) { self.channels } else { self.runs.len() }]
    }

    /// The channels of [`sounding`](Self::sounding), to be written.
    pub fn sounding_mut(&mut self) -> &mut [Run] {
        let count = self.sounding().len();
        &mut self.runs[..count]
    }

    /// The channels that `part` is to be added to.
    pub fn of(&mut self, part: &Part) -> &mut [Run] {
        let bus = if self.apart.rests_at(0.0) { 0 } else { 1 + part.stem };
        &mut self.runs[bus * self.channels..][..self.channels]
    }

    /// During a crossfade, moves the main bus's share of each stem there. The `frames` begin `elapsed`
    /// frames after the last call to `aim`.
    pub fn crossfade(&mut self, elapsed: usize, frames: usize) {
        if self.apart.rests_at(0.0) || self.apart.rests_at(1.0) {
            return;
        }
        let mut shares = [0.0; RUN];
        self.apart.fill(elapsed, &mut shares[..frames]);
        let (main, stems) = self.runs.split_at_mut(self.channels);
        for (number, stem) in stems.iter_mut().enumerate() {
            let main = &mut main[number % self.channels];
            for ((main, stem), share) in main.iter_mut().zip(stem).zip(&shares[..frames]) {
                *main += (1.0 - share) * *stem;
                *stem *= share;
            }
        }
    }

    /// Copies the run to these `frames` of a host's buffers. If it has no `stems`, they are mixed down.
    pub fn write(
        &mut self,
        main: &mut [&mut [f32]],
        stems: &mut [&mut [f32]],
        frames: Range<usize>,
    ) {
        let (channels, count) = (self.channels, frames.len());
        let (own_main, own_stems) = self.sounding_mut().split_at_mut(channels);
        for (number, run) in own_stems.iter().enumerate().filter(|_| stems.is_empty()) {
            own_main[number % channels].iter_mut().zip(run).for_each(|(sum, x)| *sum += x);
        }
        for (out, run) in main.iter_mut().zip(&*own_main) {
            out[frames.clone()].copy_from_slice(&run[..count]);
        }
        for (number, out) in stems.iter_mut().enumerate() {
            out[frames.clone()]
                .copy_from_slice(&own_stems.get(number).unwrap_or(&[0.0; RUN])[..count]);
        }
    }
}
