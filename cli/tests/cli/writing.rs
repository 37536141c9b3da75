//! Tests which files an output may overwrite, and which of the input's metadata it keeps.

use crate::TestDir;
use untangle_testkit::{assert_at_most, signal::*};

fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes()[..], body, &[0][..body.len() % 2]].concat()
}

fn packed(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

#[test]
fn a_script_replaces_a_file_unless_it_says_not_to() {
    let dir = TestDir::with(&tone(220.0, 0.1));
    std::fs::create_dir(dir.path("all")).unwrap();
    for name in ["out.wav", "b.wav", "all/in.wav"] {
        dir.write(name, 8000, &[&[0.5]]);
    }
    assert!(dir.complaint("shift in.wav out.wav --no-clobber", 1).contains("there already"));
    assert!(dir.complaint("shift in.wav b.wav all -n", 0).contains("in.wav: it is there already"));
    assert_eq!(["out.wav", "all/in.wav", "all/b.wav"].map(|name| dir.read(name).0), [8000; 3]);
    assert_eq!(dir.render("shift in.wav out.wav").len(), 4800);
}

#[test]
fn not_even_force_replaces_a_read_only_file_or_puts_a_report_in_a_recordings_place() {
    let dir = TestDir::with(&tone(220.0, 1.0));
    dir.put("foreign.wv", "wvpk and its sound");
    for name in ["take.wav", "take.sfz", "locked.wav"] {
        dir.write(name, 8000, &[&[0.5]]);
    }
    let mut permissions = dir.path("locked.wav").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(dir.path("locked.wav"), permissions).unwrap();
    for (line, cause) in [
        ("shift in.wav locked.wav", "read-only"),
        ("wavetable in.wav locked.wav", "read-only"),
        ("analyze in.wav --csv take.wav", "a recording"),
        ("analyze in.wav --png foreign.wv", "a recording"),
        ("analyze in.wav --midi take.wav", "a recording"),
        ("loop in.wav take.wav --sfz", "a recording"),
    ] {
        assert!(dir.complaint(&format!("{line} --force"), 1).contains(cause), "{line}");
    }
    assert_eq!(["take.wav", "take.sfz", "locked.wav"].map(|name| dir.read(name).0), [8000; 3]);
    std::fs::create_dir(dir.path("takes")).unwrap();
    dir.write("takes/locked.wav", 48_000, &[&[0.5]]);
    assert!(dir.complaint("shift takes ./ --no-clobber", 0).contains("there already"));
    let input = std::fs::File::open(dir.path("in.wav")).unwrap();
    assert!(!dir.command("shift - in.wav").stdin(input).output().unwrap().status.success());
    for _ in 0..2 {
        dir.run("analyze in.wav --csv a.csv --png a.png --midi a.mid");
    }
}

#[test]
fn markers_regions_and_loops_move_as_the_sound_does() {
    let dir = TestDir::with(&tone(220.0, 1.0));
    let data = u32::from_le_bytes(*b"data");
    let region = chunk(b"ltxt", &packed(&[7, 6000, 0, 0, 0]));
    let extra = [
        chunk(b"cue ", &packed(&[1, 7, 12_000, data, 0, 0, 12_000])),
        chunk(b"LIST", &[b"adtl", &chunk(b"labl", b"\x07\0\0\0Verse\0")[..], &region].concat()),
        chunk(b"smpl", &packed(&[0, 0, 0, 57, 0, 0, 0, 1, 0, 0, 1, 24_000, 35_999, 0, 0])),
        chunk(b"iXML", b"<take/>"),
        chunk(b"levl", b"the old peaks"),
    ];
    dir.put("in.wav", [dir.bytes("in.wav"), extra.concat()].concat());
    dir.put("shape.csv", "0,0\n1,0.25\n2,1");
    for (options, cue, length, key, looped) in [
        ("--pitch 2", 12_000, 6000, 59, [24_000, 35_999]),
        ("--speed 0.5 --rate 24000", 12_000, 6000, 57, [24_000, 35_999]),
        ("--speed 2 --pitch -0.2", 6000, 3000, 57, [12_000, 17_999]),
        ("--speed -1", 30_000, 6000, 57, [12_000, 23_999]),
        ("--shape-curve shape.csv", 48_000, 8000, 57, [64_000, 79_999]),
    ] {
        dir.run(&format!("shift in.wav between.flac {options}"));
        dir.run("shift between.flac out.wav");
        let words = |id| crate::words(&dir.chunk("out.wav", id).unwrap());
        assert_eq!((words(b"cue ")[2], words(b"cue ")[6]), (cue, cue), "{options}");
        let list = dir.chunk("out.wav", b"LIST").unwrap();
        assert_eq!((&list[16..21], crate::words(&list[22..])[3]), (&b"Verse"[..], length));
        assert_eq!(
            (words(b"smpl")[3], &words(b"smpl")[10..13]),
            (key, &[1, looped[0], looped[1]][..])
        );
        assert_eq!(dir.chunk("out.wav", b"iXML").unwrap(), b"<take/>");
        assert_eq!(dir.chunk("out.wav", b"levl"), None);
    }
}

#[test]
fn a_flat_notes_root_is_its_nearest_key() {
    let dir = TestDir::with(&tone(up(440.0, -0.2), 1.0));
    dir.run("loop in.wav out.wav");
    assert_eq!(crate::words(&dir.chunk("out.wav", b"smpl").unwrap())[3..5], [69, 0]);
    assert_eq!(dir.chunk("out.wav", b"inst").unwrap()[..2], [69, 20]);
    let found: serde_json::Value =
        serde_json::from_str(&dir.run("analyze out.wav --json")).unwrap();
    assert_at_most!((found["sampler_key"].as_f64().unwrap() - 68.8).abs(), 1e-9);
}

#[cfg(unix)]
#[test]
fn an_interruption_leaves_no_file_behind() {
    let dir = TestDir::with(&tone(220.0, 1.0));
    let count = || std::fs::read_dir(&dir.0).unwrap().count();
    for (signal, line) in [("-INT", "out.wav"), ("-TERM", "out.flac")] {
        let mut child =
            dir.command(&format!("shift in.wav {line} --speed 0.0001")).spawn().unwrap();
        while count() == 1 {
            assert_eq!(child.try_wait().unwrap(), None);
            std::thread::yield_now();
        }
        let kill = format!("kill {signal} {}", child.id());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        assert_eq!((child.wait().unwrap().code(), count()), (Some(1), 1));
    }
}
