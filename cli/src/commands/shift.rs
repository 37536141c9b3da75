//! `untangle shift`.

use crate::options::{Input, KnownPitch, Output, check_output, setting, within};
use crate::terminal::{self, Progress};
use std::path::{Path, PathBuf};
use untangle_core::{Hertz, Period, Semitones};
use untangle_engine::{HIGHEST_RATE, Setting};
use untangle_files::{Curve, Error, Result, Shift, ShiftJob, Timing};

/// Ten octaves: enough to bring infrasound or ultrasound into hearing.
const WIDEST: f64 = 120.0;

const EXAMPLES: &str = "\
A curve is a text file with a time and a value on each line, joined by straight lines.
Its times are seconds of the output.

Examples:
  untangle shift voice.wav up.wav --pitch 7 --formant 100
  untangle shift note.wav slow.wav --speed 0.25
  untangle shift line.wav bent.wav --pitch-curve bend.csv
  untangle shift bat.wav heard.wav --ratio 0.1 --rate 48000
  untangle shift rain.wav tone.wav --frequency 220 --speed 0.05
  untangle shift a.wav b.flac lower/ --pitch -12";

/// Changes the pitch and the speed of a sound, independently
#[derive(clap::Args)]
#[command(override_usage = "untangle shift [OPTIONS] <IN>... <OUT>", after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Args {
    /// The sound and the WAV file to write; or several sounds, and a folder to write into
    #[arg(value_name = "FILES", required = true)]
    files: Vec<PathBuf>,
    /// Semitones up or down
    #[arg(long, value_name = "ST", value_parser = within(-WIDEST, WIDEST), conflicts_with = "ratio")]
    pitch: Option<f64>,
    /// The same as a ratio of frequencies, such as 1.5 or 3:2
    #[arg(long, value_name = "A", value_parser = ratio)]
    ratio: Option<f64>,
    /// Semitones over time
    #[arg(long, value_name = "FILE", conflicts_with_all = ["pitch", "ratio"])]
    pitch_curve: Option<PathBuf>,
    /// How fast the timbre moves; below 0, backwards
    #[arg(long, value_name = "V", value_parser = speed, default_value = "1")]
    speed: f64,
    /// The second of the input to play, over time; its last point ends the output
    #[arg(long, value_name = "FILE", conflicts_with = "speed")]
    shape_curve: Option<PathBuf>,
    /// Turns added to the phase, over time
    #[arg(long, value_name = "FILE")]
    phase_curve: Option<PathBuf>,
    /// 0 keeps the waveshape, 100 the resonances
    #[arg(long, value_name = "PERCENT", value_parser = setting(Setting::Formant))]
    formant: Option<f32>,
    /// Moves the resonances
    #[arg(long, value_name = "ST", value_parser = setting(Setting::FormantShift))]
    formant_shift: Option<f32>,
    /// The index of phase modulation by a sine
    #[arg(long, value_name = "RADIANS", value_parser = setting(Setting::FmDepth))]
    fm_depth: Option<f32>,
    /// The sine's frequency, as a multiple of the output's pitch [default: 1]
    #[arg(long, value_name = "RATIO", value_parser = setting(Setting::FmRatio))]
    fm_ratio: Option<f32>,
    /// paper, standard or high [default: standard]
    #[arg(long, value_parser = setting(Setting::Quality))]
    quality: Option<f32>,
    #[command(flatten)]
    known: KnownPitch,
    #[command(flatten)]
    input: Input,
    /// The output's sample rate [default: the input's]
    #[arg(long, value_name = "HZ", value_parser = within(1.0, HIGHEST_RATE))]
    rate: Option<f64>,
    #[command(flatten)]
    format: Output,
}

pub fn run(args: &Args) -> Result<()> {
    let (shift, outputs) = (args.shift()?, args.outputs()?);
    let curves = [&args.pitch_curve, &args.shape_curve, &args.phase_curve];
    for output in &outputs {
        check_output(
            output,
            args.inputs().iter().chain(curves.into_iter().flatten()).map(PathBuf::as_path),
        )?;
    }
    // Every input is checked before anything is written.
    let check = |input| {
        let progress = Progress::new("Reading", input);
        ShiftJob::new(&shift, input, |share| progress.show(share))
    };
    let jobs = args.inputs().iter().map(PathBuf::as_path).map(check).collect::<Result<Vec<_>>>()?;
    if args.is_to_folder() {
        std::fs::create_dir_all(args.output())
            .map_err(|error| Error::from(error).in_file(args.output()))?;
    }
    for (job, output) in jobs.iter().zip(&outputs) {
        let progress = Progress::new("Writing", output);
        let written = job.run(output, args.format.depth(), |share| progress.check(share))?;
        progress.finish(output, written);
        terminal::warn(job.warnings.clone());
    }
    Ok(())
}

