//! What reaches the engine from outside, and how it changes the settings over time.

pub mod automation;
pub mod clock;
pub mod event;
pub mod motion;
pub mod pedals;
pub mod schedule;
