//! Where results go, and what they may replace.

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

    /// Refuses a name that promises what cannot be written.
    pub fn check_name(&self, output: &Path) -> Result<()> {
        if !is_flac(output) {
            return check_wav(output, "the output is WAV or FLAC; end its name in .wav or .flac");
        } else if self.bits == Some(Bits::Float) {
            return Err(Error::new("FLAC holds no floats; choose 16 or 24 bits").in_file(output));
        }
        Ok(())
    }

    /// All that must hold before a sound is written.
    pub fn check(&self, output: &Path, inputs: &[&Path]) -> Result<()> {
        self.check_name(output)?;
        self.replace.check(output, inputs)
    }
}

/// Refuses, for a `reason`, a name that promises another format than WAV.
pub fn check_wav(output: &Path, reason: &str) -> Result<()> {
    let extension = output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_wav = ["wav", "wave", "bwf", "rf64"].contains(&&*extension);
    if !is_wav && Decoder::EXTENSIONS.iter().chain(&["mid", "wma", "wv"]).any(|&it| it == extension)
    {
        return Err(Error::new(reason).in_file(output));
    }
    check_not_shown(output)
}

/// Refuses to fill a terminal with a file that is not text.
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
    /// Whether `output` stays without a question.
    pub fn spares(&self, output: &Path) -> bool {
        self.no_clobber && self.keeps(output)
    }

    /// Whether `output` is there already, and is to stay.
    pub fn keeps(&self, output: &Path) -> bool {
        let is_there = !is_standard_stream(output) && output.exists();
        let question = || Error::new(format_args!("Replace {}?", output.display()));
        is_there && (self.no_clobber || !(self.force || terminal::agrees(question())))
    }

    /// Refuses an output that is an input, is read-only, or is to stay.
    pub fn check(&self, output: &Path, inputs: &[&Path]) -> Result<()> {
        check_distinct(output, inputs.iter().copied())?;
        if self.keeps(output) {
            return Err(Error::new("the file is there already, and stays as it is").in_file(output));
        }
        Ok(())
    }

    /// The same for a table, a picture or the like, which never takes a recording's place.
    pub fn check_report(&self, output: &Path, inputs: &[&Path]) -> Result<()> {
        check_distinct(output, inputs.iter().copied())?;
        if !is_standard_stream(output) && Decoder::recognises(output) {
            return Err(Error::new("this is a recording, and stays as it is").in_file(output));
        }
        self.check(output, &[])
    }
}
