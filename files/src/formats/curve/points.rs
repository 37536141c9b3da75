//! Reads a curve's points from a table.

use crate::error::{Error, Result, refuse};
use crate::formats::table::{self, Row, looks_numeric, number};

/// The words with which a title row names the column of times, and the column of values.
const TIMES: [&str; 9] = ["time", "seconds", "secs", "sec", "s", "t", "zeit", "temps", "tiempo"];
const VALUES: [&str; 10] = [
    "semitones",
    "semitone",
    "st",
    "pitch",
    "shift",
    "value",
    "phase",
    "cycles",
    "position",
    "shape",
];

/// Returns at least one point, as seconds and value, in order of time.
pub(super) fn parse(text: &str) -> Result<Vec<(f64, f64)>> {
    let (rows, has_commas) = table::read(text)?;
    let (mut points, mut titles) = (Vec::<(f64, f64)>::new(), Vec::new());
    for Row { line, mut cells, .. } in rows {
        cells.retain(|cell| !cell.is_empty());
        let at_line = |error| Error::new(format_args!("line {line}: {error}"));
        match &cells[..] {
            [] => {}
            // Titles come before the first point, and have no number beside them.
            [first, rest @ ..]
                if points.is_empty()
                    && !looks_numeric(first)
                    && rest.first().and_then(|cell| number(cell)).is_none() =>
            {
                titles = if rest.is_empty() { titles } else { cells }
            }
            [only] if points.is_empty() && number(only).is_none() => {}
            _ => {
                if cells.len() > 1 && has_time_second(&titles)? {
                    cells.swap(0, 1);
                }
                points.push(point(&cells, has_commas, points.last()).map_err(at_line)?)
            }
        }
    }
    if points.is_empty() {
        refuse!("there are no points: each line needs a time in seconds and a value");
    }
    Ok(points)
}

/// Whether a title row puts the values before the times. One that only half says so is refused.
fn has_time_second(titles: &[String]) -> Result<bool> {
    let [first, second, ..] = titles else { return Ok(false) };
    let is_time = |title: &str| {
        title
            .to_lowercase()
            .split(|c: char| !c.is_alphabetic())
            .next()
            .is_some_and(|word| TIMES.contains(&word))
    };
    // A value's title may have a unit. With more words, as in `Pitch bend, take 2`, it is the whole sheet's.
    let is_value = first
        .to_lowercase()
        .split(['(', '[', '_', '/'])
        .next()
        .is_some_and(|name| VALUES.contains(&name.trim()));
    match (is_value, is_time(second) && !is_time(first)) {
        (true, true) => Ok(true),
        (false, false) => Ok(false),
        _ => refuse!(
            "the titles \"{first:.40}\" and \"{second:.40}\" do not say which column is the time; \
            put the time first, and call it time"
        ),
    }
}

fn point(cells: &[String], has_commas: bool, last: Option<&(f64, f64)>) -> Result<(f64, f64)> {
    let [time, value, rest @ ..] = cells else {
        refuse!("expected a time and a value, but found only \"{:.40}\"", cells[0])
    };
    let read =
        |cell: &String| number(cell).map_or_else(|| refuse!("\"{cell:.40}\" is not a number"), Ok);
    let point = (read(time)?, read(value)?);
    if rest.first().is_some_and(|cell| number(cell).is_some()) {
        let hint =
            if has_commas { "; with decimal commas, separate them with a semicolon" } else { "" };
        refuse!("expected a time and a value, but found more numbers{hint}");
    }
    if point.0 < last.map_or(0.0, |last| last.0) {
        refuse!("the time {time} s is negative, or earlier than the one before");
    }
    Ok(point)
}
