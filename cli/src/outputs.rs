//! The output options, and the checks that run before anything is written: that a file's name
//! matches its format, and that no file is overwritten by mistake.

use crate::terminal;
use clap::{Args, ValueEnum};
use std::io::IsTerminal;
use std::path::Path;
use untangle_files::{Decoder, Depth, Error, Result, check_distinct, is_flac, is_standard_stream};

#[derive(Args)]
pub struct Output {
    /// How samples are stored; 16 bits are dithered [default: float, or 24 for FLAC]
    #[arg(long, value_enum)]
    bits: Option<Bits>,
    #[command(flatten)]
    pub replace: Replace,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Bits {
    #[value(name = "16")]
    Sixteen,
    #[value(name = "24")]
    TwentyFour,
    #[value(alias = "32")]
    Float,
}

impl Output {
    pub fn depth(&self) -> Depth {
        match self.bits {
            Some(Bits::Sixteen) => Depth::Int16,
            Some(Bits::TwentyFour) => Depth::Int24,
            Some(Bits::Float) | None => Depth::Float,
        }
    }

    /// Refuses an output whose extension names a format that cannot be written with these options.
    pub fn check_name(&self, output: &Path) -> Result<()> {
        if !is_flac(output) {
            return check_wav(output, "the output is WAV or FLAC; end its name in .wav or .flac");
        } else if self.bits == Some(Bits::Float) {
            return Err(Error::new("FLAC holds no floats; choose 16 or 24 bits").in_file(output));
        }
        Ok(())
    }

    /// Runs every check that must pass before a sound is written.
    pub fn check(&self, output: &Path, inputs: &[&Path]) -> Result<()> {
        self.check_name(output)?;
        self.replace.check(output, inputs)
    }
}

/// Refuses an output whose extension names a format other than WAV, with `reason` as the message.
pub fn check_wav(output: &Path, reason: &str) -> Result<()> {
    let extension = output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_wav = ["wav", "wave", "bwf", "rf64"].contains(&&*extension);
    if !is_wav && Decoder::EXTENSIONS.iter().chain(&["mid", "wma", "wv"]).any(|&it| it == extension)
    {
        return Err(Error::new(reason).in_file(output));
    }
    check_not_shown(output)
}

/// Refuses to write binary data to standard output when that is a terminal.
pub fn check_not_shown(output: &Path) -> Result<()> {
    if is_standard_stream(output) && std::io::stdout().is_terminal() {
        return Err(Error::new("the output is not text; pipe it on, or give it a name"));
    }
    Ok(())
}

#[derive(Args)]
pub struct Replace {
    /// Replaces files without asking, as is usual when not on a terminal
    #[arg(short, long, conflicts_with = "no_clobber")]
    force: bool,
    /// Never replaces a file
    #[arg(short, long)]
    no_clobber: bool,
}

impl Replace {
    /// Whether `output` exists and `--no-clobber` protects it. This never prompts the user.
    pub fn spares(&self, output: &Path) -> bool {
        self.no_clobber && self.keeps(output)
    }

    /// Whether `output` exists and must not be replaced. On a terminal this may prompt the user.
    pub fn keeps(&self, output: &Path) -> bool {
        let is_there = !is_standard_stream(output) && output.exists();
        let question = || Error::new(format_args!("Replace {}?", output.display()));
        is_there && (self.no_clobber || !(self.force || terminal::agrees(question())))
    }

    /// Refuses an output that is also an input, is read-only, or is a file that the user wants to
    /// keep.
    pub fn check(&self, output: &Path, inputs: &[&Path]) -> Result<()> {
        check_distinct(output, inputs.iter().copied())?;
        if self.keeps(output) {
            return Err(Error::new("the file is there already, and stays as it is").in_file(output));
        }
        Ok(())
    }

    /// Like `check`, for an output that is not audio, such as a table or a picture. It also refuses
    /// to overwrite any recording, even with `--force`.
    pub fn check_report(&self, output: &Path, inputs: &[&Path]) -> Result<()> {
        check_distinct(output, inputs.iter().copied())?;
        if !is_standard_stream(output) && Decoder::recognises(output) {
            return Err(Error::new("this is a recording, and stays as it is").in_file(output));
        }
        self.check(output, &[])
    }
}
