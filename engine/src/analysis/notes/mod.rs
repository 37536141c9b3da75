//! Turns what the pitch tracker and the note finder hear into musical notes.
//!
//! | File | Does |
//! |---|---|
//! | `detector` | Gives each note its start and its end, from `line` and the finder |
//! | `line`, `recent`, `fundamental` | Follow one melody, which the tracker hears sooner and more exactly |
//! | `tuner` | Chooses the note of the scale that a pitch is meant to be |
//! | `texture`, `lasting`, `chords`, `ultrasound` | Decide whether there is one line, or more |
//! | `ringing` | Keeps the notes of a chord that is being retuned, and gives each its partials |
//! | `trace` | Gives the line and the starts of its notes, to be edited |
//! | `key_finder` | Guesses the key |

pub mod chords;
pub mod detector;
mod fundamental;
pub mod key_finder;
mod lasting;
pub mod line;
mod recent;
pub mod ringing;
#[cfg(test)]
mod tests;
pub mod texture;
pub mod trace;
pub mod tuner;
mod ultrasound;
