//! The table of a song's notes and their edits, which a spreadsheet can open.

use super::bytes::read_small;
use super::table::{self, Row, looks_numeric, number};
use super::text::decode;
use crate::error::{Error, Result, about, refuse};
use std::path::Path;
use untangle_engine::{Edit, Edits};

const TITLES: [&str; 4] = ["start", "end", "sung", "target"];

/// The most rows, which is several hours of quick singing.
pub const MOST_EDITS: usize = 50_000;

/// A note is moved by at most this many semitones, as far as Pitch reaches.
pub const WIDEST_EDIT: f64 = 48.0;

/// Two notes may overlap by this many seconds, which is only the rounding of their times.
const ROUNDING_SECONDS: f64 = 0.011;

/// Reads a file that holds the table.
pub fn read_edits(path: &Path) -> Result<Edits> {
    let bytes = read_small(path, "a table of notes", 16)?;
    let text = decode(&bytes);
    about(path, || {
        if text.trim().is_empty() { refuse!("the table is empty") } else { parse_edits(&text) }
    })
}

/// Reads the table. Its title row may be left out, or may put the columns in any order, among others.
pub fn parse_edits(text: &str) -> Result<Edits> {
    let (rows, has_commas) = table::read(text)?;
    let rows: Vec<_> =
        rows.iter().filter(|row| row.cells.iter().any(|cell| !cell.is_empty())).collect();
    let (columns, titles) = layout(&rows)?;
    let width = rows[..titles].last().map_or(TITLES.len(), |row| row.cells.len().max(TITLES.len()));
    let mut edits = Vec::new();
    for Row { line, cells, .. } in &rows[titles..] {
        if cells.iter().skip(width).any(|cell| number(cell).is_some()) {
            let hint = if has_commas {
                "; with decimal commas, separate them with semicolons"
            } else {
                ""
            };
            refuse!("line {line}: there are more numbers than columns{hint}");
        }
        let edit = edit(columns.map(|it| cells.get(it).map_or("", String::as_str)));
        edits.push((line, edit.map_err(|error| at_line(*line, error))?));
    }
    if edits.len() > MOST_EDITS {
        refuse!("the table has more than {MOST_EDITS} notes");
    }
    edits.sort_by(|a, b| a.1.start.total_cmp(&b.1.start));
    let moved: Vec<_> = edits.iter().filter(|row| row.1.target.is_some()).collect();
    if let Some([first, second]) =
        moved.array_windows().find(|[a, b]| a.1.end > b.1.start + ROUNDING_SECONDS)
    {
        refuse!("line {}: the note overlaps that of line {}", second.0, first.0);
    }
    Ok(Edits::new(edits.into_iter().map(|row| row.1).collect()))
}

/// The rows of the table, without its titles.
pub fn edit_rows(edits: &[Edit]) -> String {
    let row = |Edit { start, end, sung, target }: &Edit| {
        let target = target.map(|target| format!("{target:.2}")).unwrap_or_default();
        format!("{start:.3},{end:.3},{sung:.2},{}\n", target.strip_suffix(".00").unwrap_or(&target))
    };
    edits.iter().map(row).collect()
}

/// The whole table.
pub fn edit_table(edits: &[Edit]) -> String {
    format!("{}\n{}", TITLES.join(","), edit_rows(edits))
}

fn at_line(line: u64, error: Error) -> Error {
    Error::new(format_args!("line {line}: {error}"))
}

/// Where each column is, and how many of `rows` come before the notes. A heading may stand above the titles.
fn layout(rows: &[&Row]) -> Result<([usize; 4], usize)> {
    let words = rows.iter().take_while(|row| !row.cells.iter().any(|cell| looks_numeric(cell)));
    let mut layout = Ok(([0, 1, 2, 3], 0));
    for (row, count) in words.zip(1..) {
        match find_columns(&row.cells) {
            Ok(columns) => return Ok((columns, count)),
            Err(_) if row.cells[0].starts_with("sep=") => layout = Ok(([0, 1, 2, 3], count)),
            Err(error) => layout = Err(at_line(row.line, error)),
        }
    }
    layout
}

fn find_columns(titles: &[String]) -> Result<[usize; 4]> {
    let mut columns = [0; 4];
    for (column, name) in columns.iter_mut().zip(TITLES) {
        // A title may go on with its unit.
        let is_named = |title: &String| {
            title.to_lowercase().split(|c: char| !c.is_alphabetic()).next() == Some(name)
        };
        let Some(index) = titles.iter().position(is_named) else {
            refuse!("there is no column called {name}; the titles must be {}", TITLES.join(", "))
        };
        *column = index;
    }
    Ok(columns)
}

fn edit(cells: [&str; 4]) -> Result<Edit> {
    let read = |column: usize| match (cells[column], number(cells[column])) {
        (_, Some(number)) => Ok(number),
        ("", _) => refuse!("{} is missing", TITLES[column]),
        (cell, _) => refuse!("{} is \"{cell:.40}\", which is not a number", TITLES[column]),
    };
    let (start, end, sung) = (read(0)?, read(1)?, read(2)?);
    let target = (!cells[3].is_empty()).then(|| read(3)).transpose()?;
    if start < 0.0 || end <= start {
        refuse!("the note must start at 0 s or later, and end after that");
    }
    if let Some(key) = [sung].into_iter().chain(target).find(|key| !(0.0..=127.0).contains(key)) {
        refuse!("{key} is not a MIDI key from 0 to 127");
    }
    if target.is_some_and(|target| (target - sung).abs() > WIDEST_EDIT) {
        refuse!("the note would move by more than {WIDEST_EDIT} semitones");
    }
    Ok(Edit { start, end, sung, target })
}
