//! Checks that curves and presets parse the same however they were typed and saved, and that errors
//! name their line.

use untangle_engine::Setting;
use untangle_files::{Curve, Preset};

/// The same text in each encoding and with each line ending.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let wide =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let legacy = text.chars().map(|c| u8::try_from(c).unwrap_or(b'-')).collect();
    vec![
        text.into(),
        text.replace('\n', "\r").into(),
        legacy,
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        marked.into(),
    ]
}

#[test]
fn a_curve_is_the_same_however_a_spreadsheet_saves_it() {
    let clean = Curve::parse(b"0,-1.5\n0.25,2\n2,2").unwrap();
    assert_eq!([-1.0, 0.125, 9.0].map(|time| clean.at(time)), [-1.5, 0.25, 2.0]);
    assert_eq!(Curve::parse("０,－１．５\n０．２５,２\n２,２".as_bytes()).as_ref(), Ok(&clean));
    let spellings = [
        "Zeit;Höhe\n0;-1,5\n0,25;2\n2;2\n",
        "Take 2, bend,,\n2026-01-05\n\nseconds,semitones,note\n0,-1.5,start\n,,\n0.25,2,\n2,2,\"up, there\"\n\n",
        "sep=;\n\"0\";\"-1,5\"\n\"0,25\";\"2\"\n\"2\";\"2\"",
        "\"0\",\"-1,5\"\n\"0,25\",\"2\"\n2,2",
        "time\tvalue\n0\t−1,5\n0,25\t+2\n2E0\t2,0\n",
        "#####\n#Bend!\n## 2 bars\n#1,5\n  0   -1.5 # low\n.25 2\n2. 2\n",
        "0, -1.5\n0.25, 2\n2 , 2\n",
        "Pitch bend, take 2\n0,-1.5\n0.25,2\n2,2\n",
        "semitones,time\n-1.5,0\n2,0.25\n2,2\n",
        "Bend\nPitch (st);Time (s);Note\n-1,5;0;\"C#4\"\n2;0,25;\"two\nlines\"\n2;2\n",
    ];
    for text in spellings {
        for bytes in savings(text) {
            assert_eq!(Curve::parse(&bytes).as_ref(), Ok(&clean), "{text}");
        }
    }
}

#[test]
fn a_curve_that_could_be_misread_is_refused_with_its_line() {
    let cases = [
        ("", "no points"),
        ("time,value\n", "no points"),
        ("Höhe;Zeit\n0;0\n", "which column is the time"),
        ("0,0,\"open\n1,1\n", "line 1: a quotation mark is never closed"),
        ("# One\n\n0,0\n\nx,1\n", "line 5"),
        ("0,0\n1\n", "line 2: expected a time and a value"),
        (
            "0,0\n0,5,1,5\n",
            "line 2: expected a time and a value, but found more numbers; with decimal commas",
        ),
        ("0,0\n2,1\n1,0\n", "line 3: the time 1 s"),
        ("0,0\n1,NaN\n", "line 2: \"NaN\" is not a number"),
        ("0:00,1\n1,2\n", "line 1: \"0:00\" is not a number"),
        ("0;0\n1;1.234,5\n", "line 2"),
        ("0,0\n#REF!,12\n1,0\n", "line 2: \"#REF!\" is not a number"),
        ("#N/A\t#N/A\n1\t0\n", "line 1: \"#N/A\" is not a number"),
        ("0;0\n\"#BEZUG!\";1\n", "line 2: \"#BEZUG!\""),
        ("0,0\n####,1\n", "line 2: \"####\""),
        ("0,0\n1,#DIV/0!\n", "line 2: \"#DIV/0!\""),
        ("time,value\nn/a,0\n1,2\n", "line 2: \"n/a\" is not a number"),
    ];
    for (text, cause) in cases {
        let error = Curve::parse(text.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
}

#[test]
fn a_preset_is_the_same_however_an_editor_saves_it() {
    let text = "# Für später\nuntangle preset 1\n\n  pitch=-0,5 st # a little flat\nROOT = \"C#3\"\nmidi_mode = retune\nTone = 1:AAAA\n";
    let settings = vec![(Setting::Pitch, -0.5), (Setting::Root, 49.0), (Setting::MidiMode, 2.0)];
    for bytes in savings(text) {
        assert_eq!(
            Preset::parse(&bytes),
            Ok(Preset {
                settings: settings.clone(),
                tone: Some("1:AAAA".into()),
                is_old: true,
                ..Preset::default()
            })
        );
    }
}

#[test]
fn a_bad_preset_is_refused_with_its_line() {
    let cases = [
        ("Pitch = 3", "not a preset"),
        ("Untangle preset 3\nPitch = 3", "newer Untangle"),
        ("Untangle preset 1\nPich = 3", "line 2: there is no setting called \"Pich\""),
        ("Untangle preset 1\n\nMix = 300", "line 3: Mix: expected a value from 0.0 % to 100.0 %"),
        ("Untangle preset 1\nMix", "line 2: expected a name"),
    ];
    for (text, cause) in cases {
        let error = Preset::parse(text.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
}

/// The fixtures are the first release's presets, and must never be regenerated.
#[test]
fn the_first_presets_still_open_whole() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/presets-1");
    let paths: Vec<_> = std::fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    assert_eq!(paths.len(), 14);
    for path in paths {
        let text = std::fs::read_to_string(&path).unwrap();
        let lines = text.lines().filter(|line| line.contains('=') && !line.starts_with('#'));
        let names: Vec<_> = lines.map(|line| line.split(" =").next().unwrap()).collect();
        let settings = Preset::read(&path).unwrap().settings;
        assert_eq!(settings.iter().map(|it| it.0.spec().name).collect::<Vec<_>>(), names);
    }
}

#[test]
fn a_preset_of_the_first_format_keeps_its_sound_and_one_of_the_second_needs_no_help() {
    use Setting::*;
    let read = |text: &[u8], scale: f32| -> untangle_engine::Settings {
        Preset::parse(text).unwrap().upgraded(scale).settings.into_iter().collect()
    };
    let old =
        b"Untangle preset 1\nHarmony 1 Level = 60\nPedal = CC 1 moves Harmony 3 Level from 0 to 50";
    let listed = [Harmony1Interval, Harmony2Interval, Harmony3Interval, Polyphony];
    assert_eq!(listed.map(|it| read(old, 0.0).get(it)), [1.0, 0.0, 1.0, 0.0]);
    assert_eq!(listed.map(|it| read(old, 1.0).get(it)), [0.0; 4]);
    let backing = read(b"Untangle preset 1\nHarmony Mode = Keys\nHarmony 2 Mute = On", 1.0);
    assert_eq!([Harmony2Level, Harmony2Mute].map(|it| backing.get(it)), [100.0, 0.0]);

    let new = read(include_bytes!("fixtures/preset-2.untangle"), 0.0);
    assert_eq!(
        [Harmony1Interval, Polyphony, FromKey, FromScale, HarmonyTuning].map(|it| new.get(it)),
        [0.0, 1.0, 2.0, 5.0, 80.0]
    );
}
