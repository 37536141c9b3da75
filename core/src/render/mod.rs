//! The cylinder, rendered a run of frames at a time. All that Untangle plays sounds through this.
//!
//! [`Cylinder::sample`](crate::Cylinder::sample) finds its nodes anew for every sample. Here they
//! are kept from frame to frame as read heads, so each leap can be chosen as the sound arrives, and
//! a whole run of steps goes through one vector loop. Given the cylinder's nodes, the two agree.
//!
//! This module serves Untangle's engine and changes with it. It is no part of the stable interface.

#![allow(missing_docs)]

mod modulator;
mod nodes;
mod position;
mod ramp;
mod segment;

pub use modulator::Modulator;
pub use nodes::{Crossing, LeapKernel, Node, Nodes, equal_power};
pub use position::{Position, ceil, floor, round};
pub use ramp::{Ramp, smoothstep};
pub use segment::{Limit, Segment, StepKernel};

/// The most frames that are rendered in one go.
pub const RUN: usize = 64;

/// One channel's share of a run.
pub type Run = [f32; RUN];

/// The fastest read, in input frames to an output frame.
pub const TOP_SPEED: f64 = 64.0;

/// The samples that are wound on the cylinder: the paper's `x`.
pub trait Signal {
    /// `length` frames of a channel from `first` on, with silence where there are none.
    fn window(&self, channel: usize, first: i64, length: usize) -> &[f32];

    /// Adds `gains ×` the frames from `first` on to `out`, from its frame `at`.
    fn add_to(&self, out: &mut [Run], at: usize, first: i64, gains: &[f32]) {
        for (channel, out) in out.iter_mut().enumerate() {
            let window = self.window(channel, first, gains.len());
            for ((out, x), gain) in out[at..].iter_mut().zip(window).zip(gains) {
                *out += gain * x;
            }
        }
    }
}
