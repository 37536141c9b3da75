//! The song as Untangle has heard it, and the editing of its notes. Nothing here draws.

mod bars;
mod heard;
mod ladder;
mod sheet;
#[cfg(test)]
mod tests;

pub use bars::Bars;
pub use heard::Song;
pub use ladder::Ladder;
pub use sheet::{Change, End, Kind, Note, Sheet};
