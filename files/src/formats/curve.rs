//! Automation curves, read from CSV or similar text. The parser detects the delimiter and accepts
//! decimal commas, headings and comments, because people and spreadsheets write all of those.

use crate::error::{Error, Result, about, refuse};
use crate::formats::bytes::read_small;
use crate::formats::text::decode;
use std::path::Path;

/// A piecewise-linear function of time. It is constant before its first point and after its last.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    /// Seconds and value, in order of time. There is at least one.
    points: Vec<(f64, f64)>,
}

impl Curve {
    /// The same value at all times.
    pub fn constant(value: f64) -> Self {
        Self { points: vec![(0.0, value)] }
    }

    /// Reads a file with a time in seconds and a value on each line.
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = read_small(path, "a curve", 64)?;
        about(path, || Self::parse(&bytes))
    }

    /// Parses the contents of a curve file.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let text = decode(bytes);
        let delimiter = delimiter(&text);
        let mut points: Vec<(f64, f64)> = Vec::new();
        let mut splitter = Splitter::new(delimiter);
        for (line, content) in (1..).zip(text.lines()) {
            let cells = splitter.cells(content);
            let at_line = |error| Error::new(format_args!("line {line}: {error}"));
            match &cells[..] {
                [] => {}
                // Skip titles and column names. They come before the first point, and have no
                // number beside them.
                [first, rest @ ..]
                    if points.is_empty()
                        && !looks_numeric(first)
                        && rest.first().and_then(|cell| number(cell)).is_none() => {}
                [only] if points.is_empty() && number(only).is_none() => {}
                _ => points.push(point(&cells, delimiter, points.last()).map_err(at_line)?),
            }
        }
        if points.is_empty() {
            refuse!("there are no points: each line needs a time in seconds and a value");
        }
        Ok(Self { points })
    }

    /// The value at a time. Two points at one time make a step.
    pub fn at(&self, seconds: f64) -> f64 {
        let after = self.points.partition_point(|point| point.0 <= seconds);
        let from = self.points[after.saturating_sub(1)];
        let to = self.points[after.min(self.points.len() - 1)];
        if from.0 == to.0 {
            from.1
        } else {
            from.1 + (to.1 - from.1) * ((seconds - from.0) / (to.0 - from.0))
        }
    }

    /// The time of the last point.
    pub fn end(&self) -> f64 {
        self.points[self.points.len() - 1].0
    }

    /// The lowest and the highest value.
    pub fn limits(&self) -> (f64, f64) {
        self.points
            .iter()
            .fold((f64::MAX, f64::MIN), |(low, high), point| (low.min(point.1), high.max(point.1)))
    }

    /// Returns the first time at which the curve reaches `value`, or its closest value if it never
    /// does.
    pub(crate) fn first_near(&self, value: f64) -> f64 {
        let (lowest, highest) = self.limits();
        let value = value.clamp(lowest, highest);
        let passes = |pair: &&[(f64, f64)]| (pair[0].1 - value) * (pair[1].1 - value) <= 0.0;
        match self.points.windows(2).find(passes) {
            Some(&[from, to]) if value != self.points[0].1 => {
                from.0 + (to.0 - from.0) * (value - from.1) / (to.1 - from.1)
            }
            _ => 0.0,
        }
    }

    /// Returns the curve's largest drop below an earlier value, plus its largest rise within
    /// `seconds`.
    pub(crate) fn stride(&self, seconds: f64) -> f64 {
        let (mut highest, mut fall, mut rise) = (f64::MIN, 0.0f64, 0.0f64);
        for &(time, value) in &self.points {
            highest = highest.max(value);
            fall = fall.max(highest - value);
            rise = rise.max(self.at(time + seconds) - value).max(value - self.at(time - seconds));
        }
        fall + rise
    }
}

/// Picks the delimiter that splits the most of the first 200 lines into two numbers.
fn delimiter(text: &str) -> u8 {
    let score = |&delimiter: &u8| {
        let mut splitter = Splitter::new(delimiter);
        let rows = text.lines().take(200).map(|line| splitter.cells(line));
        rows.filter(|cells| {
            cells.len() >= 2 && cells[..2].iter().all(|cell| number(cell).is_some())
        })
        .count()
    };
    // On a tie the last one wins. The comma is first, because only it could also be a decimal mark.
    [b',', b' ', b'|', b'\t', b';'].into_iter().max_by_key(score).unwrap_or(b',')
}

struct Splitter(csv_core::Reader);

impl Splitter {
    fn new(delimiter: u8) -> Self {
        Self(csv_core::ReaderBuilder::new().delimiter(delimiter).build())
    }

    /// The cells of one line that are not empty, up to any comment.
    fn cells(&mut self, line: &str) -> Vec<String> {
        let mut input = without_comment(line).as_bytes();
        let mut cells = Vec::new();
        let mut cell = Vec::new();
        let mut buffer = [0; 64];
        self.0.reset();
        loop {
            let (result, read, written) = self.0.read_field(input, &mut buffer);
            input = &input[read..];
            cell.extend(&buffer[..written]);
            match result {
                csv_core::ReadFieldResult::End => return cells,
                csv_core::ReadFieldResult::Field { .. } => {
                    let text = String::from_utf8_lossy(&cell).trim().trim_matches('"').to_owned();
                    cells.extend((!text.is_empty()).then_some(text));
                    cell.clear();
                }
                _ => {}
            }
        }
    }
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
