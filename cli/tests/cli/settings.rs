//! Tests `untangle shift` with the plugin's presets and parameters, and with folders and pipes.

use crate::TestDir;
use untangle_engine::{Engine, Event, Role, Setting};
use untangle_files::FactoryPreset;
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

fn steady(sound: &[f32]) -> Spectrum {
    Spectrum::of(between(sound, 0.4, 0.9))
}

#[test]
fn a_preset_is_changed_by_set_and_that_by_an_option() {
    let dir = TestDir::with(&tone(up(220.0, 0.3), 1.0));
    dir.put("mine.untangle", "Untangle preset 1\nPitch = 3\nCorrection = 100");
    dir.put("seven.scl", "Seven equal steps\n1\n171.428571");
    dir.put("a.kbm", "0\n0\n127\n60\n60\n226.0\n0");
    for (options, hertz) in [
        ("--preset hard-tuning", 220.0),
        ("--preset hard-tuning --set reference=446", 223.0),
        ("--preset hard-tuning --set key=B --set scale=major", up(220.0, 1.0)),
        ("--preset hard-tuning --scl seven.scl --kbm a.kbm", 226.0),
        ("--preset mine.untangle", up(220.0, 3.0)),
        ("--preset mine.untangle --set pitch=5", up(220.0, 5.0)),
        ("--pitch 7 --preset mine.untangle --set pitch=5", up(220.0, 7.0)),
    ] {
        let output = dir.render(&format!("shift in.wav out.wav {options}"));
        assert_at_most!(steady(&output).cents_off(hertz), 0.5, "{options}");
    }
}

#[test]
fn mix_output_position_and_speed_are_the_plugins() {
    let input = shaped(&tone(220.0, 1.0), |t| 1.0 - t);
    let dir = TestDir::with(&input);
    let render = |options: &str| dir.render(&format!("shift in.wav out.wav {options}"));
    let wanted = shaped(&mixed(&render("--pitch 7"), 3.0, &input), |_| 0.25 * 10f64.powf(-0.3));
    assert_at_most!(residue(&render("--pitch 7 --set mix=25 --set output=-6"), &wanted), -120.0);
    assert_at_most!(residue(&render("--pitch 7 --set bypass=on"), &input), -120.0);
    let late = [&silence(0.2)[..], &input].concat();
    assert_at_most!(residue(&render("--set position=10"), &late), -60.0);
    assert_eq!(render("--set speed=0.5"), render("--speed 0.5"));
    let manual = render("--speed 0.5 --set period=manual --set manual-frequency=300");
    assert_eq!(manual, render("--speed 0.5 --frequency 300"));
}

#[test]
fn a_panned_harmony_makes_a_mono_take_stereo() {
    let dir = TestDir::with(&tone(220.0, 1.0));
    let line = "shift in.wav out.wav --set scale=major --set harmony-1-level=100";
    dir.run(line);
    assert_eq!(dir.read("out.wav").1.len(), 1);
    dir.run(&format!("{line} -f --set harmony-1-pan=100 --set lead-level=0"));
    let [left, right] = &dir.read("out.wav").1[..] else { panic!("it is not stereo") };
    assert_at_most!(peak(between(left, 0.1, 1.0)), 1e-4);
    assert_at_most!(steady(right).cents_off(up(220.0, 3.0)), 0.5);
}

#[test]
fn a_folder_gives_what_each_of_its_takes_would() {
    let dir = TestDir::new();
    std::fs::create_dir(dir.path("takes")).unwrap();
    dir.put("takes/lyrics.txt", "La la la");
    for take in 0..5u8 {
        dir.write(&format!("takes/{take}.wav"), 48_000, &[&tone(200.0 + f64::from(take), 0.3)]);
    }
    assert!(
        dir.complaint("shift takes out/ --preset trio --set key=C", 0)
            .contains("lyrics.txt: not a sound")
    );
    for take in 0..5 {
        dir.run(&format!("shift takes/{take}.wav one.wav -f --preset trio --set key=C"));
        assert!(dir.bytes("one.wav") == dir.bytes(&format!("out/{take}.wav")), "take {take}");
    }
}

#[test]
fn a_presets_settings_that_a_file_cannot_have_are_named() {
    let said =
        TestDir::with(&tone(220.0, 0.1)).complaint("shift in.wav out.wav --preset freeze-pad", 0);
    assert!(said.contains("do nothing here") && said.contains("freeze"), "{said}");
}

#[test]
fn a_pipe_gives_what_a_file_does() {
    let dir = TestDir::with(&tone(220.0, 6.0));
    dir.run("shift in.wav out.wav --pitch 3");
    let input = std::fs::File::open(dir.path("in.wav")).unwrap();
    let piped = dir.command("shift - - --pitch 3").stdin(input).output().unwrap();
    assert!(piped.stdout == dir.bytes("out.wav") && piped.stderr.is_empty());
}

