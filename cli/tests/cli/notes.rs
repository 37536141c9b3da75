//! Fixing single notes by a table.

use crate::TestDir;
use untangle_testkit::{assert_at_most, measure::*, signal::*};

const FIX: &str = "shift in.wav out.wav --notes notes.csv";

fn hertz(key: f64) -> f64 {
    up(440.0, key - 69.0)
}

/// Holds a note of half a second for each of `keys`.
fn with_line(keys: &[f64]) -> TestDir {
    let line = voice(0.5 * keys.len() as f64, |t| hertz(keys[(2.0 * t) as usize]), &saw(8));
    TestDir::with(&line)
}

#[track_caller]
fn assert_sings(output: &[f32], keys: &[f64]) {
    for (index, &key) in keys.iter().enumerate() {
        let note = between(output, 0.5 * index as f64 + 0.1, 0.5 * index as f64 + 0.4);
        assert_at_most!(Spectrum::of(note).cents_off(hertz(key)), 3.0, "{key}");
    }
}

#[test]
fn the_table_that_analyze_writes_centres_each_note() {
    let dir = with_line(&[53.3, 55.8, 59.6]);
    dir.run("analyze in.wav --notes notes.csv");
    assert_sings(&dir.render(FIX), &[53.0, 56.0, 60.0]);
}

#[test]
fn the_table_of_a_file_with_no_notes_changes_nothing() {
    let dir = TestDir::with(&noise(0.5, 1));
    dir.complaint("analyze in.wav --notes notes.csv", 0);
    assert_eq!(dir.render(FIX), dir.render("shift in.wav out.wav"));
}

#[test]
fn a_table_is_read_however_a_spreadsheet_has_saved_it() {
    let dir = with_line(&[53.3, 55.8]);
    for table in [
        "0,0.5,53.3,\n0.5,1,55.8,57.5\n",
        "\u{feff}sep=;\r\nstart;end;sung;target\r\n0,5;1;55,8;57,5\r\n",
        "Word\tTarget\tSung\tStart (s)\tEnd (s)\nlove\t57.5\t55.8\t0.5\t1\n",
        "Lead vocal,,,\n,,,\nstart,end,sung,target\n0.5,1,55.8,57.5\n",
    ] {
        dir.put("notes.csv", table);
        assert_sings(&dir.render(FIX), &[53.3, 57.5]);
    }
}

#[test]
fn a_bad_row_is_refused_by_its_line() {
    let dir = with_line(&[53.3]);
    for (row, cause) in [
        ("0.5,1,55,high", "target is \"high\""),
        ("0.5,,55,56", "end is missing"),
        ("1,0.5,55,56", "end after that"),
        ("0.5,1,55,128", "not a MIDI key"),
        ("0.5,1,55,110", "more than 48 semitones"),
        ("0.2,1,55,56", "overlaps that of line 2"),
        ("0,5,1,0,55,56", "decimal commas"),
    ] {
        dir.put("notes.csv", format!("start,end,sung,target\n0,0.5,53.3,53\n{row}\n"));
        let said = dir.complaint(FIX, 1);
        assert!(said.contains("notes.csv: line 3: ") && said.contains(cause), "{said}");
    }
    for (table, cause) in [
        ("start,end,sung,target\ns,s,key,key\n0,1,53,54\n", "line 2: start is \"s\""),
        ("start,end,sung\n0,1,53\n", "line 1: there is no column called target"),
    ] {
        dir.put("notes.csv", table);
        assert!(dir.complaint(FIX, 1).contains(cause), "{table}");
    }
    assert!(!dir.path("out.wav").exists());
}

#[test]
fn rows_that_were_made_for_a_neighbouring_note_move_nothing_and_are_named() {
    let dir = with_line(&[61.0, 59.0, 55.0]);
    dir.put("notes.csv", "0,0.45,60,64\n0.55,1,60,64\n1,1.5,55,57\n");
    let said = dir.complaint(FIX, 0);
    assert!(said.contains("2 of the rows") && said.contains("the first at 0.00 s"), "{said}");
    let [input, output] = ["in.wav", "out.wav"].map(|name| dir.read(name).1.remove(0));
    assert_at_most!(residue(between(&output, 0.05, 0.9), between(&input, 0.05, 0.9)), -100.0);
    assert_sings(&output, &[61.0, 59.0, 57.0]);
}
