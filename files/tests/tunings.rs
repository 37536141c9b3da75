//! Tests parsing Scala files in the variants that people have, and the form in which projects store
//! them.

use untangle_core::Hertz;
use untangle_files::{Preset, Scala};

const JUST: &str = "! just.scl\nPtolémée\n 3\n!\n 5/4\n 3/2\n 2/1\n";
const FOUR_KEY_MAPPING: &str = "! Four keys, one silent\n4\n0\n127\n60\n62\n300.0\n3\n0\nx\n1\n2\n";

fn hertz(scala: &Scala, keys: std::ops::Range<u8>) -> Vec<Option<f64>> {
    let rounded = |key| (Hertz::of_key(key).0 * 100.0).round() / 100.0;
    keys.map(|key| scala.tuning().key(key, 0).map(rounded)).collect()
}

#[test]
fn a_scale_is_the_same_however_it_is_spelled() {
    let wanted = [196.22, 261.63, 327.03, 392.44, 523.25].map(Some);
    for bytes in [
        JUST.as_bytes(),
        b"Ptol\xe9m\xe9e\r\n3\r\n5/4\r\n3/2\r\n2\r\n\x1a",
        b"! no description\n\n3\n386.3137 cents\n701.955!fifth\n1200.\n\n",
        b"\xef\xbb\xbfx\r\t3 notes\r5 / 4 E\r\r701,955\r4/2 C\r",
        b"x\n3notes\n5/4E\n701.955(fifth)\n2,octave\n2020-01-31",
        b"x\n3, notes\n5/4, third\n701,955, fifth\n2, octave\n",
        b"x\n3,\n5/4,\n3/2,\n2,\n",
        b"x\n3;\n386.3137c#\n3/2;fifth\n2/1*\n",
    ] {
        assert_eq!(hertz(&Scala::parse("", bytes).unwrap(), 59..64), wanted);
    }
    let tritave = Scala::parse("", b"Bohlen\n2\n5/3\n3/1").unwrap();
    assert_eq!(hertz(&tritave, 61..64), [436.04, 784.88, 1308.13].map(Some));
}

#[test]
fn a_mapping_fixes_the_pitch_and_silences_keys() {
    let mapped =
        Scala::parse("", JUST.as_bytes()).unwrap().parse_mapping(FOUR_KEY_MAPPING.as_bytes());
    let wanted = [Some(240.0), None, Some(300.0), Some(360.0), Some(480.0)];
    assert_eq!(hertz(&mapped.unwrap(), 60..65), wanted);
}

#[test]
fn a_bad_file_is_refused_with_its_line() {
    let just = Scala::parse("", JUST.as_bytes()).unwrap();
    for (result, cause) in [
        (Scala::parse("", b"x\nmany\n"), "line 2: expected the number of notes"),
        (Scala::parse("", b"x\n2\n3/0\n2/1"), "line 3: expected note 1 of 2"),
        (Scala::parse("", b"x\n2\n3/2\n1,200.0"), "line 4: expected note 2 of 2"),
        (Scala::parse("", b"x\n2\n-3/2\n2/1"), "line 3: expected note 1 of 2"),
        (Scala::parse("", b"x\n3\n3/2\n2/1"), "line 4: the file ends before note 3"),
        (Scala::parse("", b"x\n1\n3/2\n2/1"), "line 4: the scale was to have only 1"),
        (Scala::parse("", b"x\n1\n1/1"), "line 3: the last note"),
        (just.parse_mapping(b"0\n0\n127\n60\n69\nhigh\n0"), "line 6: expected the reference"),
        (just.parse_mapping(b"1\n0\n127\n60\n69\n440\n3\nx"), "line 5: the reference key"),
        (Scala::from_stored("2:AAAA"), "newer Untangle"),
    ] {
        let error = result.unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

/// The fixture was written by version 1 of the format, and must never be regenerated.
#[test]
fn the_first_stored_tuning_still_opens() {
    let patch = Preset::parse(include_bytes!("fixtures/tuning-1.untangle")).unwrap();
    assert_eq!(Preset::parse(patch.to_text().as_bytes()).as_ref(), Ok(&patch));
    let just = Scala::parse("just", JUST.as_bytes()).unwrap();
    assert_eq!(patch.tuning, just.parse_mapping(FOUR_KEY_MAPPING.as_bytes()).ok());
}

/// The earlier releases read the 700 of this text as cents, and stored the text as it was.
#[test]
fn a_stored_tuning_keeps_the_pitches_that_it_was_saved_with() {
    let stored = Scala::from_stored("1:b2xkAHgKMgo3MDAsIGZpZnRoCjEyMDAsIG9jdGF2ZQoA").unwrap();
    assert_eq!(hertz(&stored, 60..63), [261.63, 392.0, 523.25].map(Some));
    let new = Scala::parse("new", b"x\n2\n3/2, fifth\n2, octave\n").unwrap();
    assert_eq!(Scala::from_stored(&new.to_stored()), Ok(new));
}