/// The live engine's output for a factory preset and some more settings, without its latency.
fn in_the_plugin(input: &[f32], preset: &str, more: &[(Setting, f32)]) -> Vec<f32> {
    let (mut engine, _link) = Engine::new(Role::Effect, 1, RATE);
    let preset = FactoryPreset::named(preset).unwrap().preset();
    preset.settings.iter().chain(more).for_each(|&(it, plain)| engine.send(Event::Set(it, plain)));
    let mut audio = [input, &vec![0.0; engine.latency()]].concat();
    engine.process(&mut [&mut audio], 0..usize::MAX);
    audio.split_off(engine.latency())
}

#[test]
fn a_sound_that_is_coloured_by_its_phase_is_the_plugins_own() {
    let line = &phrase()[48_000..168_000];
    for preset in ["octaver", "fm-growl"] {
        let output = TestDir::with(line).render(&format!("shift in.wav out.wav --preset {preset}"));
        assert!(output == in_the_plugin(line, preset, &[]), "{preset}");
    }
}

#[test]
fn a_harmony_glides_as_in_the_plugin() {
    use Setting::{Glide, Harmony1Level, KeyScale, LeadLevel};
    let line = voice(1.2, |t| up(440.0, if t < 0.5 { -9.0 } else { -7.0 }), &saw(1));
    let settings = [(KeyScale, 1.0), (LeadLevel, 0.0), (Harmony1Level, 100.0), (Glide, 600.0)];
    let options = "--set scale=major --set lead-level=0 --set harmony-1-level=100 --set glide=600";
    let output = TestDir::with(&line).render(&format!("shift in.wav out.wav {options}"));
    let half_way = |sound: &[f32]| Spectrum::of(between(sound, 0.75, 0.85));
    assert!(half_way(&output).cents_off(up(440.0, -4.0)) > 30.0, "it is on its note already");
    assert_at_most!(
        half_way(&output)
            .cents_off(half_way(&in_the_plugin(&line, "default", &settings)).strongest()),
        3.0
    );
}

#[test]
fn a_chord_in_a_file_is_shifted_and_slowed_by_its_partials() {
    let dir = TestDir::with(&chord(&[50, 57, 62, 65], 2.0));
    let wanted: Vec<f64> = partials(&[50, 57, 62, 65]).iter().map(|&it| up(it, 7.0)).collect();
    for options in ["on", "auto", "on --speed 0.5", "on --speed -1"] {
        let output = dir.render(&format!("shift in.wav out.wav --pitch 7 --polyphony {options}"));
        let is_stray = |hertz: f64| wanted.iter().all(|it| (hertz - it).abs() > 5.0);
        assert_at_most!(
            Spectrum::of(between(&output, 0.3, 1.7)).share(is_stray),
            -35.0,
            "{options}"
        );
    }
}

#[test]
fn a_file_keeps_the_tempo_with_restart_or_the_lfo() {
    let dir = TestDir::with(&voice(2.0, |t| up(440.0, 3.0 * t), &[0.4]));
    let cents = |sound: &[f32], at: f64, by: f64| {
        Spectrum::of(between(sound, at - 0.02, at + 0.02)).cents_off(up(440.0, by))
    };
    let halved = dir.render("shift in.wav out.wav --speed 0.5 --set restart=1/4 --tempo 100");
    assert_eq!(halved.len(), frames(2.2));
    assert_at_most!(cents(&halved, 1.6, 3.0 * 1.4), 5.0);
    let jumping = dir.render("shift in.wav out.wav --preset octave-jumps --tempo 30");
    assert_at_most!(cents(&jumping, 1.4, 16.2) + cents(&jumping, 1.6, 4.8), 10.0);
    assert!(
        dir.complaint("shift in.wav out.wav --preset octave-jumps --speed 2 -f", 1)
            .contains("needs Restart")
    );
    assert!(
        dir.complaint("shift in.wav out.wav --pitch 1 --tempo 90 -f", 0)
            .contains("--tempo does nothing")
    );
}

#[test]
fn a_harmony_preset_with_no_key_takes_the_key_that_it_hears() {
    let keys = [62.0, 66.0, 69.0, 67.0, 64.0, 73.0, 69.0, 62.0];
    let dir = TestDir::with(&voice(3.2, |t| up(440.0, keys[(t / 0.4) as usize] - 69.0), &saw(5)));
    // A third above the last D is F sharp in D major, and F in C major.
    for (options, third) in [("", -3.0), (" --set key=C -f", -4.0)] {
        let command =
            format!("shift in.wav out.wav --preset a-third-above --set lead-level=0{options}");
        assert_eq!(dir.complaint(&command, 0).contains("sounds like D Major"), options.is_empty());
        assert_at_most!(
            Spectrum::of(between(&dir.read("out.wav").1[0], 2.95, 3.15))
                .cents_off(up(440.0, third)),
            15.0
        );
    }
}

#[test]
fn major_to_minor_stays_in_the_one_key_that_it_is_given() {
    let dir = TestDir::with(&tone(up(440.0, 2.0), 0.5));
    // B is the third of G major.
    for (keys, third) in [("key=G", 1.0), ("from-key=G", 1.0), ("from-key=G --set key=A", 3.0)] {
        let output =
            dir.render(&format!("shift in.wav out.wav --preset major-to-minor --set {keys}"));
        let note = Spectrum::of(between(&output, 0.2, 0.45));
        assert_at_most!(note.cents_off(up(440.0, third)), 3.0, "{keys}");
    }
}
