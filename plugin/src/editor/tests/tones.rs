use super::*;
use crate::session::Export;
use nice_plug::prelude::Params;
use untangle_core::Curve;
use untangle_engine::Setting::*;
use untangle_files::Decoder;

#[test]
fn a_loaded_file_is_in_tune_and_outlives_the_file() {
    let mut rig = Rig::new(Product::Effect);
    let path = rig.load("Überton.wav", tone_at(44_100.0, 146.0, 1.0), 44_100.0);
    rig.click("Tone tab");
    assert!(rig.shows("Überton, 1.0 s") && rig.shows("D3 -10 cents"));
    assert_at_most!((rig.sounded(69) - 440.0).abs(), 0.05);

    std::fs::remove_file(path).unwrap();
    let mut reopened = Rig::new(Product::Sampler);
    reopened.session.deserialize_fields(&rig.session.serialize_fields());
    assert_at_most!((reopened.sounded(60) - 146.0).abs(), 0.05);
}

#[test]
fn ultrasound_is_kept_at_its_own_rate_and_heard_when_shifted_down() {
    let mut rig = Rig::new(Product::Sampler);
    rig.load("bat.wav", sine(6000.0, 8.0), 8.0 * RATE);
    rig.automate(AutoRoot, false);
    rig.automate(Root, 96.0);
    rig.assert_shows("bat, 1.0 s");
    rig.assert_shows("48000.0");
    assert_at_most!((rig.sounded(48) - 3000.0).abs(), 0.5);
}

#[test]
fn a_failed_load_says_why_and_leaves_the_tone() {
    let mut rig = Rig::new(Product::Sampler);
    rig.load("good.wav", tone(200.0, 0.5), RATE);
    let text = rig.folder.path().join("notes.wav");
    std::fs::write(&text, "These are not the notes that you are looking for.").unwrap();
    rig.choose(&text, Job::Load);
    assert!(rig.shows("notes.wav: this is not audio") && rig.shows("good, 0.5 s"));
    rig.load("quiet.wav", silence(0.5), RATE);
    assert!(rig.shows("the sound is silent") && rig.shows("good, 0.5 s"));
    rig.click("OK");
    assert!(!rig.shows("the sound is silent"));
    rig.session.deserialize_fields(&[("tone".to_owned(), "7:".to_owned())].into());
    rig.ui.step();
    assert!(rig.shows("from a newer Untangle") && rig.shows("good, 0.5 s"));
}

#[test]
fn capture_clear_and_undo() {
    let mut rig = Rig::new(Product::Effect);
    rig.click("Capture");
    rig.play(&silence(0.3), &[]);
    assert!(rig.shows("Waiting for sound"));
    rig.play(&tone(165.0, 1.0), &[]);
    assert!(rig.shows("Capturing: 1.0 s"));
    rig.click("Capture");
    rig.play(&silence(0.1), &[]);
    rig.session.save();
    rig.ui.run_steps(2);
    for (button, name) in [("Clear", "Built-in tone"), ("Undo", "Captured tone, 1.0 s")] {
        rig.click(button);
        rig.finish_jobs();
        assert!(rig.shows(name));
    }
    assert_at_most!((rig.sounded(57) - 220.0).abs(), 0.05);
}

#[test]
fn the_tone_the_loop_and_the_wavetable_are_exported() {
    let mut rig = Rig::new(Product::Sampler);
    rig.load("note.wav", tone(240.0, 1.0), RATE);
    rig.click("Export");
    assert!(rig.shows("The tone") && rig.shows("The loop") && rig.shows("A wavetable"));
    for (what, frames) in [
        (Export::Tone, 48_000),
        (Export::Loop([0.25, 0.75], Curve::ZigZag), 60_000),
        (Export::Wavetable, 64 * 2048),
    ] {
        let path = rig.folder.path().join("out.wav");
        rig.choose(&path, move |path| Job::Export { path, what, frequency: None });
        assert!(rig.shows("Saved out.wav"));
        assert_eq!(
            Audio::read(&mut Decoder::open(&path, None).unwrap(), |_| Ok(())).unwrap().frames(),
            frames
        );
    }
}

#[test]
fn an_export_gets_its_extension_and_replaces_nothing_unasked() {
    let mut rig = Rig::new(Product::Sampler);
    for name in ["take 1.5.wav", "take 1.5 2.wav"] {
        rig.choose(&rig.folder.path().join("take 1.5"), |path| Job::Export {
            path,
            what: Export::Tone,
            frequency: None,
        });
        assert!(rig.folder.path().join(name).is_file(), "{name}");
    }
}

