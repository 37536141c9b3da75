//! Reads microtonal tunings in the Scala format: a scale from a `.scl` file, and optionally a
//! keyboard mapping from a `.kbm` file.

use crate::error::{Error, Result, about, refuse};
use crate::formats::bytes::read_small;
use crate::formats::text::decode;
use base64::prelude::{BASE64_STANDARD, Engine};
use std::path::Path;
use std::sync::Arc;
use untangle_core::{Hertz, Semitones};
use untangle_engine::Tuning;

/// The version of the format that `to_stored` writes.
const VERSION: u32 = 1;

/// The most notes of a scale, and keys of a mapping.
const MOST_DEGREES: i32 = 4096;

/// The widest step, in semitones: twenty octaves.
const WIDEST_STEP: f64 = 240.0;

/// A tuning with the text that it was read from, so that its files are not needed again.
#[derive(Clone, Debug, PartialEq)]
pub struct Scala {
    name: String,
    scale: String,
    /// The text of the keyboard mapping, or empty if there is none.
    mapping: String,
    tuning: Arc<Tuning>,
}

impl Scala {
    /// Reads a `.scl` file.
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = read_small(path, "a scale", 1)?;
        about(path, || Self::parse(&path.file_stem().unwrap_or_default().to_string_lossy(), &bytes))
    }

    /// Parses the contents of a `.scl` file, and gives the tuning this `name`.
    pub fn parse(name: &str, bytes: &[u8]) -> Result<Self> {
        Self::of_text(name, decode(bytes).lines().map(without_remarks_comma).collect())
    }

    fn of_text(name: &str, scale: String) -> Result<Self> {
        let (name, scale) = (name.replace('\0', ""), scale.replace('\0', ""));
        Ok(Self { name, tuning: Arc::new(parse_scale(&scale)?), scale, mapping: String::new() })
    }

    /// The same scale with the mapping in a `.kbm` file.
    pub fn read_mapping(&self, path: &Path) -> Result<Self> {
        let bytes = read_small(path, "a keyboard mapping", 1)?;
        about(path, || self.parse_mapping(&bytes))
    }

    /// Returns this scale with the mapping in `bytes`, the contents of a `.kbm` file.
    pub fn parse_mapping(&self, bytes: &[u8]) -> Result<Self> {
        let mapping = decode(bytes).replace('\0', "");
        let tuning = Arc::new(parse_mapping(&mapping, &self.tuning)?);
        Ok(Self { mapping, tuning, ..self.clone() })
    }

    /// The name of the scale's file, without its extension.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether a mapping fixes its pitches, so that Key has no effect.
    pub fn is_mapped(&self) -> bool {
        !self.mapping.is_empty()
    }

    /// The parsed tuning, in the form that the engine takes.
    pub fn tuning(&self) -> &Arc<Tuning> {
        &self.tuning
    }

    /// One line for a project or a preset. `docs/formats.md` gives the format.
    pub fn to_stored(&self) -> String {
        let parts = [&*self.name, &self.scale, &self.mapping].join("\0");
        format!("{VERSION}:{}", BASE64_STANDARD.encode(parts))
    }

    /// Reads what [`to_stored`](Self::to_stored) wrote.
    pub fn from_stored(text: &str) -> Result<Self> {
        let (version, payload) = text.split_once(':').unwrap_or_default();
        if let Ok(newer @ 2..) = version.parse::<u32>() {
            refuse!(
                "the stored tuning has format {newer}, from a newer Untangle; update to open it"
            );
        }
        let bytes = BASE64_STANDARD.decode(payload).ok().filter(|_| version.parse() == Ok(VERSION));
        let parts = bytes.and_then(|bytes| String::from_utf8(bytes).ok()).unwrap_or_default();
        let [name, scale, mapping] = parts.split('\0').collect::<Vec<_>>()[..] else {
            refuse!("the stored tuning is damaged")
        };
        let scala = Self::of_text(name, scale.to_owned())?;
        if mapping.is_empty() { Ok(scala) } else { scala.parse_mapping(mapping.as_bytes()) }
    }
}

/// A comma after a number begins a remark, as in `2, octave`, unless decimals follow it. It is taken out as the file
/// is read, and not in the parser, so that a stored tuning keeps the pitches that it had when it was saved.
fn without_remarks_comma(line: &str) -> String {
    let is_digit = |c: char| c.is_ascii_digit();
    match line.split_once(',') {
        Some((number, rest)) if number.ends_with(is_digit) && !rest.starts_with(is_digit) => {
            format!("{number} {rest}\n")
        }
        _ => format!("{line}\n"),
    }
}

/// Reads a file's lines, skipping comments, and keeps the line number for error messages.
struct Lines<'a> {
    lines: std::str::Lines<'a>,
    number: usize,
}

impl<'a> Lines<'a> {
    fn new(text: &'a str) -> Self {
        Self { lines: text.lines(), number: 0 }
    }

    fn next_or_blank(&mut self) -> Option<&'a str> {
        let mut lines = self.lines.by_ref().inspect(|_| self.number += 1).map(str::trim);
        lines.find(|line| !line.starts_with('!'))
    }

    fn next(&mut self) -> Option<&'a str> {
        std::iter::from_fn(|| self.next_or_blank()).find(|line| !line.is_empty())
    }

    /// Parses the next line with `read`. `what` describes the expected value in an error message.
    fn value<T>(&mut self, what: &str, read: impl Fn(&str) -> Option<T>) -> Result<T> {
        match self.next() {
            Some(line) => read(line).ok_or_else(|| {
                self.refusal(format_args!("expected {what}, but found \"{line:.40}\""))
            }),
            None => Err(self.refusal(format_args!("the file ends before {what}"))),
        }
    }

    fn whole(&mut self, what: &str, low: i32, high: i32) -> Result<i32> {
        let read = |line: &str| {
            number(line).trim_end_matches(',').parse().ok().filter(|it| (low..=high).contains(it))
        };
        self.value(&format!("{what}, from {low} to {high}"), read)
    }

    fn refusal(&self, cause: impl std::fmt::Display) -> Error {
        Error::new(format_args!("line {}: {cause}", self.number.max(1)))
    }
}

