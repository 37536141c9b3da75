//! The `untangle shift` command. It turns the options and any preset into a [`Shift`], checks every
//! input, and then renders one file or a batch.

use crate::batch::{self, Take};
use crate::options::{Input, KnownPitch, setting, within};
use crate::outputs::Output;
use crate::sound::{Assignment, Choice, Sound, assignment};
use crate::terminal::{self, Progress};
use crate::{key, stems, unused};
use std::path::{Path, PathBuf};
use untangle_core::{Hertz, Period, Semitones};
use untangle_engine::{HIGHEST_RATE, KeyScale, PeriodMode, Setting, Venue};
use untangle_files::{
    Curve, Error, Inputs, Progression, Result, Shift, ShiftJob, Timing, is_flac, read_edits,
};

/// The largest pitch shift, in semitones. Ten octaves is enough to make infrasound or ultrasound
/// audible.
const WIDEST: f64 = 120.0;

const EXAMPLES: &str = "\
A curve is a text file with a time and a value on each line, joined by straight lines.
Its times are seconds of the output.

Examples:
  untangle shift voice.wav up.wav --pitch 7 --formant 100
  untangle shift guitar.wav dropped.wav --pitch -2
  untangle shift loop.wav minor.wav --preset 'major to minor' --set key=G
  untangle shift voice.wav fixed.wav --notes notes.csv --formant 100
  untangle shift note.wav slow.wav --speed 0.25
  untangle shift line.wav bent.wav --pitch-curve bend.csv
  untangle shift bat.wav heard.wav --ratio 0.1 --rate 48000
  untangle shift rain.wav tone.wav --frequency 220 --speed 0.05
  untangle shift a.wav b.flac lower/ --pitch -12
  untangle shift takes/ tuned/ --preset 'natural tuning' --set key=D --set scale=major
  untangle shift voice.wav trio.wav --preset trio --set key=G --stems stems/
  ffmpeg -i film.mkv -f wav - | untangle shift - - --pitch 2 | ffplay -";

/// Changes the pitch and the speed of a sound, independently
#[derive(clap::Args)]
#[command(override_usage = "untangle shift [OPTIONS] <IN>... <OUT>", after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Args {
    /// The sound and the WAV or FLAC file to write; or sounds or folders, and a folder to write into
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
    /// How fast the timbre moves; below 0, backwards [default: 1]
    #[arg(long, value_name = "V", value_parser = speed)]
    speed: Option<f64>,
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
    /// off for one note at a time, on for chords, or auto [default: auto]
    #[arg(long, value_parser = setting(Setting::Polyphony))]
    polyphony: Option<f32>,
    /// Makes the harmonies follow the chords of a MIDI file, or of a recorded guitar or piano
    #[arg(long, value_name = "FILE")]
    chords: Option<PathBuf>,
    /// Moves single notes, by a table such as `analyze --notes` writes
    #[arg(long, value_name = "FILE")]
    notes: Option<PathBuf>,
    /// The song's tempo, for LFO Sync and Restart [default: 120]
    #[arg(long, value_name = "BPM", value_parser = within(4.0, 1000.0))]
    tempo: Option<f64>,
    /// Sets one of the plugin's parameters, after any preset; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment(is_for_files))]
    set: Vec<Assignment>,
    #[command(flatten)]
    choice: Choice,
    /// Also writes each voice, and any dry sound, as a file in this folder
    #[arg(long, value_name = "FOLDER")]
    stems: Option<PathBuf>,
    /// Writes FLAC into a folder, in place of WAV
    #[arg(long)]
    flac: bool,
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
    let (sound, depth) = (args.sound()?, args.format.depth());
    let shift = args.shift(&sound)?;
    let takes = args.takes(&shift)?;
    // Every input is checked before anything is written, and its header before any is read.
    takes.iter().try_for_each(|take| ShiftJob::check(&shift, &take.input, &take.output, depth))?;
    unused::warn_for_shift(&sound, &shift, args.tempo.is_some());
    let progress = Progress::new("Reading", &args.inputs()[0]);
    let keeps_scale = sound.typed.contains(&Setting::KeyScale);
    let shifts = batch::each(&takes, &progress, |take, _| {
        Ok((
            sound.lacks_key.then(|| key::fitted(&shift, &take.input, keeps_scale)).transpose()?,
            take,
        ))
    })?;
    let jobs = batch::each(&shifts, &progress, |(own, take), report| {
        Ok((ShiftJob::new(own.as_ref().unwrap_or(&shift), &take.input, report)?, take))
    })?;
    drop(progress);
    terminal::warn(jobs.iter().flat_map(|(job, _)| job.warnings.clone()));

    let folder = Some(args.output()).filter(|output| batch::is_folder(output));
    for folder in folder.into_iter().chain(args.stems.as_deref()) {
        std::fs::create_dir_all(folder).map_err(|error| Error::from(error).in_file(folder))?;
    }
    let progress = Progress::new("Writing", args.output());
    let written = batch::each(&jobs, &progress, |(job, take), report| {
        job.run(&take.output, &take.stems, depth, |share| {
            report(share);
            Ok(())
        })
    })?;
    drop(progress);
    for (take, written) in takes.iter().zip(written) {
        terminal::warn_if_turned_down(&take.output, written);
    }
    Ok(())
}

