//! Changes the pitch and speed of a file of any length, in constant memory.
//!
//! The two are independent: the pitch sets how fast the phase advances, and the timing moves the
//! shape, which is the position in the input whose timbre is being played.

mod blocks;
mod edits;
mod ending;
mod job;
mod request;
mod stems;

pub use job::ShiftJob;
pub use request::{Shift, Timing};
pub use stems::Stem;
