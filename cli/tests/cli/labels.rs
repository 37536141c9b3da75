//! Tests that the metadata of a shifted file describes the new sound.

use crate::{TestDir, chunk, packed};
use untangle_testkit::{assert_at_most, signal::*};

fn with_chunks(chunks: &[Vec<u8>]) -> TestDir {
    let dir = TestDir::with(&tone(220.0, 0.2));
    dir.put("in.wav", [dir.bytes("in.wav"), chunks.concat()].concat());
    dir.put("bend.csv", "0,0\n1,1");
    dir
}

fn has(bytes: &[u8], text: &str) -> bool {
    bytes.windows(text.len()).any(|it| it == text.as_bytes())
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
        dir.run(&format!("shift in.wav between.flac -f {options}"));
        dir.run("shift between.flac out.wav -f");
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

#[test]
fn an_acid_loops_root_and_tempo_follow() {
    let dir = with_chunks(&[chunk(b"acid", &packed(&[6, 57, 0, 4, 0, 120f32.to_bits()]))]);
    for (options, flags, root, tempo) in [
        ("--pitch -2", 6, 55, 120.0),
        ("--ratio 3:2 --speed -0.5", 6, 64, 60.0),
        ("--pitch 0.5", 4, 57, 120.0),
        ("--preset major-to-minor --set key=A", 6, 57, 120.0),
        ("--preset major-to-minor --set from-key=A --set key=B --pitch 1", 6, 60, 120.0),
        ("--pitch-curve bend.csv", 4, 57, 120.0f32),
    ] {
        dir.run(&format!("shift in.wav out.wav -f {options}"));
        assert_eq!(
            dir.chunk("out.wav", b"acid").unwrap(),
            packed(&[flags, root, 0, 4, 0, tempo.to_bits()]),
            "{options}"
        );
    }
    dir.run("shift in.wav out.wav -f --shape-curve bend.csv");
    assert_eq!(dir.chunk("out.wav", b"acid"), None);
}

#[test]
fn the_tempo_tag_follows_a_wrong_key_is_dropped_and_the_other_tags_stay() {
    let frame = |id: &[u8], text: &str| {
        [id, &[0, 0, 0, text.len() as u8 + 1, 0, 0, 0], text.as_bytes()].concat()
    };
    let frames = [
        frame(b"TKEY", "F#m"),
        frame(b"TBPM", "180"),
        frame(b"TIT2", "Riff"),
        frame(b"TXXX", "PICKUP\0Neck"),
    ]
    .concat();
    let tag = [b"ID3\x03\0\0\0\0\0", &[frames.len() as u8][..], &frames].concat();
    let info = [&b"INFO"[..], &chunk(b"IART", b"Bj\xf6rk\0")].concat();
    let dir = with_chunks(&[chunk(b"id3 ", &tag), chunk(b"LIST", &info)]);
    for (options, has_key, tempo) in [
        ("--pitch 12", true, "180"),
        ("--pitch 2", false, "180"),
        ("--speed 0.75", true, "135"),
        ("--preset major-to-minor --set key=A", false, "180"),
    ] {
        ["out.wav", "out.flac"]
            .iter()
            .for_each(|out| _ = dir.run(&format!("shift in.wav {out} -f {options}")));
        dir.run("shift out.flac again.wav -f");
        let [wav, again] = ["out.wav", "again.wav"].map(|name| dir.chunk(name, b"ID3 ").unwrap());
        let flac = dir.bytes("out.flac")[..400].to_vec();
        assert!(has(&flac, "ARTIST=Björk") && has(&again, "Björk"));
        for tags in [wav, flac, again] {
            let found = ["F#m", tempo, "Riff", "PICKUP", "Neck"].map(|text| has(&tags, text));
            assert_eq!(
                found,
                [has_key, true, true, true, true],
                "{options}: {}",
                tags.escape_ascii()
            );
        }
    }
}

#[test]
fn ixml_has_the_new_rate_and_no_sync_point_that_has_moved() {
    let text = |rate: u32, points: &str| {
        format!(
            "<BWFXML><NOTE>A &amp; B</NOTE><SPEED><FILE_SAMPLE_RATE>{rate}</FILE_SAMPLE_RATE></SPEED>{points}</BWFXML>"
        )
    };
    let points = "<SYNC_POINT_LIST><SYNC_POINT><SYNC_POINT_LOW>480</SYNC_POINT_LOW></SYNC_POINT></SYNC_POINT_LIST>";
    let dir = with_chunks(&[chunk(b"iXML", text(48_000, points).as_bytes())]);
    for (options, wanted) in [
        ("--pitch 2", text(48_000, points)),
        ("--speed 2", text(48_000, "")),
        ("--rate 96000", text(96_000, "")),
    ] {
        dir.run(&format!("shift in.wav out.wav -f {options}"));
        assert_eq!(String::from_utf8(dir.chunk("out.wav", b"iXML").unwrap()).unwrap(), wanted);
    }
}
