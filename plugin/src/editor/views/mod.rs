//! The displays of the sound, a file for each.

pub mod cycle;
pub mod cylinder;
pub mod estimate;
pub mod overview;
pub mod trace;
pub mod zoom;
