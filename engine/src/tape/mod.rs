//! The first stage, which only stores. A tape is an audio buffer together with the periods and onsets that
//! were found in it. The live input, a frozen moment, a stored tone and a file are each held on one.

mod clip;
mod ring;
mod samples;
mod tapes;
#[cfg(test)]
mod tests;
mod texture;
mod tone;
mod track;

pub(crate) use clip::Clip;
pub use clip::Frozen;
pub(crate) use ring::Tape;
pub use samples::clean;
pub(crate) use samples::{
    add_in_phase, copy_clean, dot, first_sound, is_silent, peak, sum_of, without_silence,
};
pub(crate) use tapes::{TapeId, Tapes};
pub use texture::ChordKeys;
pub(crate) use texture::Texture;
pub use tone::Tone;
pub use track::Mark;
pub(crate) use track::{
    ATTACK_TICKS, FLOOR_MARGIN, FirstFloor, LEAD_IN_TICKS, NoteSpan, PITCHED, Presence,
    SHORTEST_NOTE,
};
