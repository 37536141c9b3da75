//! The second stage, which finds out what is on the tapes. Its findings are shared by all voices.
//!
//! | Module | Finds |
//! |---|---|
//! | `pitch` | Periods, onsets and the noise floor, which it writes back to the tape |
//! | `spectrum` | The partials around any moment of a tape |
//! | `finder` | The keys that are sounding, by a small neural network |
//! | `notes` | Each note's start and end, whether there is a chord, and the key |
//! | `accompaniment` | The chords of a second input |
//! | `plucks` | The latest pluck among ringing strings, for Freeze |
//! | `vibrato` | The centre of a pitch that swings |
//! | `excerpt` | How far the sound of a frozen moment extends |
//!
//! `pipeline` runs `pitch`, `finder` and `notes` in turn. `listener` gives it the live input, and `follower` a file
//! or a stored tone.

pub mod accompaniment;
mod excerpt;
pub mod finder;
pub mod follower;
pub mod listener;
pub mod notes;
mod pipeline;
pub mod pitch;
pub mod plucks;
pub mod spectrum;
mod vibrato;
