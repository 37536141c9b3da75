//! Tests that each error is one clear line and changes no file, and that the help is complete.

use crate::TestDir;
use untangle_testkit::signal::*;

fn listing(dir: &TestDir) -> Vec<(std::ffi::OsString, Vec<u8>)> {
    let files = std::fs::read_dir(&dir.0).unwrap().flatten();
    let mut files: Vec<_> = files
        .map(|file| (file.file_name(), std::fs::read(file.path()).unwrap_or_default()))
        .collect();
    files.sort();
    files
}

#[test]
fn each_refusal_is_one_line_that_names_its_cause_and_changes_no_file() {
    let dir = TestDir::with(&tone(220.0, 0.5));
    dir.write("noise.wav", 48_000, &[&noise(0.5, 1)]);
    dir.write("silent.wav", 48_000, &[&silence(0.5)]);
    dir.write("short.wav", 48_000, &[&tone(220.0, 0.01)]);
    dir.write("none.wav", 48_000, &[&[]]);
    dir.write("fast.wav", 1_000_000, &[&[0.0]]);
    dir.put("empty.wav", "");
    dir.put("text.wav", "This is a shopping list, and not a sound.");
    dir.put("header.wav", &dir.bytes("in.wav")[..30]);
    dir.put("bad.csv", "0,0\n1,high\n");
    dir.put("wild.csv", "0,500\n");
    dir.put("out.wav", "an earlier result");
    dir.run("pack in.wav packed.wav --factor 4");
    let packed = dir.bytes("packed.wav");
    dir.put("cut.wav", &packed[..packed.len() - 400]);
    let version = packed.windows(4).position(|id| id == b"utpk").unwrap() + 8;
    dir.put("newer.wav", [&packed[..version], &[2], &packed[version + 1..]].concat());
    std::fs::hard_link(dir.path("in.wav"), dir.path("link.wav")).unwrap();
    dir.put("huge.wav", &dir.bytes("none.wav")[..]);
    std::fs::File::options()
        .append(true)
        .open(dir.path("huge.wav"))
        .unwrap()
        .set_len(140 << 20)
        .unwrap();
    std::fs::create_dir(dir.path("big")).unwrap();
    std::fs::rename(dir.path("huge.wav"), dir.path("big/huge.wav")).unwrap();

    let cases = [
        ("shift missing.wav out.wav", 1, "missing.wav: there is no such file"),
        ("shift . out.wav", 1, "a folder"),
        ("shift empty.wav out.wav", 1, "the file is empty"),
        ("shift none.wav out.wav", 1, "holds no audio"),
        ("shift text.wav out.wav", 1, "not audio that can be read"),
        ("shift header.wav out.wav", 1, "cut short"),
        ("shift fast.wav out.wav", 1, "1000000 Hz is outside"),
        ("shift in.wav in.wav", 1, "would overwrite an input"),
        ("shift in.wav link.wav", 1, "would overwrite an input"),
        ("shift in.wav ./", 1, "would overwrite an input"),
        ("shift in.wav noise.wav silent.wav", 1, "must be a folder"),
        ("shift in.wav text.wav new/", 1, "text.wav"),
        ("shift in.wav nowhere/out.wav", 1, "there is no folder nowhere"),
        ("shift in.wav out.mp4", 1, "WAV or FLAC"),
        ("shift in.wav - --flac", 1, "for a folder"),
        ("shift in.wav out.flac --bits float", 1, "no floats"),
        ("pack in.wav out.flac --factor 2", 1, "always WAV"),
        ("shift - out.wav", 1, "the file is empty"),
        ("shift - ./", 1, "a pipe has no name"),
        ("shift big/huge.wav out.wav --speed -1", 1, "goes back or jumps too far"),
        ("analyze big/huge.wav --png out.png", 1, "the limit is 699 s"),
        ("analyze in.wav --csv a --midi ./a", 1, "a file each"),
        ("shift in.wav out.wav --preset best", 1, "the presets are Default, Transpose a song"),
        ("shift in.wav out.wav --scl bad.csv", 1, "bad.csv: line 2"),
        ("shift in.wav out.wav --set scale=keys", 1, "no keys held"),
        ("shift in.wav out.wav --set speed=0", 1, "Speed: expected"),
        ("shift in.wav out.wav --set gate=on", 2, "Gate does nothing here"),
        (
            "shift in.wav out.wav --pitch-curve bad.csv",
            1,
            "bad.csv: line 2: \"high\" is not a number",
        ),
        ("shift in.wav out.wav --pitch-curve wild.csv", 1, "within 120 semitones"),
        ("shift in.wav out.wav --frequency 30000", 1, "at most 24000 Hz"),
        ("shift in.wav out.wav --pitch 100", 1, "choose a higher rate"),
        (
            "shift in.wav out.wav --speed 0.0001 --input-rate 1 --rate 768000",
            1,
            "larger than the limit",
        ),
        ("shift in.wav out.wav --speed 0", 2, "--speed"),
        ("shift in.wav out.wav --pitch NaN", 2, "from -120 to 120"),
        ("shift in.wav out.wav --pitch 1 --ratio 2", 2, "cannot be used with"),
        ("shift in.wav out.wav --formant 150", 2, "from 0.0 % to 100.0 %"),
        ("shift in.wav out.wav --quality best", 2, "paper, standard, high"),
        ("shift in.wav out.wav --ptich 3", 2, "--pitch"),
        ("shift in.wav", 2, "required"),
        ("analyze in.wav --csv in.wav", 1, "would overwrite an input"),
        ("loop noise.wav out.wav", 1, "unpitched"),
        ("loop in.wav out.wav --start 0.1 --end 9", 1, "outside the sound"),
        ("loop in.wav out.wav --start 0.2 --end 0.2", 1, "the loop is too short"),
        ("loop big/huge.wav out.wav", 1, "the limit is 699 s"),
        ("wavetable silent.wav out.wav", 1, "silent"),
        ("pack short.wav out.wav --factor 2 --frequency 220", 1, "too short"),
        ("pack in.wav out.wav --factor 0.5", 2, "from 1 to 1000"),
        ("unpack in.wav out.wav", 1, "not a packed file"),
        ("unpack cut.wav out.wav", 1, "cut or edited"),
        ("unpack newer.wav out.wav", 1, "newer Untangle"),
        ("play in.wav text.wav out.wav", 1, "not a standard MIDI file"),
        ("play in.wav text.wav out.wav --set colour=red", 2, "the names are pitch, speed"),
        ("shift line\nbreak.wav out.wav", 1, "line\\nbreak.wav"),
    ];
    let before = listing(&dir);
    for (line, status, cause) in cases {
        let run = dir.try_run(&format!("{line} --force"));
        let said = String::from_utf8(run.stderr).unwrap();
        assert!(
            said.contains(cause) && said.lines().count() == 1 && run.stdout.is_empty(),
            "{line}: {said}"
        );
        assert_eq!(run.status.code(), Some(status), "{line}");
        assert!(listing(&dir) == before, "{line} changed a file");
    }
}

#[test]
fn help_version_and_completions_are_there() {
    let dir = TestDir::new();
    assert_eq!(dir.run("--version").trim(), concat!("untangle ", env!("CARGO_PKG_VERSION")));
    for command in ["shift", "analyze", "play", "loop", "pack", "unpack", "wavetable"] {
        assert!(
            dir.run(&format!("{command} --help")).contains(&format!("\n  untangle {command} ")),
            "{command} has no example"
        );
    }
    assert!(dir.run("completions bash").contains("--pitch-curve"));
}
