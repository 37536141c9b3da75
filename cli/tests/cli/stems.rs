//! `shift --stems`.

use crate::TestDir;
use untangle_testkit::{assert_at_most, measure::*, signal::*};

fn take() -> TestDir {
    TestDir::with(&in_a_room(
        &[between(&phrase(), 2.0, 2.8), &noise(0.1, 1)].concat(),
        [0.1; 2],
        -70.0,
    ))
}

fn names(dir: &TestDir, folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(dir.path(folder)).unwrap();
    let mut names: Vec<_> =
        entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn the_stems_add_up_to_the_mix_which_is_the_same_without_them() {
    for (options, stems) in [
        ("--preset trio --set key=C", &["harmony-1", "harmony-2", "lead"][..]),
        (
            "--preset trio --set key=C --speed 0.8 --set mix=60 --set harmony-2-mute=on",
            &["dry", "harmony-1", "lead"],
        ),
        ("--preset trio --set key=C --set harmony-2-solo=on --fm-depth 1", &["harmony-2"]),
        ("--pitch 3 --set lfo-target=mix --set lfo-depth=50", &["dry", "lead"]),
        ("--pitch 3 --polyphony on --rate 44100", &["lead"]),
        ("--pitch 3 --set bypass=on", &["dry"]),
    ] {
        let dir = take();
        dir.run(&format!("shift in.wav plain.wav {options}"));
        dir.run(&format!("shift in.wav out.wav --stems new/stems {options}"));
        let (mix, wanted) = (dir.read("out.wav"), stems.iter().map(|it| format!("out-{it}.wav")));
        assert_eq!(names(&dir, "new/stems"), wanted.clone().collect::<Vec<_>>(), "{options}");
        let samples = |name: String| {
            let (rate, channels) = dir.read(&format!("new/stems/{name}"));
            assert_eq!(
                (rate, channels.len(), channels[0].len()),
                (mix.0, mix.1.len(), mix.1[0].len())
            );
            assert!(level(&channels[0]) > -50.0, "{name} is silent with {options}");
            channels.concat()
        };
        let sum = wanted.map(samples).reduce(|sum, stem| mixed(&sum, 1.0, &stem)).unwrap();
        assert_at_most!(residue(&sum, &mix.1.concat()), -120.0, "{options}");
        assert_at_most!(residue(&sum, &dir.read("plain.wav").1.concat()), -100.0, "{options}");
    }
}

#[test]
fn each_take_of_a_batch_has_stems_of_its_own_in_its_format() {
    let dir = take();
    dir.write("b.wav", 48_000, &[&tone(220.0, 0.2)]);
    dir.run("shift in.wav b.wav mixes/ --flac --preset octaver --stems stems");
    assert_eq!(names(&dir, "stems"), ["b-dry.flac", "b-lead.flac", "in-dry.flac", "in-lead.flac"]);
    let said = dir.complaint("shift in.wav mixes/ --flac --pitch 2 --stems stems -f", 0);
    assert!(said.contains("in-dry.flac: it is no part of this mix"), "{said}");
}

#[test]
fn a_stem_replaces_no_input_no_mix_and_no_file_that_is_to_stay() {
    let dir = take();
    dir.write("out-lead.wav", 48_000, &[&tone(220.0, 0.2)]);
    for (command, words) in [
        ("shift out-lead.wav out.wav --stems . --force", "would overwrite an input"),
        ("shift in.wav out.wav --stems . --no-clobber", "there already"),
        ("shift in.wav out.wav --stems in.wav", "needs a folder"),
    ] {
        let said = dir.complaint(&format!("{command} --pitch 2"), 1);
        assert!(said.contains(words), "{said}");
        assert_eq!(names(&dir, "."), ["in.wav", "out-lead.wav"]);
    }
    dir.write("out.wav", 48_000, &[&tone(220.0, 0.2)]);
    let said = dir.complaint("shift out.wav out-lead.wav new/ --pitch 2 --stems ./new", 1);
    assert!(said.contains("would both be written here"), "{said}");
}
