//! The engine's third stage, which does the pitch shifting. It renders each part (a lead or a
//! harmony) from its tape (an audio buffer with its period estimates and onsets).
//!
//! There are two methods: `cylinder` for one note at a time, and `partials` for chords. `router`
//! gives each part to one of them.

pub mod cylinder;
mod ladders;
pub mod method;
mod partials;
pub mod router;

pub use ladders::step_kernel;
