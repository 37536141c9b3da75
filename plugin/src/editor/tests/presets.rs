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
    rig.pick("Scale", "Major");
    for preset in FactoryPreset::ALL {
        rig.pick("Presets", preset.name);
        assert!(!rig.shows("Changed"), "{}", preset.name);
        rig.processor.reset();
        let keys: &[u8] = match (rig.value(Gate), rig.value(Voices)) {
            (1.0, 8.0) => &[60, 64, 67],
            (_, 1.0) => &[57],
            _ if rig.value(HarmonyMode) == 1.0 => &[52, 55, 60, 64],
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
fn a_preset_gives_no_wrong_note_while_it_waits_for_the_key() {
    // An F sharp is outside C major. In D major it has an A above it, and in D minor it becomes an F.
    let sung = sine(up(440.0, -3.0), 1.0);
    for (name, wanted) in [("A third above", 0.0), ("Trio", 0.0), ("Major to minor", -4.0)] {
        let mut rig = Rig::new(Product::Effect);
        rig.pick("Presets", name);
        rig.assert_shows("waits for the song's key");
        let waiting = Spectrum::of(between(&rig.play(&sung, &[]), 0.4, 1.0));
        for other in [-8.0, -7.0, -4.0, -2.0, 0.0, 1.0] {
            assert_at_most!(waiting.partial(up(440.0, other)), -30.0, "{name}");
        }
        rig.pick("Key", "Key of D");
        assert!(!rig.shows("waits") && !rig.shows("Changed"), "{name}");
        assert_at_most!(
            -Spectrum::of(between(&rig.play(&sung, &[]), 0.4, 1.0)).partial(up(440.0, wanted)),
            12.0,
            "{name}"
        );
        rig.click("Undo");
        rig.assert_shows("waits for the song's key");
        rig.click("Redo");
        rig.pick("Presets", "Hard tuning");
        assert_eq!([Key, KeyScale].map(|it| rig.value(it)), [2.0, 1.0], "{name}");
    }
}

#[test]
fn major_to_minor_follows_a_corrected_key_until_it_is_given_one_to_change_from() {
    let mut rig = Rig::new(Product::Effect);
    rig.pick("Presets", "Major to minor");
    rig.pick("Key", "Key of D");
    rig.slowly(|rig| rig.pick("Key", "Key of G"));
    assert_eq!([FromKey, Key].map(|it| rig.value(it)), [7.0, 7.0]);
    assert!(!rig.shows("Changed"));
    rig.click("Undo");
    assert_eq!([FromKey, Key].map(|it| rig.value(it)), [2.0, 2.0]);
    rig.session.params.store(FromKey, 4.0 / 11.0);
    rig.pick("Key", "Key of A");
    assert_eq!([FromKey, Key].map(|it| rig.value(it)), [4.0, 9.0]);
}

#[test]
fn a_preset_opens_its_tab_and_takes_its_scale_before_the_host_has_answered() {
    let mut rig = Rig::new(Product::Effect);
    rig.slowly(|rig| rig.pick("Presets", "Trio"));
    rig.assert_shows("Harmony 1 Pan");
    rig.slowly(|rig| rig.pick("Scale", "Minor"));
    assert_eq!([KeyScale, Harmony1Steps].map(|it| rig.value(it)), [2.0, 2.0]);
}

#[test]
fn a_harmony_preset_keeps_the_tuning_and_any_preset_keeps_the_loop() {
    let mut rig = Rig::new(Product::Effect);
    rig.capture(&tone(220.0, 1.0));
    let found = [LoopStart, LoopEnd].map(|it| rig.value(it));
    rig.pick("Presets", "Slow choir");
    assert!(found == [LoopStart, LoopEnd].map(|it| rig.value(it)) && found != [25.0, 75.0]);
    rig.pick("Presets", "Hard tuning");
    rig.pick("Presets", "A third above");
    assert_eq!([Correction, CorrectionTime].map(|it| rig.value(it)), [100.0, 0.0]);
}

#[test]
fn a_preset_with_a_scale_of_its_own_gives_the_songs_back() {
    let mut rig = Rig::new(Product::Effect);
    rig.pick("Scale", "Dorian");
    (0..2).for_each(|_| rig.pick("Presets", "Robot"));
    assert_at_most!(
        Spectrum::of(between(&rig.play(&tone(190.0, 0.8), &[]), 0.3, 0.8)).cents_off(220.0),
        2.0
    );
    rig.session.restore(&rig.session.save());
    rig.pick("Presets", "Trio");
    assert_eq!([KeyScale, NoteC].map(|it| rig.value(it)), [5.0, 1.0]);
}

#[test]
fn the_sampler_has_nothing_for_an_input() {
    let mut rig = Rig::new(Product::Sampler);
    rig.click("Presets");
    assert!(rig.shows("Slow choir") && !rig.shows("Natural tuning") && !rig.shows("Input peak"));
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