impl Args {
    /// Whether an output was named. The inputs and the output share one list, so that options may
    /// come between them.
    pub fn has_output(&self) -> bool {
        self.files.len() > 1
    }

    fn inputs(&self) -> &[PathBuf] {
        &self.files[..self.files.len() - 1]
    }

    fn output(&self) -> &Path {
        &self.files[self.files.len() - 1]
    }

    fn sound(&self) -> Result<Sound> {
        let options = [
            (Setting::Formant, self.formant),
            (Setting::FormantShift, self.formant_shift),
            (Setting::FmDepth, self.fm_depth),
            (Setting::FmRatio, self.fm_ratio),
            (Setting::Quality, self.quality),
            (Setting::Polyphony, self.polyphony),
        ];
        let options = options.into_iter().filter_map(|(setting, plain)| Some((setting, plain?)));
        let given: Vec<_> = self.set.iter().copied().chain(options).collect();
        // A preset may hold the sound still, but a file that did so would never end.
        let has = |(setting, plain)| {
            is_for_files(setting)
                && (setting != Setting::Speed || speed(&f32::to_string(&plain)).is_ok())
        };
        let sound = self.choice.read(has, &given)?;
        if sound.is(Setting::KeyScale, KeyScale::Keys) {
            return Err(Error::new("a file has no keys held; choose another scale"));
        }
        Ok(sound)
    }

    fn speed(&self, sound: &Sound) -> Result<f64> {
        let set = sound.given(Setting::Speed).map_or(Ok(1.0), |set| speed(&set.to_string()));
        self.speed.map_or(set, Ok).map_err(|cause| Error::new(format_args!("Speed: {cause}")))
    }

    fn frequency(&self, sound: &Sound) -> Option<Hertz> {
        let manual = sound.value(Setting::ManualFrequency).into();
        let is_manual = sound.is(Setting::Period, PeriodMode::Manual);
        self.known.frequency.or(is_manual.then_some(manual)).map(Hertz)
    }

    fn shift(&self, sound: &Sound) -> Result<Shift> {
        let read = |path: &Option<PathBuf>| path.as_deref().map(Curve::read).transpose();
        let semitones = self.ratio.map(|ratio| Semitones::of_ratio(ratio).0).or(self.pitch);
        let semitones = semitones.or(sound.given(Setting::Pitch).map(f64::from));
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
        let chords = self.chords.as_deref().map(|path| Progression::read(path, &sound.all()));
        Ok(Shift {
            pitch,
            phase: read(&self.phase_curve)?.unwrap_or(Curve::constant(0.0)),
            timing: match shape {
                Some(curve) => Timing::Shape(curve),
                None => Timing::Speed(self.speed(sound)?),
            },
            frequency: self.frequency(sound),
            period: self.known.period.map(Period),
            settings: sound.all(),
            tuning: sound.tuning.as_ref().map(|scala| scala.tuning().clone()),
            chords: chords.transpose()?.unwrap_or_default(),
            edits: self.notes.as_deref().map(read_edits).transpose()?.unwrap_or_default().into(),
            tempo: self.tempo.unwrap_or(Shift::USUAL_TEMPO),
            input_rate: self.input.input_rate,
            rate: self.rate,
        })
    }

    /// The files that may be written, each with its input.
    fn takes(&self, shift: &Shift) -> Result<Vec<Take>> {
        let (output, is_batch) = (self.output(), batch::is_folder(self.output()));
        let mut takes = match self.inputs() {
            inputs if is_batch => {
                batch::takes(inputs, output, if self.flac { ".flac" } else { ".wav" })?
            }
            [input] => {
                vec![Take { input: input.clone(), output: output.to_owned(), stems: Vec::new() }]
            }
            // Otherwise a pattern such as *.wav would overwrite the last file that it matches.
            _ => {
                let cause =
                    "with several inputs, the output must be a folder; end a new one's name with /";
                return Err(Error::new(cause).in_file(output));
            }
        };
        let guides =
            [&self.pitch_curve, &self.shape_curve, &self.phase_curve, &self.chords, &self.notes];
        let sounds = takes.iter().map(|take| &take.input).chain(guides.into_iter().flatten());
        let inputs = Inputs::new(sounds.map(PathBuf::as_path).chain(self.choice.files()));
        if self.flac && !is_batch && !is_flac(output) {
            return Err(
                Error::new("--flac is for a folder; end one file's name in .flac").in_file(output)
            );
        }
        for take in takes.iter().filter(|take| !self.format.replace.spares(&take.output)) {
            self.format.check_name(&take.output)?;
            inputs.check_distinct(&take.output)?;
        }
        if is_batch {
            let answers = takes.iter().map(|take| self.format.replace.keeps(&take.output));
            let mut answers = answers.collect::<Result<Vec<_>>>()?.into_iter();
            let kept = takes.extract_if(.., |_| answers.next() == Some(true));
            let notice =
                |take: Take| Error::new("it is there already, and stays").in_file(&take.output);
            terminal::warn(kept.map(notice));
        } else {
            self.format.replace.check(output, &[])?;
        }
        if let Some(folder) = &self.stems {
            stems::plan(&mut takes, folder, &shift.stems(), &inputs, &self.format.replace)?;
        }
        Ok(takes)
    }
}

fn is_for_files(setting: Setting) -> bool {
    Venue::File.has(setting)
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
