use crate::{adjust, captured, effect, play, sampler, start};
use serde_json::{Value, json};
use untangle_testkit::host::Action::{Off, On};
use untangle_testkit::host::{Host, Setup, set};
use untangle_testkit::{assert_at_most, damaged, measure::*, mutations, signal::*};

/// The framework's CLAP state is JSON after its length.
fn parse(state: &[u8]) -> Value {
    serde_json::from_slice(&state[8..]).unwrap()
}

fn edited(state: &[u8], edit: impl FnOnce(&mut Value)) -> Vec<u8> {
    let mut value = parse(state);
    edit(&mut value);
    let text = value.to_string();
    [&(text.len() as u64).to_le_bytes(), text.as_bytes()].concat()
}

fn pitch_of_c4(host: &mut Host) -> f64 {
    // The tests run faster than the worker, and saving waits for it.
    host.save();
    host.reset();
    Spectrum::of(between(&play(host, &silence(0.6), &[(0.0, On(60, 1.0))]), 0.1, 0.6)).strongest()
}

/// Each was saved by the first version that wrote its format, and is never written again.
#[test]
fn every_saved_state_fixture_still_opens_whole() {
    let state = include_bytes!("../fixtures/state-1.bin");
    for setup in [Setup::EFFECT, Setup::SAMPLER] {
        let mut host = start(setup, &[]);
        assert!(host.restore(state));
        for (name, shown) in [
            ("Pitch", "7.00 st (1.498x)"),
            ("Loop", "Sine"),
            ("Root", "A3"),
            ("Release", "700 ms"),
            ("MPE", "On"),
        ] {
            assert_eq!(host.show(host.index(name), None), shown);
        }
        assert_eq!(parse(&host.save())["fields"], parse(state)["fields"]);
        adjust(&mut host, &[("Pitch", "0"), ("Loop", "Off")]);
        assert_at_most!(
            residue(&play(&mut host, &silence(0.1), &[(0.0, On(57, 1.0))]), &tone(220.0, 0.1)),
            -120.0
        );
    }
}

#[test]
fn a_chromatic_harmony_from_before_steps_were_major_keeps_its_semitones() {
    let now = effect(&[("Harmony 1 Level", "100"), ("Lead Level", "0")]).save();
    let old = edited(&now, |state| {
        let params = state["params"].as_object_mut().unwrap();
        params.retain(|id, _| !["from_scale", "polyphony"].contains(&id.as_str()));
    });
    for (state, semitones, polyphony) in [(old, 2.0, "Off"), (now, 4.0, "Auto")] {
        let mut host = effect(&[]);
        assert!(host.restore(&state));
        // The upgrade must not be made again when the project is next opened.
        let saved = host.save();
        assert!(host.restore(&saved));
        let output = play(&mut host, &tone(220.0, 0.6), &[]);
        assert_at_most!(
            Spectrum::of(between(&output, 0.2, 0.6)).cents_off(up(220.0, semitones)),
            1.0
        );
        assert_eq!(host.show(host.index("Polyphony"), None), polyphony);
    }
}

#[test]
fn a_tone_is_stored_to_the_bit_and_compactly() {
    let sound = mixed(&tone(220.0, 1.0), 0.01, &noise(1.0, 1));
    let output =
        play(&mut sampler(&sound, &[("Loop", "Off")]), &silence(1.0), &[(0.0, On(60, 1.0))]);
    assert!(output == sound);
    assert_at_most!(captured(&sound).len() as f64 / sound.len() as f64, 5.0);
    let empty = parse(&effect(&[]).save());
    assert_at_most!(empty["fields"].to_string().len() as f64, 100.0);
}

#[test]
fn a_state_without_a_tone_clears_it() {
    let mut host = sampler(&tone(150.0, 0.5), &[("MIDI Mode", "Transpose")]);
    let empty = start(Setup::SAMPLER, &[]).save();
    assert!(host.restore(&edited(&empty, |state| state["fields"] = json!({}))));
    assert_eq!(parse(&host.save())["fields"]["tone"], "");
    assert_eq!(pitch_of_c4(&mut host), pitch_of_c4(&mut start(Setup::SAMPLER, &[])));
}

