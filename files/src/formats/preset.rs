//! Reads and writes preset files: editable text that holds settings, and optionally a tone, a
//! tuning and pedals.

use crate::error::{Error, Result, about, refuse};
use crate::formats::bytes::read_small;
use crate::formats::pedals::{self, Mapping};
use crate::formats::scala::Scala;
use crate::formats::text::decode;
use crate::formats::upgrade::upgrade_harmonies;
use std::path::Path;
use untangle_engine::{Polyphony, Setting};

const HEADER: &str = "untangle preset";
const VERSION: u32 = 2;

/// A saved set of settings. Any that it does not list take their defaults.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Preset {
    /// Each setting with its value in its own unit, not normalised.
    pub settings: Vec<(Setting, f32)>,
    /// The tone, as [`encode_tone`](crate::encode_tone) writes it.
    pub tone: Option<String>,
    /// The tuning to use when Scale is "Scala File".
    pub tuning: Option<Scala>,
    /// The MIDI controllers that move settings.
    pub pedals: Vec<Mapping>,
    /// Whether it has the first format, and so must be [upgraded](Self::upgraded) before it is used.
    pub is_old: bool,
}

impl Preset {
    /// The extension of a preset file.
    pub const EXTENSION: &str = "untangle";

    /// Reads a preset file.
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = read_small(path, "a preset", 200)?;
        about(path, || Self::parse(&bytes))
    }

    /// Parses the contents of a preset file.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let text = decode(bytes);
        let lines = (1..).zip(text.lines().map(without_comment));
        let mut lines = lines.filter(|(_, line)| !line.is_empty());
        let header = lines.next().map(|(_, line)| line.to_lowercase()).unwrap_or_default();
        let mut preset = Self::default();
        match header.strip_prefix(HEADER).and_then(|version| version.trim().parse().ok()) {
            Some(version @ 1..=VERSION) => preset.is_old = version < VERSION,
            Some(newer @ 1..) => {
                refuse!("the preset has format {newer}, from a newer Untangle; update to open it")
            }
            _ => refuse!("this is not a preset: it must begin with \"Untangle preset {VERSION}\""),
        }
        for (number, line) in lines {
            preset
                .take_line(line)
                .map_err(|error| Error::new(format_args!("line {number}: {error}")))?;
        }
        Ok(preset)
    }

    /// The value that it lists for `setting`.
    pub fn get(&self, setting: Setting) -> Option<f32> {
        self.settings.iter().find(|listed| listed.0 == setting).map(|listed| listed.1)
    }

    /// The preset that sounds today as this one did when it was saved, if it is heard with this value of Scale.
    pub fn upgraded(mut self, scale: f32) -> Self {
        if std::mem::take(&mut self.is_old) {
            let stored =
                self.settings.iter().copied().chain([(Setting::KeyScale, scale)]).collect();
            let mut changes =
                upgrade_harmonies(&stored, |it| self.pedals.iter().any(|mapping| mapping.0 == it));
            // Polyphony was Off unless it was listed.
            changes.push((
                Setting::Polyphony,
                self.get(Setting::Polyphony).unwrap_or(Polyphony::Off.into()),
            ));
            self.settings.retain(|listed| changes.iter().all(|change| change.0 != listed.0));
            self.settings.extend(changes);
        }
        self
    }

    /// The contents of its file. Values are written at full precision, so that they read back exactly.
    pub fn to_text(&self) -> String {
        let line = |name: &str, value: &str| format!("{name} = {value}\n");
        let settings = self
            .settings
            .iter()
            .map(|&(it, plain)| line(it.spec().name, &pedals::exact(it, plain)));
        let tone = self.tone.iter().map(|tone| line("Tone", tone));
        let tuning = self.tuning.iter().map(|tuning| line("Tuning", &tuning.to_stored()));
        let pedals = self.pedals.iter().map(|mapping| line("Pedal", &pedals::to_line(mapping)));
        let header = format!("Untangle preset {}\n", VERSION - u32::from(self.is_old));
        [header].into_iter().chain(settings).chain(tone).chain(tuning).chain(pedals).collect()
    }

    fn take_line(&mut self, line: &str) -> Result<()> {
        let Some((name, value)) = line.split_once('=') else {
            refuse!("expected a name, = and a value")
        };
        let (name, value) = (name.trim(), value.trim().trim_matches('"'));
        if name.eq_ignore_ascii_case("tone") {
            self.tone = Some(value.to_owned());
            return Ok(());
        }
        if name.eq_ignore_ascii_case("tuning") {
            self.tuning = Some(Scala::from_stored(value)?);
            return Ok(());
        }
        if name.eq_ignore_ascii_case("pedal") {
            return pedals::add_line(&mut self.pedals, value);
        }
        let Some(setting) = Setting::named(name) else {
            refuse!("there is no setting called \"{name:.40}\"")
        };
        let plain = setting
            .spec()
            .read_strictly(value)
            .map_err(|expected| Error::new(format_args!("{name}: {expected}")))?;
        self.settings.retain(|earlier| earlier.0 != setting);
        self.settings.push((setting, plain));
        Ok(())
    }
}

/// A `#` begins a comment only at the start of a word, since keys such as C#4 have one too.
fn without_comment(line: &str) -> &str {
    let begins_word =
        |&(at, _): &(usize, &str)| line[..at].chars().next_back().is_none_or(char::is_whitespace);
    line[..line.match_indices('#').find(begins_word).map_or(line.len(), |(at, _)| at)].trim()
}
