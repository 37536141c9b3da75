//! `untangle analyze`: reports a sound's format, pitch and key. It can also write the pitch track
//! as CSV, the notes as MIDI, and the unrolled cylinder as a picture.

use crate::options::{NoteInput, RecordedNote, setting, within};
use crate::outputs::{Replace, check_not_shown};
use crate::terminal::{self, Progress};
use serde_json::{Value, json};
use std::fmt::Write;
use std::path::{Path, PathBuf};
use untangle_core::Hertz;
use untangle_engine::{Edit, KeyFinder, Setting, note_name};
use untangle_files::{Contour, Decoder, Error, Overview, Picture, Result, SamplerInfo};
use untangle_files::{HeardNote, SungLine, edit_table, is_standard_stream, midi_file, write_whole};

/// The picture's width and height, in pixels.
const PICTURE_SIZE: [usize; 2] = [1200, 400];

const EXAMPLES: &str = "\
Examples:
  untangle analyze note.flac
  untangle analyze note.flac --json
  untangle analyze line.wav --csv track.csv --png cylinder.png
  untangle analyze voice.wav --notes notes.csv
  untangle analyze line.wav --midi line.mid --bends
  untangle analyze solo.wav --midi solo.mid --tempo 96 --shortest-note 100";

/// Reports a sound's format, pitch and key, writes down its notes, and pictures its cylinder
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The sound
    #[arg(value_name = "IN")]
    path: PathBuf,
    /// Prints the summary as JSON
    #[arg(long)]
    json: bool,
    /// Writes the pitch track: seconds, hertz and confidence
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Writes the cylinder, unrolled: level stripes show a right period
    #[arg(long, value_name = "FILE")]
    png: Option<PathBuf>,
    /// Writes a line's notes as a table, for `shift --notes`: start, end, sung and target
    #[arg(long, value_name = "FILE")]
    notes: Option<PathBuf>,
    /// Writes the notes as a MIDI file
    #[arg(long, value_name = "FILE")]
    midi: Option<PathBuf>,
    /// Adds each note's inflections to that, as pitch bend
    #[arg(long, requires = "midi")]
    bends: bool,
    /// Leaves shorter notes out of that [default: 60]
    #[arg(long, value_name = "MS", requires = "midi", value_parser = within(0.0, 10_000.0))]
    shortest_note: Option<f64>,
    /// The song's tempo, so that the notes fall on its beats [default: 120]
    #[arg(long, value_name = "BPM", requires = "midi", value_parser = within(4.0, 1000.0))]
    tempo: Option<f64>,
    /// The pitch of A4, by which the notes and the key are named [default: the recording's own]
    #[arg(long, value_name = "HZ", value_parser = setting(Setting::Reference))]
    reference: Option<f32>,
    #[command(flatten)]
    note: NoteInput,
    #[command(flatten)]
    replace: Replace,
}

struct Findings {
    rate: f64,
    channels: usize,
    overview: Overview,
    contour: Contour,
    sung: KeyFinder,
    /// The A4 that was given.
    given: Option<Hertz>,
    sampler: Option<SamplerInfo>,
}

pub fn run(args: &Args) -> Result<()> {
    let outputs: Vec<_> =
        [&args.csv, &args.png, &args.notes, &args.midi].into_iter().flatten().collect();
    for (index, output) in outputs.iter().enumerate() {
        let full = |path| std::path::absolute(path).ok();
        if outputs[..index].iter().any(|other| full(other) == full(output)) {
            return Err(
                Error::new("the track, the picture and the notes need a file each").in_file(output)
            );
        }
        args.replace.check_report(output, &[&args.path])?;
    }
    args.png.iter().chain(&args.midi).try_for_each(|path| check_not_shown(path))?;
    let open = || Decoder::open(&args.path, args.note.input.input_rate);
    let (mut decoder, progress) = (open()?, Progress::new("Analysing", &args.path));
    let period = args.note.known.period(decoder.rate())?;
    // Draw the picture first: it needs the whole sound in memory, so it fails early on a long one.
    args.png.iter().try_for_each(|path| save_picture(args, path))?;
    let overview = Overview::of_file(&mut decoder, |_, share| progress.tell(0.3 * share))?;
    let mut contour =
        Contour::of_file(&mut open()?, &overview, |share| progress.show(0.3 + 0.7 * share))?;
    drop(progress);
    period.into_iter().for_each(|period| contour.fix(period, decoder.rate()));
    let findings = Findings {
        rate: decoder.rate(),
        channels: decoder.channels(),
        overview,
        sung: contour.key_finder(decoder.rate()),
        given: args.reference.map(|hertz| Hertz(hertz.into())),
        contour,
        sampler: decoder.sampler_info(),
    };

    if args.png.is_none() {
        terminal::warn(decoder.warnings());
    }
    if let Some(path) = &args.csv {
        write_whole(path, findings.track().as_bytes())?;
    }
    if let Some(path) = &args.notes {
        let progress = Progress::new("Finding the notes of", &args.path);
        let line = SungLine::of_file(&mut open()?, |share| progress.show(share))?;
        if line.is_full() {
            let cause = format_args!(
                "there is more singing than the limit of {} hours",
                SungLine::MOST_HOURS
            );
            return Err(Error::new(cause).in_file(&args.path));
        }
        let sharp = findings.given.map_or(0.0, |given| given.key() - 69.0);
        let tuned = |note: Edit| Edit { target: Some((note.sung - sharp).round() + sharp), ..note };
        let notes: Vec<_> = line.notes(0.0..findings.seconds()).into_iter().map(tuned).collect();
        write_whole(path, edit_table(&notes).as_bytes())?;
    }
    if let Some(path) = &args.midi {
        let shortest = args.shortest_note.map_or(HeardNote::SHORTEST_SECONDS, |ms| ms / 1e3);
        let progress = Progress::new("Finding the notes of", &args.path);
        let notes = findings.contour.transcribe(
            &mut open()?,
            &findings.overview,
            findings.reference(),
            shortest,
            |share| progress.show(share),
        )?;
        write_whole(path, &midi_file(&notes, args.bends, args.tempo.unwrap_or(120.0)))?;
    }
    if outputs.into_iter().any(|path| is_standard_stream(path)) {
        return Ok(());
    }
    terminal::print(&if args.json {
        format!("{:#}\n", findings.json())
    } else {
        findings.summary()
    })
}