impl Args {
    /// One list holds both, so that options may stand between them.
    pub fn has_output(&self) -> bool {
        self.files.len() > 1
    }

    fn inputs(&self) -> &[PathBuf] {
        &self.files[..self.files.len() - 1]
    }

    fn output(&self) -> &Path {
        &self.files[self.files.len() - 1]
    }

    fn shift(&self) -> Result<Shift> {
        let read = |path: &Option<PathBuf>| path.as_deref().map(Curve::read).transpose();
        let semitones = self.ratio.map(|ratio| Semitones::of_ratio(ratio).0).or(self.pitch);
        let pitch = read(&self.pitch_curve)?.unwrap_or(Curve::constant(semitones.unwrap_or(0.0)));
        let (lowest, highest) = pitch.limits();
        if let Some(path) =
            self.pitch_curve.as_ref().filter(|_| lowest < -WIDEST || highest > WIDEST)
        {
            return Err(Error::new(format_args!(
                "the pitch must stay within {WIDEST} semitones of 0"
            ))
            .in_file(path));
        }
        let shape = read(&self.shape_curve)?;
        if let Some(path) = self
            .shape_curve
            .as_ref()
            .filter(|_| shape.as_ref().is_some_and(|shape| shape.end() == 0.0))
        {
            return Err(
                Error::new("the curve ends at 0 s, so the output would be empty").in_file(path)
            );
        }
        let settings = [
            (Setting::Formant, self.formant),
            (Setting::FormantShift, self.formant_shift),
            (Setting::FmDepth, self.fm_depth),
            (Setting::FmRatio, self.fm_ratio),
            (Setting::Quality, self.quality),
        ];
        Ok(Shift {
            pitch,
            phase: read(&self.phase_curve)?.unwrap_or(Curve::constant(0.0)),
            timing: shape.map_or(Timing::Speed(self.speed), Timing::Shape),
            frequency: self.known.frequency.map(Hertz),
            period: self.known.period.map(Period),
            settings: settings
                .into_iter()
                .filter_map(|(setting, plain)| Some((setting, plain?)))
                .collect(),
            input_rate: self.input.input_rate,
            rate: self.rate,
        })
    }

    fn is_to_folder(&self) -> bool {
        self.output().is_dir() || self.output().to_string_lossy().ends_with(std::path::is_separator)
    }

    fn outputs(&self) -> Result<Vec<PathBuf>> {
        if !self.is_to_folder() {
            // A pattern such as *.wav must never cost its last file.
            let refusal = Error::new(
                "with several inputs, the output must be a folder; end a new one's name with /",
            );
            return if self.inputs().len() == 1 {
                Ok(vec![self.output().to_owned()])
            } else {
                Err(refusal.in_file(self.output()))
            };
        }
        let name = |input: &PathBuf| {
            self.output()
                .join(Path::new(input.file_name().unwrap_or_default()).with_extension("wav"))
        };
        let outputs: Vec<PathBuf> = self.inputs().iter().map(name).collect();
        let mut seen = std::collections::HashSet::new();
        match outputs.iter().find(|output| !seen.insert(output.to_string_lossy().to_lowercase())) {
            Some(twice) => Err(Error::new("two inputs would both be written here").in_file(twice)),
            None => Ok(outputs),
        }
    }
}

fn ratio(text: &str) -> std::result::Result<f64, String> {
    let (above, below) = text.split_once([':', '/']).unwrap_or((text.trim_end_matches('x'), "1"));
    let ratio = above
        .parse::<f64>()
        .ok()
        .zip(below.parse::<f64>().ok())
        .map(|(above, below)| above / below);
    let ratio = ratio.filter(|&ratio| Semitones::of_ratio(ratio).0.abs() <= WIDEST);
    ratio.ok_or_else(|| "expected a ratio from 1/1024 to 1024".to_owned())
}

fn speed(text: &str) -> std::result::Result<f64, String> {
    let speed = text.parse().ok().filter(|speed: &f64| (1e-4..=1e3).contains(&speed.abs()));
    speed.ok_or_else(|| "expected a number from 0.0001 to 1000, or its negative".to_owned())
}
