//! Untangle's work on whole sounds. Everything here may allocate, and none of it is for the audio
//! thread.

#![forbid(unsafe_code)]

mod analysis;
mod audio;
mod builtin;
mod bytes;
mod curve;
mod decode;
mod error;
mod looping;
mod output;
mod pack;
mod picture;
mod play;
mod preset;
mod shift;
mod song;
mod stored;
mod text;
mod wav;
mod wavetable;

pub use analysis::{Analysed, Contour, Overview, Root, phase_map};
pub use audio::Audio;
pub use builtin::builtin_tone;
pub use curve::Curve;
pub use decode::{Decoder, SamplerInfo};
pub use error::{Error, Result};
pub use looping::Looped;
pub use output::{check_distinct, write_whole};
pub use pack::{Packed, unpack};
pub use picture::Picture;
pub use play::Performance;
pub use preset::Preset;
pub use shift::{Shift, ShiftJob, Timing};
pub use song::Song;
pub use stored::{decode_tone, encode_tone};
pub use wav::{Depth, Written};
pub use wavetable::Wavetable;
