//! `untangle wavetable`: turns a recorded note into a table for wavetable synthesisers.

use crate::options::{NoteInput, RecordedNote};
use crate::outputs::{Replace, check_wav};
use std::path::PathBuf;
use untangle_files::{Result, Wavetable};

/// Turns a note into a wavetable for Serum, Vital and Surge XT
#[derive(clap::Args)]
#[command(after_help = "Example:\n  untangle wavetable voice.wav table.wav --frames 128")]
pub struct Args {
    /// The recording of one note
    #[arg(value_name = "IN")]
    path: PathBuf,
    /// The WAV file to write
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The number of 2048-sample cycles
    #[arg(long, value_name = "COUNT", default_value_t = Wavetable::USUAL_COUNT as u16, value_parser = clap::value_parser!(u16).range(1..=256))]
    frames: u16,
    #[command(flatten)]
    note: NoteInput,
    #[command(flatten)]
    replace: Replace,
}

pub fn run(args: &Args) -> Result<()> {
    check_wav(&args.output, "a wavetable is always WAV; end its name in .wav")?;
    args.replace.check(&args.output, &[&args.path])?;
    let RecordedNote { sound, period, .. } = args.note.read(&args.path)?;
    let table = Wavetable::new(&sound, args.frames.into(), period);
    table.map_err(|error| error.in_file(&args.path))?.save(&args.output).map(drop)
}
