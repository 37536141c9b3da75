//! The audio thread. It owns the engine, and shares nothing with other threads but atomics and wait-free queues.

mod block;
pub mod midi_out;
pub mod monitor;
mod processor;

pub use block::{Block, TimedEvent};
pub use processor::Processor;
