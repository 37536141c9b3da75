//! A file for each command: its options, and how they reach the library.

pub mod analyze;
pub mod looping;
pub mod pack;
pub mod play;
pub mod shift;
pub mod wavetable;
