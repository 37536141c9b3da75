//! Plays sound through the live effect in blocks, as a host would, and takes its latency out.
//!
//!     render RATE CHANNELS [tone] [CHANGE[@SECONDS]]... < input.f32 > output.f32
//!
//! Both streams are raw little-endian `f32`, one whole channel after the other. With `tone`, the input is
//! loaded as the stored tone too. A change is a setting, such as `pitch=-12` or `freeze=on@1.5`, or a MIDI
//! key, such as `press=64@0.5` or `lift=64@2`.

use std::error::Error;
use std::io::{Read, Write, stdin, stdout};
use untangle_engine::{Address, Engine, Event, Role, Setting, Settings};
use untangle_files::{Analysed, Audio, Take};

/// The frames in a block: a usual size for live use.
const BLOCK: usize = 256;

const USAGE: &str = "usage: render RATE CHANNELS [tone] [CHANGE[@SECONDS]]...";

type Outcome<T> = Result<T, Box<dyn Error>>;

/// An event, and the frame of the input that it belongs with.
struct Change {
    frame: usize,
    event: Event,
}

fn main() -> Outcome<()> {
    let mut arguments = std::env::args().skip(1).peekable();
    let rate: f64 = arguments.next().ok_or(USAGE)?.parse()?;
    let count: std::num::NonZeroUsize = arguments.next().ok_or(USAGE)?.parse()?;
    let is_tone = arguments.next_if_eq("tone").is_some();
    let mut changes = arguments
        .map(|text| change(&text, rate).map_err(|cause| format!("{text}: {cause}")))
        .collect::<Result<Vec<_>, _>>()?;
    changes.sort_by_key(|change| change.frame);

    let mut bytes = Vec::new();
    stdin().read_to_end(&mut bytes)?;
    let samples: Vec<f32> = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
    let channels = samples.chunks_exact((samples.len() / count).max(1)).map(Vec::from).collect();
    let output = render(Audio { rate, channels }, is_tone, changes);
    let output: Vec<_> = output.iter().map(|x| x.to_le_bytes()).collect();
    Ok(stdout().write_all(output.as_flattened())?)
}

fn change(text: &str, rate: f64) -> Outcome<Change> {
    let (text, seconds) = text.split_once('@').unwrap_or((text, "0"));
    let event = match text.split_once('=').ok_or("expected NAME=VALUE")? {
        ("press", key) => Event::NoteOn(Address::new(0, key.parse()?), 1.0),
        ("lift", key) => Event::NoteOff(Address::new(0, key.parse()?)),
        (name, value) => {
            let setting = Setting::named(name).ok_or("there is no such setting")?;
            Event::Set(setting, setting.spec().read_strictly(value)?)
        }
    };
    Ok(Change { frame: (seconds.parse::<f64>()? * rate).round() as usize, event })
}

fn render(mut sound: Audio, is_tone: bool, changes: Vec<Change>) -> Vec<f32> {
    let (mut engine, mut link) = Engine::new(Role::Effect, sound.channels.len(), sound.rate);
    if is_tone {
        engine.play(Analysed::new(&sound).tone);
    }
    let (mut take, mut changes) = (Take::new(&link), changes.into_iter().peekable());
    // A host learns the latency from the opening settings, before it plays.
    while let Some(change) = changes.next_if(|change| change.frame == 0) {
        engine.send(change.event);
    }
    let latency = engine.latency();
    let (frames, mut at) = (sound.frames() + latency, 0);
    sound.channels.iter_mut().for_each(|channel| channel.resize(frames, 0.0));
    let mut channels: Vec<_> = sound.channels.iter_mut().map(Vec::as_mut_slice).collect();

    while at < frames {
        while let Some(change) = changes.next_if(|change| change.frame == at) {
            engine.send(change.event);
        }
        let next_change = changes.peek().map_or(usize::MAX, |change| change.frame);
        let end = (at + BLOCK).min(next_change).min(frames);
        engine.process(&mut channels, at..end);
        // This stands in for the plugin's worker, which a capture needs.
        if let Some(note) = take.gather(&mut link).and_then(|it| it.trimmed(&Settings::default())) {
            engine.play(Analysed::new(&note).tone);
        }
        at = end;
    }
    channels.iter().flat_map(|channel| &channel[latency..]).copied().collect()
}
