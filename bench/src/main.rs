//! The benchmark program. With no arguments it prints the tables of CPU time, latency and memory;
//! `headline` prints only the first two, and `plugin` those that are measured through a CLAP bundle.
//!
//! The other commands let the Python scripts, such as `quality.py`, run Untangle. `shift`, `notes`
//! and `track` read raw mono floats from standard input, and write raw floats to standard output.

mod captures;
mod cost;
mod dropouts;
mod performance;
mod race;
mod shifters;

use anyhow::{Context, Result, bail};
use std::io::{Read, Write};
use untangle_engine::{Address, Engine, Event, Role, Sent, Setting, Settings, Tick, Tone};
use untangle_files::{Contour, Curve, Decoder, Depth, HeardNote, Overview, Shift, ShiftJob};

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => cost::report(false),
        ["headline"] => cost::report(true),
        ["plugin", bundle, count] => {
            dropouts::report(bundle.as_ref(), count.parse()?);
            captures::report(bundle.as_ref())?;
        }
        ["shift", rate, settings @ ..] => write(shift(read()?, rate.parse()?, settings)?)?,
        ["notes", rate, settings @ ..] => write(notes(read()?, rate.parse()?, settings)?)?,
        ["transcribe", input] => write(transcribe(input.as_ref())?)?,
        ["track", rate] => write(track(&read()?, rate.parse()?))?,
        ["file", input, output, semitones] => shift_file(input, output, semitones.parse()?)?,
        _ => bail!(
            "usage: untangle-bench [headline | plugin BUNDLE COUNT | shift RATE [NAME=VALUE | KEY]... | notes RATE [NAME=VALUE]... | transcribe IN | track RATE | file IN OUT PITCH]"
        ),
    }
    Ok(())
}

/// A mono effect. Each of `settings` is either `NAME=VALUE` or the number of a MIDI key to hold down.
fn effect(rate: f64, settings: &[&str]) -> Result<Engine> {
    let (mut engine, _link) = Engine::new(Role::Effect, 1, rate);
    for (name, value) in settings.iter().filter_map(|setting| setting.split_once('=')) {
        let setting = Setting::named(name).context("no such setting")?;
        engine.send(Event::Set(setting, setting.spec().read(value).context("no such value")?));
    }
    for key in settings.iter().filter_map(|word| word.parse().ok()) {
        engine.send(Event::NoteOn(Address::new(0, key), 1.0));
    }
    Ok(engine)
}

/// Runs the live effect, and removes its reported latency.
fn shift(mut audio: Vec<f32>, rate: f64, settings: &[&str]) -> Result<Vec<f32>> {
    let mut engine = effect(rate, settings)?;
    audio.resize(audio.len() + engine.latency(), 0.0);
    engine.process(&mut [&mut audio], 0..usize::MAX);
    Ok(audio.split_off(engine.latency()))
}

/// Runs MIDI Out. Returns two numbers for each note: the second of the stream at which it was sent, with
/// no allowance for the latency, and its key.
fn notes(mut audio: Vec<f32>, rate: f64, settings: &[&str]) -> Result<Vec<f32>> {
    let mut engine = effect(rate, &[settings, &["midi-out=notes"]].concat())?;
    let (mut notes, mut done) = (Vec::new(), 0);
    for block in audio.chunks_mut(shifters::BLOCK_FRAMES) {
        done += block.len();
        engine.process(&mut [block], 0..usize::MAX);
        while let Some(Sent { ago, event }) = engine.take_midi() {
            if let Event::NoteOn(Address { key: Some(key), .. }, _) = event {
                notes.extend([((done - ago) as f64 / rate) as f32, key.into()]);
            }
        }
    }
    Ok(notes)
}

/// Finds a file's notes as `untangle analyze --midi` does. Returns each one's start in seconds, and its key.
fn transcribe(path: &std::path::Path) -> Result<Vec<f32>> {
    let open = || Decoder::open(path, None);
    let overview = Overview::of_file(&mut open()?, |_, _| Ok(()))?;
    let contour = Contour::of_file(&mut open()?, &overview, |_| ())?;
    let (reference, shortest) = (untangle_core::Hertz(440.0), HeardNote::SHORTEST_SECONDS);
    let notes = contour.transcribe(&mut open()?, &overview, reference, shortest, |_| ())?;
    Ok(notes.iter().flat_map(|note| [note.seconds.start as f32, note.key.round() as f32]).collect())
}

/// Shifts a file as `untangle shift --pitch` does.
fn shift_file(input: &str, output: &str, semitones: f64) -> Result<()> {
    let shift = Shift { pitch: Curve::constant(semitones), ..Shift::default() };
    ShiftJob::new(&shift, input.as_ref(), |_| ())?.run(
        output.as_ref(),
        &[],
        Depth::Float,
        |_| Ok(()),
    )?;
    Ok(())
}

/// Runs the live pitch tracker, without the corrections that offline analysis makes. Returns two
/// numbers for each estimate: its time in seconds, and its pitch in hertz or 0 if it is unpitched.
fn track(audio: &[f32], rate: f64) -> Vec<f32> {
    let tone = Tone::new(&[audio], rate, Tick::audible(rate), &Settings::default());
    let marks = tone.marks().iter().enumerate();
    marks
        .flat_map(|(index, mark)| {
            [
                (index * tone.hop()) as f32 / rate as f32,
                f32::from(mark.is_pitched()) * rate as f32 / mark.period,
            ]
        })
        .collect()
}

fn read() -> Result<Vec<f32>> {
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes)?;
    Ok(bytes.as_chunks().0.iter().copied().map(f32::from_ne_bytes).collect())
}

fn write(values: Vec<f32>) -> Result<()> {
    Ok(std::io::stdout()
        .write_all(&values.into_iter().flat_map(f32::to_ne_bytes).collect::<Vec<_>>())?)
}
