//! Turns the tracker's period estimates into musical notes.

pub mod chords;
pub mod detector;
mod doubts;
pub mod key_finder;
mod recent;
#[cfg(test)]
mod tests;
pub mod tuner;
