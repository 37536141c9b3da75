//! Reads and writes preset files: editable text that holds settings, and optionally a tone, a
//! tuning and pedals.

use crate::error::{Error, Result, about, refuse};
use crate::formats::bytes::read_small;
use crate::formats::pedals::{self, Mapping};
use crate::formats::scala::Scala;
use crate::formats::text::decode;
use std::path::Path;
use untangle_engine::Setting;

const HEADER: &str = "untangle preset";
const VERSION: u32 = 1;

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
        match header.strip_prefix(HEADER).and_then(|version| version.trim().parse().ok()) {
            Some(VERSION) => {}
            Some(newer @ 2..) => {
                refuse!("the preset has format {newer}, from a newer Untangle; update to open it")
            }
            _ => refuse!("this is not a preset: it must begin with \"Untangle preset {VERSION}\""),
        }
        let mut preset = Self::default();
        for (number, line) in lines {
            preset
                .take_line(line)
                .map_err(|error| Error::new(format_args!("line {number}: {error}")))?;
        }
        Ok(preset)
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
        let header = format!("Untangle preset {VERSION}\n");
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
