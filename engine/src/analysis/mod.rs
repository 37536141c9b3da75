//! The second stage, which finds out what is on the tapes. Its findings are shared by all voices.
//!
//! | Module | Finds |
//! |---|---|
//! | `pitch` | Periods, onsets and the noise floor, which it writes back to the tape |
//! | `spectrum` | The partials around any moment of a tape |
//! | `notes` | Which note is sung, whether there is a chord, and the key |
//! | `vibrato` | The centre of a pitch that swings |
//! | `excerpt` | How far the sound of a frozen moment extends |
//!
//! `listener` runs them on the live input, and `follower` runs the tracker on a file or a stored tone.

mod excerpt;
pub mod follower;
pub mod listener;
pub mod notes;
pub mod pitch;
pub mod spectrum;
mod vibrato;
