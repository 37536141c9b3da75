//! The displays of the sound, a file for each.

pub mod cylinder;
pub mod notes;
pub mod overview;
mod surface;
pub mod trim;
pub mod zoom;
