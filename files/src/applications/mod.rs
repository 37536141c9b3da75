//! What is made of a sound: mostly the applications in the paper.

pub mod builtin;
pub mod looping;
pub mod pack;
pub mod picture;
pub mod play;
pub mod shift;
pub mod wavetable;
