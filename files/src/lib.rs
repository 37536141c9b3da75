//! Untangle's offline work: reading and writing files, analysing whole sounds, and making shifted
//! files, loops and wavetables from them.
//!
//! Everything here may allocate, so none of it is for the audio thread.

#![forbid(unsafe_code)]

mod analysis;
mod applications;
mod error;
mod formats;

pub use analysis::progression::Progression;
pub use analysis::sung::SungLine;
pub use analysis::take::Take;
pub use analysis::{Analysed, Contour, Overview, Root, phase_map};
pub use applications::builtin::builtin_tone;
pub use applications::looping::Looped;
pub use applications::pack::{Packed, unpack};
pub use applications::picture::{Picture, amplitude_colour};
pub use applications::play::Performance;
pub use applications::shift::{Shift, ShiftJob, Stem, Timing};
pub use applications::wavetable::Wavetable;
pub use error::{Error, Result};
pub use formats::audio::Audio;
pub use formats::curve::Curve;
pub use formats::decode::Decoder;
pub use formats::edits::{MOST_EDITS, WIDEST_EDIT, edit_rows, edit_table, parse_edits, read_edits};
pub use formats::encode::{Depth, Written, is_flac};
pub use formats::factory::FactoryPreset;
pub use formats::metadata::SamplerInfo;
pub use formats::note::HeardNote;
pub use formats::output::{Inputs, abandon_drafts, is_standard_stream, write_whole};
pub use formats::pedals::{Mapping, decode_pedals, encode_pedals};
pub use formats::preset::Preset;
pub use formats::scala::Scala;
pub use formats::score::midi_file;
pub use formats::song::Song;
pub use formats::stored::{decode_tone, encode_tone};
pub use formats::upgrade::upgrade_harmonies;
