//! The file formats that Untangle reads and writes: audio, curves, MIDI files, tunings, presets and
//! stored tones.

pub mod audio;
pub mod bytes;
pub mod curve;
pub mod decode;
pub mod edits;
pub mod encode;
pub mod factory;
pub mod metadata;
pub mod note;
pub mod output;
pub mod pages;
pub mod pedals;
pub mod preset;
pub mod scala;
pub mod score;
pub mod song;
pub mod stored;
pub mod table;
mod text;
pub mod upgrade;
