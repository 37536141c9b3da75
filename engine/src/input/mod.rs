//! The first stage: it stores incoming sound on tapes, and analyses it.
//!
//! A tape is an audio buffer together with the periods and onsets that were found in it. The live
//! input, a stored tone and a file are each held on one.

pub mod analyse;
pub mod chords;
pub mod clip;
mod excerpt;
pub mod follower;
pub mod history;
pub mod recorder;
mod tail;
pub mod tape;
pub mod tapes;
pub mod tone;
pub mod vibrato;
mod wait;
