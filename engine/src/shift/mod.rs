//! The fourth stage, which does the pitch shifting. It renders each part (a lead or a harmony) from its tape
//! (an audio buffer with its period estimates and onsets).
//!
//! There are two methods: `cylinder` for one note at a time, and `partials` for chords. `router` gives each
//! part to one of them. Each method keeps a part's state under that part's slot, and none allocates.

pub mod cylinder;
mod partials;
pub mod router;