#[test]
fn a_tuning_is_played_outlives_its_files_and_survives_a_bad_one() {
    let mut rig = Rig::new(Product::Sampler);
    rig.load("note.wav", tone(200.0, 1.0), RATE);
    for (name, text) in [
        ("fifths.scl", "Two notes\n2\n3/2\n2/1\n"),
        ("fifths.kbm", "0\n0\n127\n60\n60\n300\n0\n"),
        ("bad.scl", "Bad\n2\n3/0\n2/1\n"),
    ] {
        let path = rig.folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        rig.choose(&path, Job::LoadTuning);
        std::fs::remove_file(path).unwrap();
    }
    rig.assert_shows("bad.scl: line 3");
    assert_at_most!((rig.sounded(61) - 450.0).abs(), 0.05);

    let mut reopened = Rig::new(Product::Sampler);
    reopened.session.deserialize_fields(&rig.session.serialize_fields());
    [AutoRoot, KeyScale]
        .into_iter()
        .for_each(|setting| reopened.automate(setting, rig.value(setting)));
    assert_at_most!((reopened.sounded(62) - 600.0).abs(), 0.05);
}

/// A note that swells for 0.3 s, holds for a second, and then dies away for two.
fn swelling() -> Vec<f32> {
    shaped(&tone(220.0, 3.3), |t| (t / 0.3).min((3.0 * (1.3 - t)).exp()).min(1.0))
}

#[test]
fn a_loaded_or_captured_note_sounds_at_once_and_loops_where_it_is_steady() {
    let take = humming(&in_a_room(&swelling(), [2.0, 2.0], -70.0), 50.0, -60.0);
    for is_loaded in [true, false] {
        let mut rig = Rig::new(Product::Effect);
        if is_loaded {
            _ = rig.load("take.wav", take.clone(), RATE)
        } else {
            rig.capture(&take)
        }
        let press = Event::NoteOn(untangle_engine::Address::new(0, 57), 1.0);
        let played = rig.play(&silence(5.0), &[press]);
        assert!(level(between(&played, 0.1, 0.15)) > -28.0, "it is late");
        assert_at_most!(swing(between(&played, 0.5, 5.0), 0.05), 1.0);
    }
}

#[test]
fn a_trim_keeps_the_loop_on_its_sound_and_is_undone_with_it() {
    let mut rig = Rig::new(Product::Sampler);
    rig.load("two.wav", [tone(200.0, 1.0), tone(300.0, 1.0)].concat(), RATE);
    [(LoopStart, 60.0), (LoopEnd, 80.0)]
        .into_iter()
        .for_each(|(it, plain)| rig.automate(it, plain));
    rig.click("Trim start");
    rig.finish_jobs();
    rig.assert_shows("two, 2.0 s");

    let (handle, strip) = (rig.rect("Trim start").center(), rig.rect("Waveform"));
    rig.drag_with(PointerButton::Primary, handle, strip.center());
    rig.finish_jobs();
    rig.assert_shows("two, 1.0 s");
    assert_eq!([LoopStart, LoopEnd].map(|it| rig.value(it).round()), [20.0, 60.0]);
    rig.automate(AutoRoot, false);
    assert_at_most!((rig.sounded(60) - 300.0).abs(), 0.05);

    rig.drag("Trim end", vec2(-0.7 * strip.width(), 0.0));
    rig.finish_jobs();
    rig.assert_shows("two, 0.3 s");
    (0..2).for_each(|_| rig.click("Undo"));
    rig.assert_shows("two, 2.0 s");
    assert_eq!([LoopStart, LoopEnd].map(|it| rig.value(it).round()), [60.0, 80.0]);
}

#[test]
fn a_project_keeps_a_tone_that_has_a_wait() {
    let (mut rig, take) =
        (Rig::new(Product::Sampler), in_a_room(&tone(220.0, 1.0), [1.0, 1.0], -70.0));
    let text = untangle_files::encode_tone("Old", RATE, [&take[..]].into_iter());
    rig.session.deserialize_fields(&[("tone".to_owned(), text)].into());
    rig.ui.run_steps(2);
    rig.assert_shows("Old, 3.0 s");
    assert_eq!([LoopStart, LoopEnd].map(|it| rig.value(it)), [25.0, 75.0]);
}
