//! `untangle pack` and `untangle unpack`: compress a note by shortening it at constant pitch, and
//! restore it by stretching it again.

use crate::options::{NoteInput, RecordedNote, within};
use crate::outputs::{Output, check_wav};
use crate::terminal::{self, Progress};
use std::path::PathBuf;
use untangle_files::{Decoder, Packed, Result};

const EXAMPLES: &str = "\
Packing discards rapid changes of timbre, so noise is lost first.

Examples:
  untangle pack piano.wav small.wav --factor 5 --adaptive
  untangle unpack small.wav piano-again.wav";

/// Compresses a note by shrinking its time; the result is still a playable WAV
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct PackArgs {
    /// The recording of one note
    #[arg(value_name = "IN")]
    path: PathBuf,
    /// The packed WAV file to write
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// How many times shorter it becomes, after the attack
    #[arg(long, value_name = "V", value_parser = within(1.0, 1000.0))]
    factor: f64,
    /// Shrinks steady parts more and changing parts less, for the same size
    #[arg(long)]
    adaptive: bool,
    #[command(flatten)]
    note: NoteInput,
    #[command(flatten)]
    format: Output,
}

/// Restores a packed note to its length
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct UnpackArgs {
    /// The packed WAV file
    #[arg(value_name = "IN")]
    path: PathBuf,
    /// The WAV or FLAC file to write
    #[arg(value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    format: Output,
}

pub fn pack(args: &PackArgs) -> Result<()> {
    check_wav(&args.output, "a packed file is always WAV; end its name in .wav")?;
    args.format.check(&args.output, &[&args.path])?;
    let RecordedNote { sound, period, .. } = args.note.read(&args.path)?;
    let progress = Progress::new("Packing", &args.path);
    let packed =
        Packed::new(&sound, args.factor, args.adaptive, period, |share| progress.tell(share));
    let packed = packed.map_err(|error| error.in_file(&args.path))?;
    progress.finish(&args.output, packed.save(&args.output, args.format.depth())?);
    terminal::remark(format_args!(
        "It unpacks with an error {:.1} dB below the sound.",
        packed.signal_to_error()
    ));
    Ok(())
}

pub fn unpack(args: &UnpackArgs) -> Result<()> {
    args.format.check(&args.output, &[&args.path])?;
    let mut decoder = Decoder::open(&args.path, None)?;
    let progress = Progress::new("Unpacking", &args.path);
    let audio = untangle_files::unpack(&mut decoder, |share| progress.tell(share))?;
    progress.finish(&args.output, audio.save(&args.output, args.format.depth())?);
    Ok(())
}
