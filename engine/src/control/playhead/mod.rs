//! Moves the shape, which is the position on a tape that should be heard now.

pub mod live;
pub mod tone;
pub mod wander;
