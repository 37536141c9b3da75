//! Separate Outputs: each voice on its own stem, and all of them adding up to the mix.

use crate::perform_on;
use untangle_engine::{Address, Engine, Event, Role, Setting, Setting::*};
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

const SEPARATE: (Setting, f32) = (SeparateOutputs, 1.0);
const CHOIR: [(Setting, f32); 4] =
    [(KeyScale, 1.0), (Harmony1Level, 80.0), (Harmony2Level, 80.0), (Harmony3Level, 80.0)];

/// Like `perform_on` in stereo. Returns the left channel of the main output and of each stem.
fn buses(input: &[f32], settings: &[(Setting, f32)], events: &[(f64, Event)]) -> Vec<Vec<f32>> {
    let (mut engine, _link) = Engine::new(Role::Effect, 2, RATE);
    settings.iter().for_each(|&(setting, plain)| engine.send(Event::Set(setting, plain)));
    let mut audio = vec![[input, &vec![0.0; engine.latency()]].concat(); 10];
    let (mut all, mut done) = (audio.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>(), 0);
    for &(seconds, event) in events {
        engine.process(&mut all, done..frames(seconds));
        engine.send(event);
        done = frames(seconds);
    }
    engine.process(&mut all, done..usize::MAX);
    audio.iter().step_by(2).map(|channel| channel[engine.latency()..].to_vec()).collect()
}

/// The key that each bus sounds between two times, or 0 for silence.
fn keys(buses: &[Vec<f32>], from: f64, to: f64) -> Vec<u8> {
    let key = |bus: &Vec<f32>| match between(bus, from, to) {
        sound if peak(sound) == 0.0 => 0,
        sound => (69.5 + 12.0 * (Spectrum::of(sound).strongest() / 440.0).log2()) as u8,
    };
    buses.iter().map(key).collect()
}

fn middle_c(seconds: f64) -> Vec<f32> {
    sine(up(440.0, -9.0), seconds)
}

#[test]
fn each_voice_leaves_the_main_output_for_its_own_and_the_dry_sound_stays() {
    let settings = [&CHOIR[..], &[SEPARATE, (Pitch, 1.0), (Mix, 70.0)]].concat();
    assert_eq!(keys(&buses(&middle_c(0.5), &settings, &[]), 0.2, 0.5), [60, 61, 65, 68, 49]);
    assert_eq!(keys(&buses(&middle_c(0.5), &CHOIR, &[]), 0.0, 0.5)[1..], [0; 4]);
}

#[test]
fn the_buses_add_up_to_the_mix_through_consonants_and_every_change() {
    let input =
        [between(&phrase(), 2.0, 3.0), &noise(0.2, 1), between(&phrase(), 3.0, 4.5)].concat();
    let changes = [
        (0.4, SeparateOutputs, 0.0),
        (0.6, SeparateOutputs, 1.0),
        (1.4, FmDepth, 2.0),
        (1.7, SeparateOutputs, 0.0),
        (1.9, SeparateOutputs, 1.0),
        (2.1, Freeze, 1.0),
        (2.5, Bypass, 1.0),
    ];
    let events = changes.map(|(seconds, setting, plain)| (seconds, Event::Set(setting, plain)));
    let more = [
        SEPARATE,
        (Formant, 100.0),
        (Spread, 70.0),
        (Mix, 80.0),
        (Output, -3.0),
        (FreezeMode, 1.0),
    ];
    let settings = [&CHOIR[..], &more].concat();
    let sum =
        buses(&input, &settings, &events).into_iter().reduce(|sum, bus| mixed(&sum, 1.0, &bus));
    // The same events come at the same times, but leave Separate Outputs off.
    let together = changes.map(|(seconds, setting, plain)| {
        (seconds, Event::Set(setting, if setting == SeparateOutputs { 0.0 } else { plain }))
    });
    let [mix, _] = perform_on(&input, &[&CHOIR[..], &more[1..]].concat(), &together);
    assert_at_most!(residue(&sum.unwrap(), &mix), -110.0);
    let [without_stems, _] = perform_on(&input, &settings, &events);
    assert_at_most!(residue(&without_stems, &mix), -110.0);
}

#[test]
fn a_voice_moves_to_its_stem_without_a_click() {
    let lead = &buses(&middle_c(0.6), &[], &[(0.301, Event::Set(SeparateOutputs, 1.0))])[1];
    assert_eq!(peak(between(lead, 0.0, 0.3)), 0.0);
    assert_at_most!(Spectrum::of(between(lead, 0.1, 0.5)).share(|hertz| hertz > 3e3), -55.0);
}

#[test]
fn the_backing_keys_are_dealt_to_the_harmony_outputs_from_the_top_down() {
    let press = |seconds, key| (seconds, Event::NoteOn(Address::new(0, key), 1.0));
    let events = [
        press(0.1, 64),
        press(0.1, 72),
        press(0.3, 76),
        (0.6, Event::NoteOff(Address::new(0, 64))),
        press(0.6, 55),
        (1.0, Event::Set(HarmonyMode, 0.0)),
        (1.0, Event::NoteOff(Address::default())),
    ];
    let played = buses(&middle_c(1.5), &[SEPARATE, (HarmonyMode, 1.0)], &events);
    assert_eq!(keys(&played, 0.15, 0.3), [0, 60, 72, 0, 64]);
    assert_eq!(keys(&played, 0.4, 0.6), [0, 60, 76, 72, 64]);
    assert_eq!(keys(&played, 0.8, 1.0), [0, 60, 76, 72, 55]);
    assert_eq!(keys(&played, 1.3, 1.5), [0, 60, 0, 0, 0]);

    let events = [press(0.1, 64), (0.3, Event::Set(HarmonyMode, 0.0))];
    let transposing = buses(&middle_c(0.7), &[SEPARATE, (HarmonyMode, 1.0)], &events);
    assert_eq!(keys(&transposing, 0.5, 0.7), [0, 64, 0, 0, 0], "the key is the lead's again");
}
