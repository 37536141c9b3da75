//! Plays mono sound through the live effect in blocks, as a host would, and takes its latency out.
//!
//!     render RATE [CHANGE[@SECONDS]]... < input.f32 > output.f32
//!
//! Both streams are raw little-endian `f32`, of the same length. A change is a setting, such as
//! `pitch=-12` or `freeze=on@1.5`, or a MIDI key, such as `press=64@0.5` or `lift=64@2`.

use std::error::Error;
use std::io::{Read, Write, stdin, stdout};
use untangle_engine::{Address, Engine, Event, Role, Setting};

/// The frames in a block: a usual size for live use.
const BLOCK: usize = 256;

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let mut arguments = std::env::args().skip(1);
    let rate: f64 = arguments.next().ok_or("usage: render RATE [CHANGE[@SECONDS]]...")?.parse()?;
    let mut changes = arguments
        .map(|text| change(&text, rate).map_err(|cause| format!("{text}: {cause}")))
        .collect::<Result<Vec<_>, _>>()?;
    changes.sort_by_key(|&(frame, _)| frame);

    let mut bytes = Vec::new();
    stdin().read_to_end(&mut bytes)?;
    let input = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
    let output: Vec<_> = render(input, rate, changes).iter().map(|x| x.to_le_bytes()).collect();
    Ok(stdout().write_all(output.as_flattened())?)
}

/// An event, and the frame of the input that it belongs with.
fn change(text: &str, rate: f64) -> Outcome<(usize, Event)> {
    let (text, seconds) = text.split_once('@').unwrap_or((text, "0"));
    let event = match text.split_once('=').ok_or("expected NAME=VALUE")? {
        ("press", key) => Event::NoteOn(Address::new(0, key.parse()?), 1.0),
        ("lift", key) => Event::NoteOff(Address::new(0, key.parse()?)),
        (name, value) => {
            let setting = Setting::named(name).ok_or("there is no such setting")?;
            Event::Set(setting, setting.spec().read_strictly(value)?)
        }
    };
    Ok(((seconds.parse::<f64>()? * rate).round() as usize, event))
}

fn render(mut sound: Vec<f32>, rate: f64, changes: Vec<(usize, Event)>) -> Vec<f32> {
    let (mut engine, mut tones) = Engine::new(Role::Effect, 1, rate);
    let mut changes = changes.into_iter().peekable();
    // A host learns the latency from the opening settings, before it plays.
    while let Some((_, event)) = changes.next_if(|&(frame, _)| frame == 0) {
        engine.send(event);
    }
    let latency = engine.latency();
    sound.resize(sound.len() + latency, 0.0);

    let mut at = 0;
    while at < sound.len() {
        while let Some((_, event)) = changes.next_if(|&(frame, _)| frame == at) {
            engine.send(event);
        }
        let next_change = changes.peek().map_or(usize::MAX, |&(frame, _)| frame);
        let end = (at + BLOCK).min(next_change).min(sound.len());
        engine.process(&mut [&mut sound], at..end);
        // This stands in for the plugin's worker, which a capture needs.
        while tones.poll().is_some() {}
        at = end;
    }
    sound.split_off(latency)
}
