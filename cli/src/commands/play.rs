//! `untangle play`: renders a MIDI file to audio, with a recorded note as the instrument.

use crate::options::{Input, setting, within};
use crate::outputs::Output;
use crate::sound::{Assignment, Choice, assignment};
use crate::terminal::{self, Progress};
use crate::unused;
use std::path::PathBuf;
use untangle_engine::{Event, HIGHEST_RATE, Setting, Venue};
use untangle_files::{Analysed, Error, Performance, Result, Song};

const PLACES: [Setting; 3] = [Setting::Position, Setting::LoopStart, Setting::LoopEnd];

const EXAMPLES: &str = "\
The tone is tuned to the keys by its own pitch, and sustains in a zig-zag loop.

Examples:
  untangle play cello.flac song.mid song.wav
  untangle play voice.wav song.mid choir.wav --set formant=100 --set release=800
  untangle play bat.wav song.mid bats.wav --root C7 --rate 48000";

/// Plays a standard MIDI file with a recorded note
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The recording of one note
    tone: PathBuf,
    /// The standard MIDI file
    #[arg(value_name = "SONG.mid")]
    song: PathBuf,
    /// The WAV or FLAC file to write
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The key that plays the tone as it is, such as C4 or 60 [default: its pitch]
    #[arg(long, value_name = "KEY", value_parser = setting(Setting::Root))]
    root: Option<f32>,
    /// Sets one of the plugin's parameters; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment(is_playable))]
    set: Vec<Assignment>,
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    input: Input,
    /// The output's sample rate [default: the tone's, or 48000 if that is not for listening]
    #[arg(long, value_name = "HZ", value_parser = within(1000.0, HIGHEST_RATE))]
    rate: Option<f64>,
    #[command(flatten)]
    format: Output,
}

pub fn run(args: &Args) -> Result<()> {
    let inputs: Vec<_> = args.choice.files().chain([&*args.tone, &args.song]).collect();
    args.format.check(&args.output, &inputs)?;
    let rooted =
        args.root.iter().flat_map(|&root| [(Setting::Root, root), (Setting::AutoRoot, 0.0)]);
    let given: Vec<_> = args.set.iter().copied().chain(rooted).collect();
    let mut sound = args.choice.read(|(setting, _)| is_playable(setting), &given)?;
    let mut song = Song::read(&args.song)?;
    let drums = if sound.is(Setting::Mpe, true) { 0 } else { song.remove_drums() };
    let notice = format_args!("channel 10 is for drums, and is left out; its notes: {drums}");
    terminal::warn((drums > 0).then(|| Error::new(notice).in_file(&args.song)));
    let (audio, sampler) = args.input.read(&args.tone)?;
    let mut tone = Analysed::new(&audio.at_most_stereo());
    if tone.peak == 0.0 {
        return Err(Error::new("the sound is silent").in_file(&args.tone));
    }
    let mut settings = sampler
        .as_ref()
        .and_then(|info| info.loop_settings(tone.tone.frames()))
        .map_or(Vec::new(), Vec::from);
    // These three are shares of the whole file, so it is left whole if any of them is given.
    let is_placed = PLACES.iter().any(|&setting| sound.given(setting).is_some());
    if let Some(note) = tone.without_wait().filter(|_| settings.is_empty() && !is_placed) {
        tone = Analysed::new(&note);
        settings.extend(tone.steady_loop());
    }

    let (given, heard) = (sound.given(Setting::Root), tone.contour.root.map(|it| it.hertz.key()));
    let root = given.map(f64::from).or(heard).or(sampler.as_ref().map(|info| info.key));
    if given.is_none() && heard.is_some() {
        // Auto Root knows of Reference and of Correction, and so keeps each key in tune with them.
        sound.settings.insert(0, (Setting::AutoRoot, 1.0));
    }
    unused::warn_for_play(&sound, &song, tone.tone.channels(), heard.is_some());
    settings.extend(&sound.settings);
    let pedals = sound.pedals.iter().filter(|mapping| is_playable(mapping.0));
    song.events
        .splice(0..0, pedals.map(|&(setting, pedal)| (0.0, Event::Map(setting, Some(pedal)))));
    let own_rate = Some(tone.tone.rate()).filter(|rate| (8e3..=192e3).contains(rate));
    let rate = args.rate.or(own_rate).unwrap_or(48e3).round();
    let root = root.unwrap_or(Setting::Root.spec().default.into());
    let tuning = sound.tuning.as_ref();
    let performance =
        Performance { tone: &tone, root, song: &song, settings: &settings, tuning, rate };
    let progress = Progress::new("Writing", &args.output);
    let written =
        performance.save(&args.output, args.format.depth(), |share| progress.tell(share))?;
    progress.finish(&args.output, written);
    Ok(())
}

fn is_playable(setting: Setting) -> bool {
    Venue::Song.has(setting)
}
