//! Formats the values of settings as text, and parses the text that users type.

use super::number::{Comma, number};
use super::spec::{Scale, Spec, Unit};
use super::table::Setting;
use untangle_core::{Hertz, Semitones};

const NOTES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

/// A comma is read as a thousands separator only if the result is less than this multiple of the
/// setting's upper limit. Otherwise it is read as a decimal comma.
const LIKELY_EXCESS: f64 = 10.0;

/// These are shares of full gain, and so can also be typed in decibels.
const LEVELS: [Setting; 5] = {
    use Setting::*;
    [LeadLevel, Harmony1Level, Harmony2Level, Harmony3Level, Sustain]
};

/// The nearest note and how far the pitch is from it, such as "A4 +3 cents".
pub fn note_name(hertz: Hertz) -> String {
    let key = hertz.key();
    format!(
        "{} {:+} cents",
        key_name(key.round() as i32),
        (100.0 * (key - key.round())).round() as i32
    )
}

/// A MIDI key's name, such as "C♯4".
pub fn key_name(key: i32) -> String {
    format!("{}{}", NOTES[key.rem_euclid(12) as usize], key.div_euclid(12) - 1)
}

impl Setting {
    /// Finds a setting by its name, in any case and with or without its spaces.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|setting| letters(setting.spec().name) == letters(name))
    }
}

fn letters(name: &str) -> String {
    name.to_lowercase().replace(|c: char| c.is_whitespace() || "-_".contains(c), "")
}

impl Spec {
    /// Formats a value for display. [`read`](Self::read) can parse the result.
    pub fn format(&self, plain: f32) -> String {
        let plain = self.admit(plain);
        // Rounding first avoids "-0.00", and makes the ratio agree with the semitones shown beside
        // it.
        let to = |places: i32| {
            let scale = 10f64.powi(places);
            (f64::from(plain) * scale).round() / scale + 0.0
        };
        match (self.scale, self.unit) {
            (Scale::Choice(names), _) => names[plain as usize].to_owned(),
            (Scale::Toggle, _) => ["Off", "On"][plain as usize].to_owned(),
            (_, Unit::Key) => key_name(plain as i32),
            (Scale::Whole(..), _) => format!("{plain}"),
            (_, Unit::None) => format!("{:.2}", to(2)),
            (_, Unit::Semitones) => format!("{:.2} st", to(2)),
            (_, Unit::Interval) => format!("{:.2} st ({:.3}x)", to(2), Semitones(to(2)).ratio()),
            (_, Unit::Times) => format!("{:.2}x", to(2)),
            (_, Unit::Percent) => format!("{:.1} %", to(1)),
            (_, Unit::Decibels) => format!("{:.1} dB", to(1)),
            (_, Unit::Hertz) => format!("{:.2} Hz", to(2)),
            (_, Unit::Pan) => format!("{:.0}", to(0)),
            (_, Unit::Cents) => format!("{:.1} cents", to(1)),
            (_, Unit::Millis) => format!("{:.0} ms", to(0)),
        }
    }

    /// Parses a typed value. If it is invalid or out of range, the error says what was expected.
    pub fn read_strictly(&self, text: &str) -> Result<f32, String> {
        let (low, high) = self.limits();
        self.read(text).filter(|plain| (low..=high).contains(plain)).ok_or_else(|| {
            match self.scale {
                Scale::Choice(names) => {
                    format!("expected one of {}", names.join(", ").to_lowercase())
                }
                Scale::Toggle => "expected on or off".to_owned(),
                _ => format!("expected a value from {} to {}", self.format(low), self.format(high)),
            }
        })
    }

