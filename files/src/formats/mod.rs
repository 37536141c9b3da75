//! Reading and writing: sound, curves, MIDI files, presets and stored tones.

pub mod audio;
pub mod bytes;
pub mod curve;
pub mod decode;
pub mod factory;
pub mod output;
pub mod preset;
pub mod scala;
pub mod song;
pub mod stored;
pub mod text;
pub mod wav;
