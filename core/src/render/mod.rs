//! Renders the cylinder a short block at a time. All the sound that the engine plays goes through
//! here.
//!
//! [`Cylinder::sample`](crate::Cylinder::sample) works out its nodes, the points of the input that
//! it blends, anew for every sample. Here the nodes are read heads that persist from frame to
//! frame. That lets the engine choose each jump (leap) as the sound arrives, and lets a whole block
//! be interpolated in one SIMD loop. Given the same nodes, both produce the same output.

#![allow(missing_docs)]

mod modulator;
mod nodes;
mod position;
mod ramp;
mod run;
mod segment;

pub use modulator::Modulator;
pub use nodes::{Crossing, LeapKernel, Node, Nodes, equal_power};
pub use position::{Position, ceil, floor, round};
pub use ramp::{Ramp, smoothstep};
pub use run::{RUN, Run, Signal, TOP_SPEED};
pub use segment::{Limit, Segment, StepKernel};