#[test]
fn damaged_truncated_or_newer_state_leaves_the_tone_alone() {
    let (mut host, other) = (sampler(&tone(150.0, 0.5), &[]), captured(&tone(400.0, 0.1)));
    let text = parse(&other)["fields"]["tone"].as_str().unwrap().to_owned();
    let flipped = format!(
        "{}{}{}",
        &text[..900],
        if &text[900..901] == "A" { "B" } else { "A" },
        &text[901..]
    );
    for bad in
        [&text[..text.len() / 8 * 4 + 2], &flipped, &text.replacen('1', "2", 1), "1:", "nonsense"]
    {
        host.restore(&edited(&other, |state| state["fields"]["tone"] = json!(bad)));
        assert_at_most!((pitch_of_c4(&mut host) - 150.0).abs(), 0.05, "{bad:.20}");
    }
    for length in [0, 5, 8, 100, other.len() - 1] {
        assert!(!host.restore(&other[..length]));
    }
    assert_at_most!((pitch_of_c4(&mut host) - 150.0).abs(), 0.05);
}

#[test]
fn no_damage_to_a_state_stops_the_sound() {
    let count = mutations(300);
    let (mut host, whole) = (effect(&[]), captured(&tone(1000.0, 0.015)));
    let mut opened = 0;
    for mut random in (0..count).map(fastrand::Rng::with_seed) {
        opened += u64::from(host.restore(&damaged(&mut random, &whole)));
        let output = play(&mut host, &tone(200.0, 0.01), &[(0.0, On(60, 1.0)), (0.005, Off(None))]);
        assert!(output.iter().all(|x| x.is_finite()));
    }
    assert!((1..count).contains(&opened), "{opened} of {count} were opened");
    assert!(host.restore(&captured(&tone(150.0, 0.5))));
    assert_at_most!((pitch_of_c4(&mut host) - 150.0).abs(), 0.05);
}

#[test]
fn a_project_saved_during_a_capture_does_not_record_over_its_tone() {
    let mut host = effect(&[]);
    let capturing = |state: &mut Value| state["params"]["capture"] = json!({ "bool": true });
    assert!(host.restore(&edited(&captured(&tone(150.0, 0.5)), capturing)));
    assert_eq!(host.show(host.index("Capture"), None), "On");
    let (on, off) = (set("Capture", "On"), set("Capture", "Off"));
    play(&mut host, &tone(200.0, 0.6), &[(0.5, off.clone())]);
    assert_at_most!((pitch_of_c4(&mut host) - 150.0).abs(), 0.05);
    play(&mut host, &tone(200.0, 0.6), &[(0.0, on), (0.5, off)]);
    assert_at_most!((pitch_of_c4(&mut host) - 200.0).abs(), 0.05);
}

#[test]
fn a_newer_versions_tone_survives_being_opened_and_saved() {
    let mut host = effect(&[]);
    let newer = edited(&host.save(), |state| state["fields"]["tone"] = json!("2:from the future"));
    assert!(host.restore(&newer));
    assert_eq!(parse(&host.save())["fields"]["tone"], "2:from the future");
}

#[test]
fn values_are_brought_into_range_and_missing_ones_take_their_defaults() {
    let mut host = effect(&[("Mix", "10")]);
    let wild =
        json!({ "pitch": { "f32": 1e9 }, "voices": { "i32": -4 }, "quality": { "i32": 77 } });
    let state = edited(&host.save(), |state| state["params"] = wild);
    assert!(host.restore(&state));
    for (name, shown) in
        [("Pitch", "48.00 st (16.000x)"), ("Voices", "1"), ("Quality", "High"), ("Mix", "100.0 %")]
    {
        assert_eq!(host.show(host.index(name), None), shown);
    }
}
