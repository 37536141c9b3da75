//! The engine's sound, against known right answers.

mod attacks;
mod chords;
mod field;
mod following;
mod formants;
mod harmony;
mod midi;
mod midi_out;
mod noise;
mod paper;
mod performing;
mod pitch;
mod real_time;
mod retuning;
mod rooms;
mod settings;
mod shape;
mod stage;
mod stems;
mod strikes;
mod tracker;

use untangle_engine::{Engine, Event, Role, Setting, Settings, Tick, Tone};
use untangle_testkit::RATE;
use untangle_testkit::signal::{frames, up};

fn hertz(key: impl Into<f64>) -> f64 {
    up(440.0, key.into() - 69.0)
}

/// Plays `input` with events at times in seconds, and takes the latency out of the result.
fn perform(input: &[f32], settings: &[(Setting, f32)], events: &[(f64, Event)]) -> Vec<f32> {
    let [output] = perform_on(input, settings, events);
    output
}

fn perform_on<const CHANNELS: usize>(
    input: &[f32],
    settings: &[(Setting, f32)],
    events: &[(f64, Event)],
) -> [Vec<f32>; CHANNELS] {
    let (mut engine, _link) = Engine::new(Role::Effect, CHANNELS, RATE);
    settings.iter().for_each(|&(setting, plain)| engine.send(Event::Set(setting, plain)));
    let mut audio = [(); CHANNELS].map(|()| [input, &vec![0.0; engine.latency()]].concat());
    let (mut channels, mut done) = (audio.each_mut().map(Vec::as_mut_slice), 0);
    for &(seconds, event) in events {
        engine.process(&mut channels, done..frames(seconds));
        engine.send(event);
        done = frames(seconds);
    }
    engine.process(&mut channels, done..usize::MAX);
    audio.map(|mut channel| channel.split_off(engine.latency()))
}

fn shift(input: &[f32], semitones: f64) -> Vec<f32> {
    perform(input, &[(Setting::Pitch, semitones as f32)], &[])
}

fn tone_of(channels: &[impl AsRef<[f32]>], rate: f64) -> Tone {
    Tone::new(channels, rate, Tick::audible(rate), &Settings::default())
}
