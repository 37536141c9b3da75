use super::*;
use crate::library::{Export, FACTORY};
use nice_plug::prelude::Params;
use untangle_core::Curve;
use untangle_engine::{Address, Setting::*};
use untangle_files::{Decoder, Preset};

/// The frequency that a key sounds.
fn sounded(rig: &mut Rig, key: u8) -> f64 {
    rig.processor.reset();
    Spectrum::of(between(
        &rig.play(&silence(0.8), &[Event::NoteOn(Address::new(0, key), 1.0)]),
        0.2,
        0.8,
    ))
    .strongest()
}

#[test]
fn a_loaded_file_is_in_tune_and_outlives_the_file() {
    let mut rig = Rig::new(Role::Effect);
    let path = rig.load("Überton.wav", tone_at(44_100.0, 146.0, 1.0), 44_100.0);
    assert!(rig.shows("Überton, 1.0 s") && rig.shows("D3 -10 cents"));
    assert_eq!((rig.value(Source), rig.value(Root)), (1.0, 50.0));
    rig.click("Tone tab");
    rig.click("Tune to keys");
    assert_at_most!((sounded(&mut rig, 69) - 440.0).abs(), 0.05);

    std::fs::remove_file(path).unwrap();
    let mut reopened = Rig::new(Role::Instrument);
    reopened.params.deserialize_fields(&rig.params.serialize_fields());
    assert_at_most!((sounded(&mut reopened, 60) - 146.0).abs(), 0.05);
}

#[test]
fn ultrasound_is_kept_at_its_own_rate_and_heard_when_shifted_down() {
    let mut rig = Rig::new(Role::Instrument);
    rig.load("bat.wav", sine(6000.0, 8.0), 8.0 * RATE);
    rig.automate(Root, 96.0);
    rig.assert_shows("bat, 1.0 s");
    rig.assert_shows("48000.0");
    assert_at_most!((sounded(&mut rig, 48) - 3000.0).abs(), 0.5);
}

#[test]
fn a_failed_load_says_why_and_leaves_the_tone() {
    let mut rig = Rig::new(Role::Instrument);
    rig.load("good.wav", tone(200.0, 0.5), RATE);
    let text = rig.folder.path().join("notes.wav");
    std::fs::write(&text, "These are not the notes that you are looking for.").unwrap();
    rig.choose(&text, Job::Load);
    assert!(rig.shows("notes.wav: this is not audio") && rig.shows("good, 0.5 s"));
    rig.load("quiet.wav", silence(0.5), RATE);
    assert!(rig.shows("the sound is silent") && rig.shows("good, 0.5 s"));
    rig.click("OK");
    assert!(!rig.shows("the sound is silent"));
    rig.params.deserialize_fields(&[("tone".to_owned(), "7:".to_owned())].into());
    rig.ui.step();
    assert!(rig.shows("from a newer Untangle") && rig.shows("good, 0.5 s"));
}

#[test]
fn an_open_dialog_stalls_nothing_and_can_be_cancelled_or_abandoned() {
    let mut rig = Rig::new(Role::Instrument);
    rig.ui.state_mut().toolbar.dialog =
        Some(Dialog::new(Box::pin(std::future::pending()), Job::Load));
    rig.drag("Pitch", vec2(0.0, -72.0));
    assert!(rig.value(Pitch) > 11.9 && sounded(&mut rig, 60) > 500.0);
    rig.ui.state_mut().toolbar.dialog =
        Some(Dialog::new(Box::pin(std::future::ready(None)), Job::Load));
    rig.ui.run_steps(2);
    assert!(rig.ui.state().toolbar.dialog.is_none() && rig.shows("Built-in tone"));
    rig.ui.state_mut().toolbar.dialog =
        Some(Dialog::new(Box::pin(std::future::pending()), Job::Load));
}

#[test]
fn capture_clear_and_undo() {
    let mut rig = Rig::new(Role::Effect);
    rig.click("Capture");
    rig.play(&silence(0.3), &[]);
    assert!(rig.shows("Waiting for sound"));
    rig.play(&tone(165.0, 1.0), &[]);
    assert!(rig.shows("Capturing: 1.0 s"));
    rig.click("Capture");
    rig.play(&silence(0.1), &[]);
    rig.params.library.save();
    rig.click("Source: Tone");
    for (button, name) in [("Clear", "Built-in tone"), ("Undo", "Captured tone, 1.0 s")] {
        rig.click(button);
        rig.finish_jobs();
        assert!(rig.shows(name));
    }
    assert_at_most!((sounded(&mut rig, 60) - 165.0).abs(), 0.05);
}

#[test]
fn the_tone_the_loop_and_the_wavetable_are_exported() {
    let mut rig = Rig::new(Role::Instrument);
    rig.load("note.wav", tone(240.0, 1.0), RATE);
    rig.click("Export");
    assert!(rig.shows("The tone") && rig.shows("The loop") && rig.shows("A wavetable"));
    for (what, frames) in [
        (Export::Tone, 48_000),
        (Export::Loop([0.25, 0.75], Curve::ZigZag), 60_000),
        (Export::Wavetable, 64 * 2048),
    ] {
        let path = rig.folder.path().join("out.wav");
        rig.choose(&path, move |path| Job::Export(path, what, None));
        assert!(rig.shows("Saved out.wav"));
        assert_eq!(
            Audio::read(&mut Decoder::open(&path, None).unwrap(), |_| Ok(())).unwrap().frames(),
            frames
        );
    }
}

#[test]
fn every_factory_preset_is_applied_and_sounds() {
    let mut rig = Rig::new(Role::Effect);
    for (name, contents) in FACTORY {
        rig.play(&tone(220.0, 0.3), &[Event::NoteOff(Address::default())]);
        rig.click("Presets");
        rig.click(name);
        for (setting, plain) in crate::library::all_settings(&Preset::parse(contents).unwrap()) {
            assert!((rig.value(setting) - plain).abs() < 1e-2, "{name}: {setting:?}");
        }
        let output = rig.play(&tone(220.0, 1.0), &[Event::NoteOn(Address::new(0, 64), 1.0)]);
        assert!(level(&output) > -35.0 && peak(&output) < 1.0, "{name}");
    }
}

#[test]
fn a_user_preset_carries_its_tone_from_the_effect_to_the_sampler() {
    let mut rig = Rig::new(Role::Effect);
    rig.load("note.wav", tone(220.0, 1.0), RATE);
    rig.automate(Pitch, 12.0);
    rig.click("Save preset");
    rig.click("Save with the tone");
    rig.finish_jobs();

    let mut sampler = Rig::new(Role::Instrument);
    std::fs::rename(rig.folder.path().join("presets"), sampler.folder.path().join("presets"))
        .unwrap();
    sampler.click("Presets");
    sampler.click("My preset 1");
    sampler.finish_jobs();
    assert_eq!(sampler.value(Gate), 1.0);
    assert_at_most!((sounded(&mut sampler, 57) - 440.0).abs(), 0.05);
}