impl Findings {
    fn seconds(&self) -> f64 {
        self.overview.frames() as f64 / self.rate
    }

    fn reference(&self) -> Hertz {
        self.given.or(self.sung.reference()).unwrap_or(Hertz::of_key(69.0))
    }

    /// Returns the most likely key and scale, spelled as in the plugin's parameters.
    fn key(&self) -> Option<[String; 2]> {
        let guess = self.sung.guess(self.reference())?;
        let values = [(Setting::Key, guess.key.into()), (Setting::KeyScale, guess.scale.into())];
        Some(values.map(|(setting, plain)| setting.spec().format(plain)))
    }

    fn json(&self) -> Value {
        let (root, key) = (self.contour.root, self.key());
        let looped = self.sampler.as_ref().and_then(|info| info.looped.clone());
        let rate =
            if self.rate.fract() == 0.0 { json!(self.rate as u32) } else { json!(self.rate) };
        json!({
            "sample_rate": rate,
            "channels": self.channels,
            "frames": self.overview.frames(),
            "seconds": self.seconds(),
            "peak": self.overview.peak(),
            "frequency_hz": root.map(|root| root.hertz.0),
            "period_samples": root.map(|root| root.period.0),
            "midi_key": root.map(|root| root.hertz.key()),
            "confidence": root.map(|root| root.confidence),
            "sampler_key": self.sampler.as_ref().map(|info| info.key),
            "loop_start": looped.as_ref().map(|frames| frames.start),
            "loop_end": looped.map(|frames| frames.end.min(self.overview.frames()) - 1),
            "key": key.as_ref().map(|[key, _]| key),
            "scale": key.as_ref().map(|[_, scale]| scale),
            "key_confidence": self.sung.confidence(self.reference()),
            "reference_hz": self.sung.reference().map(|hertz| hertz.0),
        })
    }

    fn summary(&self) -> String {
        let (frames, peak) = (self.overview.frames(), self.overview.peak());
        let mut rows = vec![
            ("Rate", format!("{} Hz", self.rate)),
            ("Channels", self.channels.to_string()),
            ("Length", format!("{:.3} s, {frames} frames", self.seconds())),
            (
                "Peak",
                if peak > 0.0 {
                    format!("{:.1} dB", 20.0 * peak.log10())
                } else {
                    "silent".to_owned()
                },
            ),
        ];
        let sharp = self.given.map_or(0.0, |given| given.key() - 69.0);
        match self.contour.root {
            Some(root) => rows.extend([
                (
                    "Pitch",
                    format!(
                        "{:.2} Hz, {}",
                        root.hertz.0,
                        note_name(Hertz::of_key(root.hertz.key() - sharp))
                    ),
                ),
                ("Period", format!("{:.3} samples", root.period.0)),
                ("Confidence", format!("{:.0} %", 100.0 * root.confidence)),
            ]),
            None => rows.push(("Pitch", "none: unpitched or too short".to_owned())),
        }
        rows.extend(self.key().map(|names| ("Likely key", names.join(" "))));
        rows.extend(self.sung.reference().map(|own| ("Tuning", format!("A4 = {:.1} Hz", own.0))));
        if let Some(info) = &self.sampler {
            rows.push(("Stored root", note_name(Hertz::of_key(info.key))));
            rows.extend(info.looped.iter().map(|looped| {
                (
                    "Stored loop",
                    format!("frames {} to {}", looped.start, looped.end.min(frames) - 1),
                )
            }));
        }
        rows.iter().map(|(name, value)| format!("{name:<12}{value}\n")).collect()
    }

    fn track(&self) -> String {
        let mut csv = String::from("seconds,frequency_hz,confidence\n");
        for (index, (period, mark)) in self.contour.periods().zip(&self.contour.marks).enumerate() {
            let seconds = (index * self.contour.hop) as f64 / self.rate;
            let hertz = period
                .map(|period| (period.hertz(self.rate).0 as f32).to_string())
                .unwrap_or_default();
            let _ = writeln!(csv, "{seconds:.6},{hertz},{:.3}", mark.confidence.max(0.0));
        }
        csv
    }
}

fn save_picture(args: &Args, path: &Path) -> Result<()> {
    let RecordedNote { sound, period, .. } = args.note.read(&args.path)?;
    let map = sound.phase_map(period);
    let picture =
        Picture::new(sound.loudest_channel(), &map, 0.0..sound.tone.frames() as f64, PICTURE_SIZE);
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, PICTURE_SIZE[0] as u32, PICTURE_SIZE[1] as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(&picture.rgb()))
        .map_err(Error::new)?;
    write_whole(path, &bytes)
}
