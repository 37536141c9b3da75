//! The `untangle` command: parses the arguments, runs a subcommand, and reports any error in one
//! line with a matching exit status.

#![forbid(unsafe_code)]

mod batch;
mod commands;
mod key;
mod options;
mod outputs;
mod sound;
mod stems;
mod terminal;
mod unused;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand};
use commands::{analyze, looping, pack, play, shift, wavetable};
use std::process::ExitCode;
use untangle_files::Result;

/// Shifts, tunes, harmonises and stretches voices, instruments and songs.
///
/// Reads WAV, AIFF, CAF, FLAC, MP3, MP4, Ogg and WebM. Writes WAV or FLAC, whole or not at all.
/// A name of - is standard input or output.
#[derive(Parser)]
#[command(name = "untangle", version, after_help = EXAMPLES, arg_required_else_help = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  untangle shift voice.wav up.wav --pitch 7 --formant 100
  untangle shift take.m4a tuned.flac --preset 'natural tuning'
  untangle analyze note.flac
  untangle play note.flac song.mid song.wav

`untangle help COMMAND` has more for each command.";

#[derive(Subcommand)]
enum Command {
    Shift(Box<shift::Args>),
    #[command(alias = "analyse")]
    Analyze(analyze::Args),
    Play(play::Args),
    Loop(looping::Args),
    Pack(pack::PackArgs),
    Unpack(pack::UnpackArgs),
    Wavetable(wavetable::Args),
    /// Prints a completion script for a shell
    #[command(after_help = "Example:\n  untangle completions bash > untangle.bash")]
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    terminal::set_up();
    match parse().map(run) {
        Ok(Ok(())) => ExitCode::SUCCESS,
        Ok(Err(refusal)) if refusal.is_broken_pipe() => ExitCode::SUCCESS,
        Ok(Err(refusal)) => {
            terminal::complain(refusal);
            ExitCode::FAILURE
        }
        Err(usage) => explain(&usage),
    }
}

fn parse() -> std::result::Result<Command, clap::Error> {
    // Windows shells do not expand patterns such as *.wav, so `wild` does it here.
    match Cli::try_parse_from(wild::args_os())?.command {
        Command::Shift(args) if !args.has_output() => {
            Err(clap::Error::raw(ErrorKind::TooFewValues, "an output is required after the input"))
        }
        command => Ok(command),
    }
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Shift(args) => shift::run(&args),
        Command::Analyze(args) => analyze::run(&args),
        Command::Play(args) => play::run(&args),
        Command::Loop(args) => looping::run(&args),
        Command::Pack(args) => pack::pack(&args),
        Command::Unpack(args) => pack::unpack(&args),
        Command::Wavetable(args) => wavetable::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "untangle", &mut script);
            terminal::print(&String::from_utf8_lossy(&script))
        }
    }
}

/// Prints help and version text unchanged, and condenses clap's usage errors to one line.
fn explain(usage: &clap::Error) -> ExitCode {
    use ErrorKind::{DisplayHelp, DisplayHelpOnMissingArgumentOrSubcommand, DisplayVersion};
    if matches!(
        usage.kind(),
        DisplayHelp | DisplayVersion | DisplayHelpOnMissingArgumentOrSubcommand
    ) {
        usage.exit();
    }
    let text = usage.to_string();
    let lines = text
        .lines()
        .map(str::trim)
        .take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"));
    let line = lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" ");
    terminal::complain(untangle_files::Error::new(
        line.trim_start_matches("error: ").replace(" tip:", "; tip:"),
    ));
    ExitCode::from(2)
}
