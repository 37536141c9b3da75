//! `untangle loop`: renders a seamless sustain loop from a recorded note, for use in any sampler.

use crate::options::{NoteInput, RecordedNote, within};
use crate::outputs::{Output, with_ending};
use crate::terminal;
use std::path::PathBuf;
use untangle_files::{Error, Looped, Result, is_standard_stream, write_whole};

const EXAMPLES: &str = "\
Without --start and --end, it uses the loop stored in the file, or else the steadiest stretch.

Examples:
  untangle loop cello.flac cello-loop.wav --sfz
  untangle loop flute.wav flute-loop.wav --start 0.6 --end 1.4 --curve sine";

/// Makes a seamless loop of a note, for any sampler
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The recording of one note
    #[arg(value_name = "IN")]
    path: PathBuf,
    /// The WAV or FLAC file to write, with its root and loop
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// Where the looped stretch of the input begins
    #[arg(long, value_name = "SECONDS", value_parser = within(0.0, 1e8))]
    start: Option<f64>,
    /// Where it ends
    #[arg(long, value_name = "SECONDS", value_parser = within(0.0, 1e8))]
    end: Option<f64>,
    /// How the timbre turns round at the ends
    #[arg(long, value_enum, default_value = "zigzag")]
    curve: CurveOption,
    /// Also writes an SFZ instrument beside OUT
    #[arg(long)]
    sfz: bool,
    #[command(flatten)]
    note: NoteInput,
    #[command(flatten)]
    format: Output,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum CurveOption {
    #[value(alias = "zig-zag")]
    Zigzag,
    Sine,
}

pub fn run(args: &Args) -> Result<()> {
    args.format.check(&args.output, &[&args.path])?;
    let sfz = with_ending(&args.output, ".sfz");
    let sample = args.output.file_name().unwrap_or_default().to_string_lossy();
    if args.sfz {
        if args.output.extension().is_some_and(|it| it.eq_ignore_ascii_case("sfz"))
            || is_standard_stream(&args.output)
            || !is_plain_in_sfz(&sample)
        {
            return Err(Error::new(
                "an SFZ file cannot name this sample; choose a plainer name ending in .wav",
            )
            .in_file(&args.output));
        }
        args.format.replace.check_report(&sfz, &[&args.path])?;
    }
    let RecordedNote { sound, period, sampler } = args.note.read(&args.path)?;
    let rate = sound.tone.rate();
    let given = [args.start, args.end].map(|seconds| seconds.map(|seconds| seconds * rate));
    let stored = sampler.and_then(|info| info.looped).filter(|_| given == [None; 2]);
    let curve = match args.curve {
        CurveOption::Zigzag => untangle_core::Curve::ZigZag,
        CurveOption::Sine => untangle_core::Curve::Sine,
    };

    let make = |ends| Looped::new(&sound, ends, curve, period);
    // The loop stored in the file may be unusable, for example a single period at the very end. In
    // that case one is chosen automatically.
    let as_stored = stored
        .and_then(|frames| make([frames.start, frames.end].map(|frame| Some(frame as f64))).ok());
    let looped =
        as_stored.map_or_else(|| make(given), Ok).map_err(|error| error.in_file(&args.path))?;

    terminal::warn_if_turned_down(&args.output, looped.save(&args.output, args.format.depth())?);
    if args.sfz {
        write_whole(&sfz, looped.sfz(&sample).as_bytes())?;
    }
    let seconds = |frames: usize| frames as f64 / rate;
    terminal::remark(format_args!(
        "A cycle of {:.3} s, after {:.3} s of attack.",
        seconds(looped.cycle.len()),
        seconds(looped.cycle.start)
    ));
    Ok(())
}

/// SFZ has no way to quote a name. `*` begins a built-in wave, `$` a variable, `\` a folder, and `=` and `<` the next
/// opcode or header. Players also trim spaces.
fn is_plain_in_sfz(name: &str) -> bool {
    let is_syntax =
        |c: char| "*$\\=<>".contains(c) || c.is_control() || c == char::REPLACEMENT_CHARACTER;
    let is_directive = name.contains("#define") || name.contains("#include");
    !name.contains(is_syntax) && !is_directive && name.trim() == name
}