fn first_word(line: &str) -> &str {
    line.split(|c: char| c.is_whitespace() || c == '!').next().unwrap_or(line)
}

/// Returns the number that a line begins with. Anything after it is a comment, even with no space
/// between. A word that goes on like a number, such as 1,200.0 or a date, is returned whole so that
/// the caller rejects it.
fn number(line: &str) -> &str {
    let word = first_word(line);
    let starts_with_digit = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
    let is_digit = |c: char| c.is_ascii_digit();
    let mut rest = word.strip_prefix(['-', '+']).unwrap_or(word).trim_start_matches(is_digit);
    let after_comma = rest.strip_prefix(',').filter(|it| starts_with_digit(it));
    if let Some(decimals) = rest.strip_prefix('.').or(after_comma) {
        rest = decimals.trim_start_matches(is_digit);
    }
    let goes_on = rest.strip_prefix(['.', ',', '/', '-', ':']).is_some_and(starts_with_digit);
    let is_whole_word = goes_on || word.replace(',', ".").parse::<f64>().is_ok();
    if is_whole_word || rest.len() == word.len() { word } else { &word[..word.len() - rest.len()] }
}

fn parse_scale(text: &str) -> Result<Tuning> {
    let mut lines = Lines::new(text);
    // The first line is a description, which may be blank. After a blank line, a bare number is the
    // count of notes, and anything else is the description.
    let mut ahead = Lines::new(text);
    let has_no_words = ahead.next_or_blank() == Some("")
        && ahead.next().is_some_and(|line| {
            line.split('!').next().unwrap_or(line).trim().parse::<u32>().is_ok()
        });
    if !has_no_words {
        lines.next();
    }
    let count = lines.whole("the number of notes", 1, MOST_DEGREES)?;
    let step = |note| {
        let what =
            format!("note {note} of {count}, in cents such as 701.96 or as a ratio such as 3/2");
        lines.value(&what, pitch)
    };
    let steps = (1..=count).map(step).collect::<Result<Vec<_>>>()?;
    let tuning = Tuning::new(&steps).ok_or_else(|| {
        lines.refusal(
            "the last note is where the scale repeats, and must be from a cent to ten octaves up",
        )
    })?;
    let is_bare = |line: &str| {
        let is_numeric = |c: char| c.is_ascii_digit() || ".,/-".contains(c);
        !line.contains(char::is_alphabetic) && first_word(line).chars().all(is_numeric)
    };
    if lines.next().is_some_and(|line| pitch(line).is_some() && is_bare(line)) {
        return Err(lines.refusal(format_args!("the scale was to have only {count} notes")));
    }
    Ok(tuning)
}

/// A number with a point is in cents, and any other is a ratio.
fn pitch(line: &str) -> Option<Semitones> {
    let line = line.replace(['−', '–'], "-");
    let whole =
        |word: &str| word.parse::<f64>().ok().filter(|_| word.bytes().all(|b| b.is_ascii_digit()));
    let word = number(&line);
    let semitones = match line.split_once('/') {
        Some((above, below)) if whole(above.trim()).is_some() => {
            Semitones::of_ratio(whole(above.trim())? / whole(number(below.trim_start()))?).0
        }
        _ if word.contains(['.', ',']) => word.replace(',', ".").parse::<f64>().ok()? / 100.0,
        _ => Semitones::of_ratio(whole(word)?).0,
    };
    (semitones.abs() <= WIDEST_STEP).then_some(Semitones(semitones))
}

fn parse_mapping(text: &str, scale: &Tuning) -> Result<Tuning> {
    let mut lines = Lines::new(text);
    let size = lines.whole("the size of the mapping", 0, MOST_DEGREES)?;
    let mut key = |what| lines.whole(what, -256, 255);
    let (first, last) = (key("the first key")?, key("the last key")?);
    let (middle, reference) = (key("the key of the tonic")?, key("the reference key")?);
    let reference_line = lines.number;
    let read = |line: &str| {
        number(line).replace(',', ".").parse().ok().filter(|hertz| (1e-3..=1e6).contains(hertz))
    };
    let hertz = Hertz(lines.value("the reference frequency", read)?);
    let repeat = lines.whole("the degree at which the mapping repeats", 0, 16 * MOST_DEGREES)?;
    let mut pattern = Vec::new();
    // A file may leave out unmapped keys at the end of the pattern.
    while pattern.len() < size as usize {
        pattern.push(match lines.next().map(|line| number(line).trim_end_matches(',')) {
            None | Some("x" | "X") => None,
            Some(word) => Some(word.parse::<i16>().map(i32::from).map_err(|_| {
                lines.refusal(format_args!("expected a degree or x, but found \"{word:.40}\""))
            })?),
        });
    }
    scale.mapped(first..=last, middle, (reference, hertz), repeat, &pattern).ok_or_else(|| {
        let cause =
            "the reference key must have a degree, and the mapping must repeat within ten octaves";
        Error::new(format_args!("line {reference_line}: {cause}"))
    })
}
