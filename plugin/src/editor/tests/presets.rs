use super::*;
use untangle_engine::{Address, Setting::*};
use untangle_files::FactoryPreset;

#[test]
fn every_factory_preset_stays_near_the_inputs_loudness_and_does_not_clip() {
    let input = between(&phrase(), 2.1, 4.1).to_vec();
    let gain = 0.5 / peak(&input);
    let input = shaped(&input, |_| gain);
    let mut rig = Rig::new(Product::Multi);
    rig.capture(&input);
    for preset in FactoryPreset::ALL {
        rig.pick("Presets", preset.name);
        assert!(!rig.shows("Changed"), "{}", preset.name);
        rig.processor.reset();
        let keys: &[u8] = match (rig.value(Gate), rig.value(Voices)) {
            (1.0, 8.0) => &[60, 64, 67],
            (_, 1.0) => &[57],
            _ => &[],
        };
        let chord: Vec<_> =
            keys.iter().map(|&key| Event::NoteOn(Address::new(0, key), 0.8)).collect();
        let output = rig.play(&input, &chord);
        // A bell dies away, and a pad swells.
        let loudest =
            |sound: &[f32]| sound.chunks(frames(0.25)).map(level).fold(f64::MIN, f64::max);
        assert_at_most!((loudest(&output) - loudest(&input)).abs(), 3.5, "{}", preset.name);
        assert_at_most!(peak(&output), 1.0, "{}", preset.name);
    }
}

#[test]
fn browsing_keeps_the_tone_in_tune_and_the_songs_key() {
    let mut rig = Rig::new(Product::Sampler);
    rig.load("note.wav", sine(151.0, 1.0), RATE);
    let song = [(Key, 3.0), (KeyScale, 2.0), (Reference, 432.0)];
    song.into_iter().for_each(|(setting, plain)| rig.automate(setting, plain));
    for _ in FactoryPreset::ALL {
        rig.click("Next preset");
        assert_eq!(song.map(|(setting, _)| (setting, rig.value(setting).round())), song);
    }
    rig.pick("Presets", "Endless sustain");
    assert_at_most!((rig.sounded(69) - 432.0).abs(), 0.1);
}

#[test]
fn a_harmony_preset_lends_a_scale_only_while_it_is_chosen() {
    let mut rig = Rig::new(Product::Effect);
    for (name, scale) in [("A third above", 1.0), ("Trio", 1.0), ("Hard tuning", 0.0)] {
        rig.pick("Presets", name);
        assert_eq!(rig.value(KeyScale), scale, "{name}");
    }
}

#[test]
fn saving_is_one_step_and_asks_before_it_replaces() {
    let mut rig = Rig::new(Product::Effect);
    let folder = rig.folder.path().join("presets");
    let saved = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
    rig.drag("Mix", vec2(0.0, 60.0));
    rig.assert_shows("Changed");
    rig.click("Save preset");
    rig.finish_jobs();
    assert!(saved("My default.untangle").contains("Mix = 75") && !rig.shows("Changed"));

    rig.drag("Mix", vec2(0.0, 60.0));
    for (answer, file) in
        [("Keep both", "My default 2.untangle"), ("Replace it", "My default 2.untangle")]
    {
        rig.click("Save preset");
        rig.click(answer);
        rig.finish_jobs();
        assert!(saved(file).contains(&format!("Mix = {}", rig.value(Mix))), "{answer}");
        rig.drag("Mix", vec2(0.0, 60.0));
    }
    assert!(saved("My default.untangle").contains("Mix = 75"));
    rig.click("Previous preset");
    rig.finish_jobs();
    assert_eq!(rig.value(Mix), 75.0);
}

#[test]
fn a_user_preset_carries_its_tone_and_its_tuning_from_the_effect_to_the_sampler() {
    let mut rig = Rig::new(Product::Effect);
    rig.load("note.wav", tone(220.0, 1.0), RATE);
    let scale = rig.folder.path().join("fifths.scl");
    std::fs::write(&scale, "Two notes\n2\n3/2\n2/1\n").unwrap();
    rig.choose(&scale, Job::LoadTuning);
    rig.automate(Pitch, 12.0);
    rig.pick("Preset options", "Save Key and Scale too");
    rig.click("Save preset");
    rig.finish_jobs();

    let mut sampler = Rig::new(Product::Sampler);
    std::fs::rename(rig.folder.path().join("presets"), sampler.folder.path().join("presets"))
        .unwrap();
    sampler.pick("Presets", "My default");
    sampler.finish_jobs();
    assert_eq!(sampler.value(Gate), 1.0);
    assert_at_most!((sampler.sounded(61) - 3.0 * up(440.0, -9.0)).abs(), 0.05);
}

#[test]
fn a_voice_type_sets_the_range_and_outlasts_a_factory_preset() {
    let mut rig = Rig::new(Product::Effect);
    rig.click("Setup tab");
    rig.pick("Voice type", "Soprano");
    rig.pick("Presets", "Trio");
    assert_eq!([LowestNote, HighestNote].map(|it| rig.value(it)), [55.0, 89.0]);
    rig.play(&tone(110.0, 0.5), &[]);
    rig.assert_shows("No pitch");
}
