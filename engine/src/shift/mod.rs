//! The third stage: makes each part's samples from its tape.

pub mod cylinder;
pub mod method;

pub use cylinder::step_kernel;
