//! Reads a curve's points. People and spreadsheets write any delimiter, decimal commas, titles and comments.

use crate::error::{Error, Result, refuse};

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

/// The delimiter is chosen on this many rows.
const SAMPLED_ROWS: usize = 200;

struct Row {
    line: u64,
    /// Those that are not empty, up to any comment.
    cells: Vec<String>,
    /// Whether a quotation mark has taken the rest of the file into its last cell.
    is_unclosed: bool,
}

/// Returns at least one point, as seconds and value, in order of time.
pub(super) fn parse(text: &str) -> Result<Vec<(f64, f64)>> {
    let delimiter = delimiter(text);
    let (mut points, mut titles) = (Vec::<(f64, f64)>::new(), Vec::new());
    for Row { line, mut cells, is_unclosed } in rows(&padded(text.lines(), delimiter), delimiter) {
        let at_line = |error| Error::new(format_args!("line {line}: {error}"));
        match &cells[..] {
            _ if is_unclosed => refuse!("line {line}: a quotation mark is never closed"),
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
                points.push(point(&cells, delimiter, points.last()).map_err(at_line)?)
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

/// Picks the delimiter that splits the most rows into two numbers. The `csv` crate must be told it, and a German
/// spreadsheet's `0,5;12` is two numbers at either mark.
fn delimiter(text: &str) -> u8 {
    let score = |&delimiter: &u8| {
        let is_point = |row: &Row| {
            row.cells.get(..2).is_some_and(|it| it.iter().all(|it| number(it).is_some()))
        };
        rows(&padded(text.lines().take(SAMPLED_ROWS), delimiter), delimiter)
            .filter(is_point)
            .count()
    };
    // On a tie the last one wins. The comma is first, because only it could also be a decimal mark.
    [b',', b' ', b'|', b'\t', b';'].into_iter().max_by_key(score).unwrap_or(b',')
}

/// Leaves a delimiter on each line that is blank or all comment, since the reader does not count lines that it skips.
fn padded<'a>(lines: impl Iterator<Item = &'a str>, delimiter: u8) -> Vec<u8> {
    let line = |line: &'a str| match without_comment(line).trim().is_empty() {
        true => vec![delimiter, b'\n'],
        false => [line.as_bytes(), b"\n"].concat(),
    };
    lines.flat_map(line).collect()
}

fn rows(text: &[u8], delimiter: u8) -> impl Iterator<Item = Row> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text);
    reader.into_records().flatten().map(|record| {
        // A row that is all comment is gone already, so its first cell can begin with `#` only as an error.
        let kept = |(index, cell)| {
            if index == 0 && str::starts_with(cell, '#') { cell } else { without_comment(cell) }
        };
        let end = record.iter().enumerate().position(|it| kept(it) != it.1).unwrap_or(record.len());
        let cells =
            record.iter().enumerate().take(end + 1).map(|it| kept(it).trim().trim_matches('"'));
        Row {
            line: record.position().map_or(0, csv::Position::line),
            cells: cells.filter(|cell| !cell.is_empty()).map(String::from).collect(),
            is_unclosed: record.iter().next_back().is_some_and(|cell| cell.ends_with('\n')),
        }
    })
}

/// Removes a comment. It begins at a `#`, unless that is a spreadsheet's error value such as
/// `#REF!`.
fn without_comment(line: &str) -> &str {
    let mut starts =
        line.match_indices('#').map(|(at, _)| at).filter(|&at| !line[..at].ends_with('#'));
    &line[..starts.find(|&at| !is_error_cell(&line[at..])).unwrap_or(line.len())]
}

/// Whether text begins with a cell such as `#REF!`, `#NAME?`, `#N/A` or `####`, in any language.
fn is_error_cell(text: &str) -> bool {
    let Some(rest) = text.strip_prefix('#') else { return false };
    let (name, after) = rest.split_once([',', ';', '\t', '|', '"', ' ']).unwrap_or((rest, ""));
    let has_neighbour = after.starts_with(|c: char| c.is_ascii_digit() || c == '-');
    let is_shout = name.contains(char::is_alphabetic) && !name.contains(char::is_lowercase);
    let is_missing = name.starts_with(['N', 'Н']) && (name.contains('/') || name.len() == 2);
    let is_overflow = !name.is_empty() && name.bytes().all(|byte| byte == b'#');
    is_shout && (name.ends_with(['!', '?']) || is_missing)
        || is_overflow && has_neighbour && !rest[name.len()..].starts_with(' ')
}

fn point(cells: &[String], delimiter: u8, last: Option<&(f64, f64)>) -> Result<(f64, f64)> {
    let [time, value, rest @ ..] = cells else {
        refuse!("expected a time and a value, but found only \"{:.40}\"", cells[0])
    };
    let read =
        |cell: &String| number(cell).map_or_else(|| refuse!("\"{cell:.40}\" is not a number"), Ok);
    let point = (read(time)?, read(value)?);
    if rest.first().is_some_and(|cell| number(cell).is_some()) {
        let hint = if delimiter == b',' {
            "; with decimal commas, separate them with a semicolon"
        } else {
            ""
        };
        refuse!("expected a time and a value, but found more numbers{hint}");
    }
    if point.0 < last.map_or(0.0, |last| last.0) {
        refuse!("the time {time} s is negative, or earlier than the one before");
    }
    Ok(point)
}

/// Whether a cell was meant as a time, even one that we cannot read, rather than as a title.
fn looks_numeric(cell: &str) -> bool {
    let digits = cell.trim_end_matches(['s', 'm', ' ']);
    let is_time = digits.contains(|c: char| c.is_ascii_digit())
        && digits.chars().all(|c| c.is_ascii_digit() || ".,:".contains(c));
    is_time || number(cell).is_some() || is_error_cell(cell)
}

fn number(cell: &str) -> Option<f64> {
    let plain = |c: char| match c {
        ',' | '．' => '.',
        '−' | '–' | '－' => '-',
        '０'..='９' => char::from(b'0' + (c as u32 - '０' as u32) as u8),
        _ => c,
    };
    let plain: String = cell.trim_start_matches('\'').chars().map(plain).collect();
    plain.parse().ok().filter(|number: &f64| number.abs() < 1e12)
}
