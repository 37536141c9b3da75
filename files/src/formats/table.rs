//! Reads a table of numbers. People and spreadsheets write any delimiter, decimal commas, titles and comments.

use crate::error::{Result, refuse};

/// The delimiter is chosen on this many rows.
const SAMPLED_ROWS: usize = 200;

pub(super) struct Row {
    pub line: u64,
    /// Up to any comment. Between spaces there are no empty ones.
    pub cells: Vec<String>,
    /// Whether a quotation mark has taken the rest of the file into its last cell.
    is_unclosed: bool,
}

/// The rows of `text`, and whether commas part their cells.
pub(super) fn read(text: &str) -> Result<(Vec<Row>, bool)> {
    let delimiter = delimiter(text);
    let rows: Vec<_> = rows(&padded(text.lines(), delimiter), delimiter).collect();
    if let Some(Row { line, .. }) = rows.iter().find(|row| row.is_unclosed) {
        refuse!("line {line}: a quotation mark is never closed");
    }
    Ok((rows, delimiter == b','))
}

/// Picks the delimiter that splits the most rows into two numbers. The `csv` crate must be told it, and a German
/// spreadsheet's `0,5;12` is two numbers at either mark.
fn delimiter(text: &str) -> u8 {
    let score = |&delimiter: &u8| {
        let sample = padded(text.lines().take(SAMPLED_ROWS), delimiter);
        let count = |test: fn(&String) -> bool| {
            let is_split = |row: &Row| row.cells.iter().filter(|cell| test(cell)).count() >= 2;
            rows(&sample, delimiter).filter(is_split).count()
        };
        let points = count(|cell| number(cell).is_some());
        // A table that has only its titles is split by those.
        (points, points == 0 && count(|cell| !cell.is_empty()) > 0)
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
    reader.into_records().flatten().map(move |record| {
        // A row that is all comment is gone already, so its first cell can begin with `#` only as an error.
        let kept = |(index, cell)| {
            if index == 0 && str::starts_with(cell, '#') { cell } else { without_comment(cell) }
        };
        let end = record.iter().enumerate().position(|it| kept(it) != it.1).unwrap_or(record.len());
        let cells =
            record.iter().enumerate().take(end + 1).map(|it| kept(it).trim().trim_matches('"'));
        Row {
            line: record.position().map_or(0, csv::Position::line),
            cells: cells
                .filter(|cell| !cell.is_empty() || delimiter != b' ')
                .map(String::from)
                .collect(),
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

/// Whether a cell was meant as a time, even one that we cannot read, rather than as a title.
pub(super) fn looks_numeric(cell: &str) -> bool {
    let digits = cell.trim_end_matches(['s', 'm', ' ']);
    let is_time = digits.contains(|c: char| c.is_ascii_digit())
        && digits.chars().all(|c| c.is_ascii_digit() || ".,:".contains(c));
    is_time || number(cell).is_some() || is_error_cell(cell)
}

pub(super) fn number(cell: &str) -> Option<f64> {
    let plain = |c: char| match c {
        ',' | '．' => '.',
        '−' | '–' | '－' => '-',
        '０'..='９' => char::from(b'0' + (c as u32 - '０' as u32) as u8),
        _ => c,
    };
    let plain: String = cell.trim_start_matches('\'').chars().map(plain).collect();
    plain.parse().ok().filter(|number: &f64| number.abs() < 1e12)
}
