//! `untangle play`.

use crate::options::{Input, Output, check_output, setting, within};
use crate::terminal::Progress;
use std::path::PathBuf;
use untangle_engine::{HIGHEST_RATE, Setting};
use untangle_files::{Analysed, Error, Performance, Result, Song};

/// The settings that mean nothing without an input.
const LIVE_ONLY: [Setting; 6] = [
    Setting::Source,
    Setting::Capture,
    Setting::Latency,
    Setting::Retrigger,
    Setting::Mix,
    Setting::Bypass,
];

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
    /// The WAV file to write
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The key that plays the tone as it is, such as C4 or 60 [default: its pitch]
    #[arg(long, value_name = "KEY", value_parser = setting(Setting::Root))]
    root: Option<f32>,
    /// Sets one of the plugin's parameters; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(Setting, f32)>,
    #[command(flatten)]
    input: Input,
    /// The output's sample rate [default: the tone's, or 48000 if that is not for listening]
    #[arg(long, value_name = "HZ", value_parser = within(1000.0, HIGHEST_RATE))]
    rate: Option<f64>,
    #[command(flatten)]
    format: Output,
}

pub fn run(args: &Args) -> Result<()> {
    check_output(&args.output, [args.tone.as_path(), &args.song])?;
    let song = Song::read(&args.song)?;
    let (audio, sampler) = args.input.read(&args.tone)?;
    let tone = Analysed::new(&audio.at_most_stereo());
    if tone.peak == 0.0 {
        return Err(Error::new("the sound is silent").in_file(&args.tone));
    }
    let given = args.root.or(args.set.iter().rfind(|set| set.0 == Setting::Root).map(|set| set.1));
    let heard = tone.contour.root.map(|root| root.hertz.key());
    let root = given.map(f64::from).or(heard).or(sampler.as_ref().map(|info| info.key));

    let mut settings = sampler
        .and_then(|info| info.loop_settings(tone.tone.frames()))
        .map_or(Vec::new(), Vec::from);
    settings.extend(&args.set);
    let own_rate = Some(tone.tone.rate()).filter(|rate| (8e3..=192e3).contains(rate));
    let rate = args.rate.or(own_rate).unwrap_or(48e3).round();
    let root = root.unwrap_or(Setting::Root.spec().default.into());
    let performance = Performance { tone: &tone, root, song: &song, settings: &settings, rate };
    let progress = Progress::new("Writing", &args.output);
    let written =
        performance.save(&args.output, args.format.depth(), |share| progress.check(share))?;
    progress.finish(&args.output, written);
    Ok(())
}

fn assignment(text: &str) -> std::result::Result<(Setting, f32), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, such as release=800")?;

    let playable = || Setting::ALL.iter().copied().filter(|setting| !LIVE_ONLY.contains(setting));
    let Some(found) = playable().find(|&setting| Setting::named(name) == Some(setting)) else {
        let names: Vec<String> = playable()
            .map(|setting| setting.spec().name.to_lowercase().replace(' ', "-"))
            .collect();
        return Err(format!("the names are {}", names.join(", ")));
    };
    Ok((found, setting(found)(value)?))
}
