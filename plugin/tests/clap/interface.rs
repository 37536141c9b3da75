//! What users' projects depend on. A failure here is a broken promise, not a test to update.

use crate::{effect, start};
use nice_plug::prelude::Vst3Plugin;
use untangle_plugin::{Effect, Multi, Sampler};
use untangle_testkit::host::{Host, Setup};

/// Each parameter's number, name, group, flags and default, and what it shows along its range.
fn describe(host: &mut Host) -> String {
    let parameters = host.parameters.clone();
    let line = |(index, parameter): (usize, untangle_testkit::host::Parameter)| {
        let steps = if (2.0..4.0).contains(&parameter.top) { parameter.top as u8 } else { 4 };
        let mut values: Vec<String> = (0..=steps)
            .map(|step| host.show(index, Some(parameter.top * f64::from(step) / f64::from(steps))))
            .collect();
        values.dedup();
        // The mark of a list only changes how a host draws the parameter. `hosts.rs` tests it.
        let flags = parameter.flags.bits() & !clap_sys::ext::params::CLAP_PARAM_IS_ENUM;
        let default = host.show(index, Some(parameter.default));
        format!(
            "{} | {} | {} | {flags:#x} | {default} | {}\n",
            parameter.id,
            parameter.name,
            parameter.module,
            values.join("; ")
        )
    };
    parameters.into_iter().enumerate().map(line).collect()
}

fn multi() -> Host {
    start(Setup { plugin: untangle_testkit::daw::Plugin::Multi, ..Setup::SAMPLER }, &[])
}

#[test]
fn the_plugins_keep_their_ids_and_their_order() {
    assert_eq!(
        [effect(&[]).id.as_str(), &start(Setup::SAMPLER, &[]).id, &multi().id],
        ["audio.untangle.effect", "audio.untangle.sampler", "audio.untangle.multi"]
    );
    assert_eq!(
        [&Effect::VST3_CLASS_ID, &Sampler::VST3_CLASS_ID, &Multi::VST3_CLASS_ID],
        [b"UntangleEffect01", b"UntangleSampler1", b"UntangleMulti001"]
    );
}

#[test]
fn the_parameters_keep_their_ids_ranges_and_orders() {
    let pinned = include_str!("../fixtures/parameters.txt");
    let (effect, sampler) = (describe(&mut effect(&[])), describe(&mut start(Setup::SAMPLER, &[])));
    // New parameters may follow the pinned ones.
    for ((pinned, effect), sampler) in pinned
        .lines()
        .zip(effect.lines().chain(["missing"]))
        .zip(sampler.lines().chain(["missing"]))
    {
        assert_eq!(effect, pinned);
        let as_instrument = match pinned.split(" | ").nth(1) {
            Some("Source") => pinned.replace("| Live |", "| Tone |"),
            Some("Gate") => pinned.replace("| Off |", "| On |"),
            _ => pinned.to_owned(),
        };
        assert_eq!(sampler, as_instrument);
    }
}

#[test]
fn multi_has_its_own_parameters_among_the_effects() {
    let mut pinned: Vec<_> = include_str!("../fixtures/parameters.txt").lines().collect();
    let routing = pinned.iter().position(|line| line.contains("| From Key |")).unwrap();
    pinned.splice(routing..routing, include_str!("../fixtures/multi-parameters.txt").lines());
    let multi = describe(&mut multi());
    for (pinned, multi) in pinned.into_iter().zip(multi.lines().chain(["missing"])) {
        assert_eq!(multi, pinned);
    }
}

#[test]
fn the_parameters_keep_the_names_that_states_store() {
    let names = |state: &[u8]| {
        serde_json::from_slice::<serde_json::Value>(&state[8..]).unwrap()["params"]
            .as_object()
            .unwrap()
            .clone()
    };
    let first = names(include_bytes!("../fixtures/state-1.bin"));
    let now = names(&effect(&[]).save());
    assert_eq!(first.keys().find(|name| !now.contains_key(*name)), None);
}
