//! The built plugin, loaded as a CLAP host loads it.
//!
//! The library that Cargo builds beside these tests is the `.clap` file by another name, and in a
//! debug build it aborts if the audio thread allocates. `UNTANGLE_CLAP` names a bundle to use instead.

mod effect;
mod field_cases;
mod interface;
mod keys;
mod sampler;
mod state;
mod stress;

use untangle_testkit::daw::Format;
use untangle_testkit::host::{Action, Host, Setup, set};
use untangle_testkit::library;
use untangle_testkit::signal::{frames, silence};

fn start(setup: Setup, settings: &[(&'static str, &str)]) -> Host {
    let mut host = Host::load(&library(Format::Clap), setup);
    adjust(&mut host, settings);
    host
}

/// Makes settings before the transport starts.
fn adjust(host: &mut Host, settings: &[(&'static str, &str)]) {
    let script: Vec<_> = settings.iter().map(|&(name, text)| (0, set(name, text))).collect();
    host.play(&[vec![0.0], vec![0.0]], &script, || 1);
    host.reset();
}

fn effect(settings: &[(&'static str, &str)]) -> Host {
    start(Setup::EFFECT, settings)
}

/// Plays with actions at times in seconds, and takes the reported latency out, as a DAW does.
fn play_channels(host: &mut Host, input: &[Vec<f32>], script: &[(f64, Action)]) -> Vec<Vec<f32>> {
    let latency = host.latency();
    let input: Vec<_> =
        input.iter().map(|channel| [channel, &vec![0.0; latency][..]].concat()).collect();
    let script: Vec<_> =
        script.iter().map(|(seconds, action)| (frames(*seconds), action.clone())).collect();
    host.play(&input, &script, || 256).iter().map(|channel| channel[latency..].to_vec()).collect()
}

fn play(host: &mut Host, input: &[f32], script: &[(f64, Action)]) -> Vec<f32> {
    play_channels(host, &[input.to_vec()], script).remove(0)
}

/// The state of an effect that has captured `sound`.
fn captured(sound: &[f32]) -> Vec<u8> {
    // As a bounce, since the tests run faster than the worker polls.
    let mut host = start(Setup { offline: true, ..Setup::EFFECT }, &[("Capture", "On")]);
    play(
        &mut host,
        &[sound, &silence(0.05)].concat(),
        &[(sound.len() as f64 / 48e3, set("Capture", "Off"))],
    );
    adjust(&mut host, &[("Source", "Tone"), ("Gate", "On")]);
    host.save()
}

/// A sampler whose tone is `sound`.
fn sampler(sound: &[f32], settings: &[(&'static str, &str)]) -> Host {
    let mut host = start(Setup::SAMPLER, &[]);
    assert!(host.restore(&captured(sound)));
    adjust(&mut host, settings);
    host
}
