//! Tests which files an output may overwrite, and what it is called.

use crate::TestDir;
use untangle_testkit::signal::*;

#[test]
fn no_clobber_spares_a_file_and_force_replaces_it() {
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
    dir.put("foreign.wv", b"wvpk\0\0\0\0 and its sound");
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
        dir.run("analyze in.wav --csv a.csv --png a.png --midi a.mid --force");
    }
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

#[test]
fn with_no_terminal_nothing_is_replaced_and_nothing_is_written() {
    for (line, name) in [
        ("shift in.wav b.wav", "b.wav"),
        ("loop in.wav b.wav", "b.wav"),
        ("wavetable in.wav b.wav", "b.wav"),
        ("pack in.wav b.wav --factor 2", "b.wav"),
        ("shift b.wav in.wav day/", "in.wav"),
        ("shift in.wav new.wav --stems day", "new-lead.wav"),
        ("loop in.wav new.wav --sfz", "new.sfz"),
        ("analyze in.wav --png new.png --csv new.sfz", "new.sfz"),
    ] {
        let (dir, old) = (
            TestDir::with(&tone(220.0, 1.0)),
            ["b.wav", "day/in.wav", "day/new-lead.wav", "new.sfz"],
        );
        std::fs::create_dir(dir.path("day")).unwrap();
        old[..3].iter().for_each(|name| dir.write(name, 8000, &[&[0.5]]));
        dir.put("new.sfz", "<region>");
        let count = || ["", "day"].map(|it| dir.path(it).read_dir().unwrap().count());
        let before = (old.map(|name| dir.bytes(name)), count());
        let said = dir.complaint(line, 1);
        assert!(said.contains(name) && said.contains("--force replaces it"), "{line}: {said}");
        assert!(before == (old.map(|name| dir.bytes(name)), count()), "{line}");
        dir.run(&format!("{line} --force"));
        assert!(before.0 != old.map(|name| dir.bytes(name)), "{line}");
    }
}

#[test]
fn an_empty_file_is_replaced_unasked() {
    let dir = TestDir::with(&tone(220.0, 0.1));
    dir.put("out.wav", "");
    dir.run("shift in.wav out.wav");
    assert_eq!(dir.read("out.wav").1[0].len(), 4800);
}

#[test]
fn dots_in_a_name_lose_nothing() {
    let dir = TestDir::with(&tone(220.0, 1.0));
    std::fs::create_dir(dir.path("takes")).unwrap();
    for name in ["...and so on.wav", "take 1.5", "take 1.6", "v1.2.WAV", ".untangle-draft"] {
        dir.put(&format!("takes/{name}"), dir.bytes("in.wav"));
    }
    ["takes/._v1.2.WAV", "takes/.DS_Store"]
        .iter()
        .for_each(|name| dir.put(name, b"\0\x05\x16\x07"));
    dir.run("shift takes out/");
    dir.run("shift in.wav mix1.5 --stems out");
    dir.run("loop in.wav out/loop1.5 --sfz");
    let mut names: Vec<_> =
        dir.path("out").read_dir().unwrap().map(|it| it.unwrap().file_name()).collect();
    names.sort();
    let wanted = [
        "...and so on.wav",
        "loop1.5",
        "loop1.5.sfz",
        "mix1.5-lead.wav",
        "take 1.5.wav",
        "take 1.6.wav",
        "v1.2.wav",
    ];
    assert_eq!(names, wanted);
}

#[test]
fn a_name_that_sfz_would_take_for_syntax_is_refused() {
    let dir = TestDir::with(&tone(220.0, 1.0));
    for name in ["*sine.wav", "a$KEY.wav", "a=b.wav", "<a>.wav"] {
        // Windows would expand the first as a pattern.
        if cfg!(unix) || name.contains(['$', '=']) {
            assert!(
                dir.complaint(&format!("loop in.wav {name} --sfz"), 1).contains("plainer name")
            );
        }
    }
    dir.run("loop in.wav C#3.wav --sfz");
    assert!(dir.bytes("C#3.sfz").ends_with(b"sample=C#3.wav\n"));
}
