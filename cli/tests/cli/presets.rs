//! Plays each factory preset in the live engine, on a take with hiss before and after it.

use untangle_engine::{Address, Engine, Event, Role, Setting};
use untangle_files::{Analysed, FactoryPreset, builtin_tone};
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

/// The seconds at which the take's note starts and ends, and at which the keys go down.
const START: f64 = 2.0;
const END: f64 = 4.0;
const PRESS: f64 = 2.5;

/// A scooped A3 with breath, whose pulses are as sharp as a voice's. It peaks at −2.5 dB.
fn take() -> Vec<f32> {
    let pitch = |t: f64| up(220.0, -3.0 * (1.0 - t / 0.12).max(0.0));
    let sung = mixed(&voice(END - START, pitch, &saw(12)), 0.01, &noise(END - START, 1));
    let gain = 10f64.powf(-2.5 / 20.0) / peak(&sung);
    in_a_room(
        &shaped(&sung, |t| gain * (t.min(END - START - t) / 0.02).min(1.0)),
        [START, 1.0],
        -66.0,
    )
}

fn play(name: &str, input: &[f32], keys: &[u8]) -> [Vec<f32>; 2] {
    let (mut engine, _link) = Engine::new(Role::Effect, 2, RATE);
    engine.play(Analysed::new(&builtin_tone()).tone);
    let settings = FactoryPreset::named(name).unwrap().preset().settings;
    let settings = settings.into_iter().chain([(Setting::AutoRoot, 1.0)]);
    settings.for_each(|(setting, plain)| engine.send(Event::Set(setting, plain)));
    let mut audio = [input.to_vec(), input.to_vec()];
    let mut channels = audio.each_mut().map(Vec::as_mut_slice);
    engine.process(&mut channels, 0..frames(PRESS));
    keys.iter().for_each(|&key| engine.send(Event::NoteOn(Address::new(0, key), 0.8)));
    engine.process(&mut channels, frames(PRESS)..usize::MAX);
    audio
}

#[test]
fn each_preset_sounds_what_it_says_and_does_not_clip() {
    // The keys that are pressed, and those that must be heard.
    let wanted = |name: &str| -> (&[u8], &[f64]) {
        match name {
            "Default" | "Doubler" | "Wide double" | "Slow motion" => (&[], &[57.0]),
            "Natural tuning" | "Hard tuning" | "Tone from noise" => (&[], &[57.0]),
            "Tune the strings" => (&[], &[57.0]),
            "Major to minor" => (&[], &[56.0]),
            "A third above" | "Twin guitars" => (&[], &[57.0, 60.0]),
            "Follow the keys" => (&[57, 61, 64], &[57.0, 61.0, 64.0]),
            "Follow the sidechain" => (&[], &[57.0, 60.0, 64.0]),
            "Trio" => (&[], &[52.0, 57.0, 60.0]),
            "Octaver" | "FM growl" => (&[], &[45.0, 57.0]),
            "Half step down" => (&[], &[56.0]),
            "Whole step down" => (&[], &[55.0]),
            "Baritone" => (&[], &[52.0]),
            "Capo" => (&[], &[60.0]),
            "Chord octaver" => (&[], &[45.0, 57.0]),
            "Twelve-string" => (&[], &[57.0, 69.0]),
            "Chord freeze" => (&[], &[57.0]),
            "Sub bass" => (&[], &[45.0]),
            "Backing keys" => (&[64], &[57.0, 64.0]),
            "Octaves" => (&[], &[45.0, 57.0, 69.0]),
            "Dive bomb" | "Freeze pedal" | "Half time" | "Reverse" => (&[], &[57.0]),
            "Octave jumps" => (&[], &[57.0, 69.0]),
            "Transpose a song" => (&[], &[55.0]),
            "Male to female" => (&[], &[66.0]),
            "Female to male" => (&[], &[48.0]),
            "Child" => (&[], &[68.0]),
            "Robot" => (&[], &[57.0]),
            "Giant" => (&[], &[50.0]),
            "Harmoniser" => (&[64], &[57.0, 61.0]),
            "Freeze pad" | "Endless sustain" | "Slow choir" => (&[60, 64, 67], &[60.0, 64.0, 67.0]),
            "Melody from MIDI" | "Scrub lead" | "FM bell" => (&[62], &[62.0]),
            _ => panic!("say what {name} must sound"),
        }
    };
    let input = take();
    for name in FactoryPreset::ALL.iter().map(|preset| preset.name) {
        let (pressed, heard) = wanted(name);
        let [left, right] = play(name, &input, pressed);
        assert_at_most!(peak(&left).max(peak(&right)), 1.0, "{name}");
        assert_at_most!(level(between(&left, 1.0, START)), -60.0, "{name}");
        let both = mixed(&left, 1.0, &right);
        let sounding =
            if name == "FM bell" { between(&both, 2.6, 3.2) } else { between(&both, 3.3, 3.9) };
        assert!(level(sounding) > -30.0, "{name} is too quiet");
        for key in heard {
            let is_near = |hertz: f64| (hertz / up(440.0, key - 69.0) - 1.0).abs() < 0.015;
            assert!(Spectrum::of(sounding).share(is_near) > -22.0, "{name} lacks key {key}");
        }
    }
}

#[test]
fn tone_from_noise_sounds_as_soon_as_the_noise_does() {
    let [output, _] = play("Tone from noise", &in_a_room(&noise(1.0, 2), [START, 0.0], -66.0), &[]);
    let sounding = between(&output, START + 0.2, START + 1.0);
    assert!(level(sounding) > -25.0);
    assert_at_most!(Spectrum::of(sounding).impurity(&[220.0]), -15.0);
}
