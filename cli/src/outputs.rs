//! The output options, and the checks that run before anything is written: that a file's name
//! matches its format, and that no file is overwritten by mistake.

use crate::terminal;
use clap::{Args, ValueEnum};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use untangle_files::{Decoder, Depth, Error, Inputs, Result, is_flac, is_standard_stream};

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

/// A sound's path with `ending` in place of its extension. Any other dot, as in `take 1.5`, is part of its name.
pub fn with_ending(sound: &Path, ending: &str) -> PathBuf {
    let bare =
        if Decoder::has_extension(sound) { sound.with_extension("") } else { sound.to_owned() };
    let mut path = bare.into_os_string();
    path.push(ending);
    path.into()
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
    /// Replaces files that are there already
    #[arg(short, long, conflicts_with = "no_clobber")]
    force: bool,
    /// Never replaces a file
    #[arg(short, long)]
    no_clobber: bool,
}

impl Replace {
    /// Whether `output` exists and `--no-clobber` protects it. This never prompts the user.
    pub fn spares(&self, output: &Path) -> bool {
        self.no_clobber && !is_standard_stream(output) && output.exists()
    }

    /// Whether the user wants `output` to stay as it is. On a terminal this may ask. Elsewhere it refuses, since
    /// a pattern such as `*.wav` may have made a recording the output.
    pub fn keeps(&self, output: &Path) -> Result<bool> {
        // An empty file has nothing to lose, and is what `mktemp` leaves.
        let has_contents =
            !is_standard_stream(output) && output.metadata().is_ok_and(|it| it.len() > 0);
        if self.no_clobber || self.force || !has_contents {
            return Ok(self.spares(output));
        }
        let answer = terminal::ask(Error::new(format_args!("Replace {}?", output.display())));
        let refusal =
            || Error::new("the file is there already; --force replaces it").in_file(output);
        answer.map(|replaces| !replaces).ok_or_else(refusal)
    }

    /// Refuses an output that is also an input, is read-only, or is a file that the user wants to
    /// keep.
    pub fn check(&self, output: &Path, inputs: &[&Path]) -> Result<()> {
        self.check_among(output, &Inputs::new(inputs.iter().copied()))
    }

    /// The check of `check`, for one of many outputs that share their `inputs`.
    pub fn check_among(&self, output: &Path, inputs: &Inputs) -> Result<()> {
        inputs.check_distinct(output)?;
        if self.keeps(output)? {
            return Err(Error::new("the file is there already, and stays as it is").in_file(output));
        }
        Ok(())
    }

    /// Like `check`, for an output that is not audio, such as a table or a picture. It also refuses
    /// to overwrite any recording, even with `--force`.
    pub fn check_report(&self, output: &Path, inputs: &[&Path]) -> Result<()> {
        Inputs::new(inputs.iter().copied()).check_distinct(output)?;
        if !is_standard_stream(output) && Decoder::recognises(output) {
            return Err(Error::new("this is a recording, and stays as it is").in_file(output));
        }
        self.check(output, &[])
    }
}