    /// Reads a typed value, with or without its unit. It may be out of range.
    pub fn read(&self, text: &str) -> Option<f32> {
        let text = text.split('(').next()?.trim().to_lowercase();
        let text =
            text.replace(['−', '–'], "-").replace('×', "x").replace(char::is_whitespace, " ");
        let plain = match self.scale {
            Scale::Choice(names) => {
                // A note has several spellings.
                let note = key(&format!("{text}0")).filter(|_| names == NOTES);
                let named = || names.iter().position(|name| letters(name) == letters(&text));
                let index = note.map(|note| note as usize % 12).or_else(named);
                index.or_else(|| text.parse().ok().filter(|&index| index < names.len()))? as f64
            }
            Scale::Toggle => match text.as_str() {
                "on" | "true" | "yes" | "1" => 1.0,
                "off" | "false" | "no" | "0" => 0.0,
                _ => return None,
            },
            _ => {
                // "1,500" is a time in milliseconds, but as a speed it is one and a half.
                let is_likely =
                    |plain: &f64| plain.abs() < LIKELY_EXCESS * f64::from(self.limits().1);
                let grouped = self.unit.read(&text, Comma::Thousands).filter(is_likely);
                grouped
                    .or_else(|| self.unit.read(&text, Comma::Decimal))
                    .or_else(|| self.read_gain(&text))?
            }
        };
        plain.is_finite().then_some(plain as f32)
    }

    /// Reads decibels as the percent of a level.
    fn read_gain(&self, text: &str) -> Option<f64> {
        LEVELS.iter().find(|level| level.spec().id == self.id)?;
        let decibels = number(&text.strip_suffix("db")?.replace('∞', "inf"), Comma::Decimal)?;
        Some(100.0 * 10f64.powf(decibels / 20.0))
    }
}

impl Unit {
    fn read(self, text: &str, comma: Comma) -> Option<f64> {
        let number = |text: &str| number(text, comma);
        let in_unit = |names: &[&str], scale: f64| {
            Some(scale * names.iter().find_map(|name| number(text.strip_suffix(name)?))?)
        };
        let ratio = || match text.split_once([':', '/']) {
            Some((above, below)) => Some(number(above)? / number(below)?),
            None => in_unit(&["x"], 1.0).or_else(|| number(text.strip_prefix('x')?)),
        };
        number(text).or_else(|| match self {
            Self::None => None,
            Self::Semitones | Self::Interval => in_unit(&["st", "semitone", "semitones"], 1.0)
                .or_else(|| in_unit(&["ct", "cent", "cents"], 0.01))
                .or_else(|| Some(Semitones::of_ratio(ratio()?).0)),
            Self::Times => ratio().or_else(|| in_unit(&["%"], 0.01)),
            Self::Cents => in_unit(&["ct", "cent", "cents", "c"], 1.0),
            Self::Percent => in_unit(&["%"], 1.0),
            Self::Decibels => in_unit(&["db"], 1.0),
            Self::Hertz => in_unit(&["hz"], 1.0)
                .or_else(|| in_unit(&["khz", "k"], 1000.0))
                .or_else(|| Some(Hertz::of_key(key(text)?).0)),
            Self::Millis => in_unit(&["ms", "msec"], 1.0)
                .or_else(|| in_unit(&["s", "sec", "second", "seconds"], 1000.0)),
            Self::Key => key(text),
            Self::Pan if ["c", "centre", "center"].contains(&text) => Some(0.0),
            Self::Pan => in_unit(&["%", "r", "right"], 1.0)
                .or_else(|| in_unit(&["l", "left"], -1.0))
                .or_else(|| number(text.strip_prefix('r')?))
                .or_else(|| Some(-number(text.strip_prefix('l')?)?)),
        })
    }
}

/// Reads a note name such as "f#3" or "bb-1".
fn key(text: &str) -> Option<f64> {
    let (letter, rest) = text.split_at_checked(1)?;
    let natural = NOTES.iter().position(|note| note.eq_ignore_ascii_case(letter))? as f64;
    let (accidental, octave) = match (rest.strip_prefix(['#', '♯']), rest.strip_prefix(['b', '♭']))
    {
        (Some(octave), _) => (1.0, octave),
        (_, Some(octave)) => (-1.0, octave),
        _ => (0.0, rest),
    };
    Some(natural + accidental + 12.0 * (f64::from(octave.trim().parse::<i8>().ok()?) + 1.0))
}
