//! The displays of the sound, a file for each.

pub mod cylinder;
pub mod overview;
pub mod pitch;
mod surface;
pub mod trim;
pub mod zoom;
