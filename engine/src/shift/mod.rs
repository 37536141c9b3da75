//! The engine's third stage, which does the pitch shifting. It renders each part (a lead or a
//! harmony) from its tape (an audio buffer with its period estimates and onsets).

pub mod cylinder;
pub mod method;

pub use cylinder::step_kernel;
