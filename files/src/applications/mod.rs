//! The things that can be made from a whole sound, such as a shifted file, a loop or a wavetable.
//! Most are applications from the paper.

pub mod builtin;
pub mod looping;
pub mod pack;
pub mod picture;
pub mod play;
pub mod shift;
pub mod wavetable;
