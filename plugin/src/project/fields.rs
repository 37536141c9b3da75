//! The text fields in which a host stores the project. `docs/formats.md` gives their formats.
//!
//! Each has a version before a colon. A field that has nothing to say is left out, so a state grows only
//! with what the user has done.

use super::comparison::{Comparison, Side};
use super::frozen::{FrozenSound, Held};
use super::tone::Stored;
use super::value::{Project, Unreadable};
use crate::presets::{Chosen, PresetFolder, in_presets};
use crate::song::Song;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;
use untangle_engine::{Bar, ChannelSetup, Controllers, Edits, MidiSetup, Setting};
use untangle_files::{
    Error, Result, Scala, SungLine, decode_pedals, edit_rows, encode_pedals, parse_edits,
};

pub type Fields = BTreeMap<String, String>;

const TONE: &str = "tone";
const TUNING: &str = "tuning";
pub const PEDALS: &str = "pedals";
const FROZEN: &str = "frozen";
const CONTROLLERS: &str = "controllers";
const PRESET: &str = "preset";
const COMPARISON: &str = "comparison";
const EDITS: &str = "edits";
const SUNG: &str = "sung";
const NAMES: [&str; 9] =
    [TONE, TUNING, PEDALS, FROZEN, CONTROLLERS, PRESET, COMPARISON, EDITS, SUNG];

/// The version of the edits, and of each field that is JSON.
const VERSION: u32 = 1;

/// Plain values, by the ids of their parameters.
type Values = BTreeMap<String, f32>;

#[derive(Serialize, Deserialize)]
struct FrozenField {
    frame: usize,
    provisional: bool,
    sound: String,
}

#[derive(Serialize, Deserialize)]
struct ControllersField {
    pedalled: Values,
    zones: Option<[u8; 2]>,
    channels: Vec<ChannelField>,
    tone_place: Option<f64>,
}

#[derive(Serialize, Deserialize)]
struct ChannelField {
    /// From 1, as musicians count.
    channel: usize,
    bend_cents: Option<i32>,
    coarse: i32,
    fine: i32,
}

#[derive(Serialize, Deserialize)]
struct PresetField {
    name: String,
    /// Only the user's own presets have one. No path is stored, since projects travel between machines.
    group: Option<String>,
    settings: Values,
    automatic_scale: bool,
    pedals: String,
    #[serde(default, skip_serializing_if = "Values::is_empty")]
    displaced: Values,
}

#[derive(Serialize, Deserialize)]
struct ComparisonField {
    on_b: bool,
    settings: Values,
    preset: PresetField,
    frozen: Option<FrozenField>,
    tone_place: Option<f64>,
}

#[derive(Serialize, Deserialize)]
struct SungField {
    played: Vec<f64>,
    /// For each change of tempo or metre: the bar's first beat, its beats, its start and its length.
    bars: Vec<[f64; 4]>,
    line: String,
}

impl Project {
    /// The fields to store. `folder` holds the user's presets.
    pub fn save(&self, folder: &PresetFolder) -> Fields {
        let text = |name| {
            let own = self.field(name, folder);
            let unreadable = self.unreadable.get(name).filter(|it| it.stand_in == own);
            let text = unreadable.map(|it| it.text.clone()).or(own);
            // The first release wrote the built-in tone as an empty text.
            let text = text.or((name == TONE).then(String::new));
            Some((name.to_owned(), text?))
        };
        NAMES.into_iter().filter_map(text).collect()
    }

    /// Becomes the project that `fields` hold, and returns an error for each that cannot be read. Such a field
    /// leaves its part at its default, except that the tone stays.
    ///
    /// Hosts restore states for their own undo, often while notes are sounding. So a part whose text has not
    /// changed stays the very same, and goes on playing.
    pub fn restore(&mut self, fields: &Fields, folder: &PresetFolder) -> Vec<Error> {
        self.unreadable.clear();
        let restore = |name| {
            let text = fields.get(name).map(String::as_str).filter(|text| !text.is_empty());
            if self.field(name, folder).as_deref() == text {
                return None;
            }
            let error = self.set_field(name, text, folder).err()?;
            if name != TONE {
                _ = self.set_field(name, None, folder);
            }
            let (text, stand_in) = (text.unwrap_or_default().to_owned(), self.field(name, folder));
            self.unreadable.insert(name, Arc::new(Unreadable { text, stand_in }));
            Some(error)
        };
        NAMES.into_iter().filter_map(restore).collect()
    }

    fn field(&self, name: &str, folder: &PresetFolder) -> Option<String> {
        match name {
            TONE => self.tone.as_ref().map(|tone| tone.text().to_owned()),
            TUNING => self.tuning.as_deref().map(Scala::to_stored),
            PEDALS => (!self.pedals.is_empty()).then(|| encode_pedals(&self.pedals)),
            FROZEN => encode(&FrozenField::of(self.frozen.as_ref()?)),
            CONTROLLERS => encode(&ControllersField::of(&self.controllers)?),
            PRESET if self.preset == Chosen::default() => None,
            PRESET => encode(&PresetField::of(&self.preset, folder)),
            EDITS if self.edits.all().is_empty() => None,
            EDITS => Some(format!("{VERSION}:{}", edit_rows(self.edits.all()))),
            SUNG => encode(&SungField::of(&self.song)?),
            _ => encode(&ComparisonField::of(&self.comparison, folder)?),
        }
    }

    fn set_field(&mut self, name: &str, text: Option<&str>, folder: &PresetFolder) -> Result<()> {
        match name {
            TONE => self.set_tone(Stored::decode(text.unwrap_or_default())?),
            TUNING => self.tuning = text.map(Scala::from_stored).transpose()?.map(Arc::new),
            PEDALS => self.pedals = text.map_or(Ok(Vec::new()), decode_pedals)?,
            FROZEN => {
                self.frozen = decode("frozen sound", text, |it: FrozenField| it.read().map(Some))?
            }
            CONTROLLERS => {
                self.controllers = decode("state of the controllers", text, ControllersField::read)?
            }
            PRESET => {
                self.preset = decode("preset's name", text, |it: PresetField| it.read(folder))?
            }
            EDITS => self.edits = text.map_or(Ok(Edits::default()), decode_edits)?.into(),
            SUNG => self.song = decode("sung line", text, SungField::read)?.into(),
            _ => {
                self.comparison =
                    decode("A/B comparison", text, |it: ComparisonField| it.read(folder))?
            }
        }
        Ok(())
    }
}

fn encode(field: &impl Serialize) -> Option<String> {
    Some(format!("{VERSION}:{}", serde_json::to_string(field).ok()?))
}

/// Reads the field that the user knows as `what`, or gives the default if there is no `text`.
fn decode<Field: DeserializeOwned, Part: Default>(
    what: &str,
    text: Option<&str>,
    read: impl FnOnce(Field) -> Result<Part>,
) -> Result<Part> {
    let Some(text) = text else { return Ok(Part::default()) };
    read(serde_json::from_str(contents(what, text)?).map_err(|_| damaged(what))?)
}

fn decode_edits(text: &str) -> Result<Edits> {
    let what = "table of edits";
    parse_edits(contents(what, text)?)
        .map_err(|cause| Error::new(format_args!("{}: {cause}", damaged(what))))
}

/// What follows the version of a field.
fn contents<'a>(what: &str, text: &'a str) -> Result<&'a str> {
    let (version, rest) = text.split_once(':').unwrap_or_default();
    match version.parse() {
        Ok(VERSION) => Ok(rest),
        Ok(newer) if newer > VERSION => Err(Error::new(format_args!(
            "the stored {what} has format {newer}, from a newer Untangle; update to open it"
        ))),
        _ => Err(damaged(what)),
    }
}

fn damaged(what: &str) -> Error {
    Error::new(format_args!("the stored {what} is damaged"))
}

fn values(settings: impl IntoIterator<Item = (Setting, f32)>) -> Values {
    settings.into_iter().map(|(setting, plain)| (setting.spec().id.to_owned(), plain)).collect()
}

fn value(values: &Values, setting: Setting) -> Option<f32> {
    values.get(setting.spec().id).map(|&plain| setting.spec().admit(plain))
}

fn listed(values: &Values) -> Vec<(Setting, f32)> {
    in_presets().filter_map(|it| Some((it, value(values, it)?))).collect()
}

/// A place lies within a tone's length of Position, and a little more where the tone has run out.
fn admit_place(share: f64) -> f64 {
    share.clamp(-2.0, 2.0)
}

impl FrozenField {
    fn of(sound: &FrozenSound) -> Self {
        Self {
            frame: sound.frame,
            provisional: sound.is_provisional,
            sound: sound.text().to_owned(),
        }
    }

    fn read(self) -> Result<Arc<FrozenSound>> {
        FrozenSound::decode(self.sound, self.frame, self.provisional).map(Arc::new)
    }
}

impl ControllersField {
    fn of(controllers @ Controllers { pedalled, setup, tone_place }: &Controllers) -> Option<Self> {
        let pedalled =
            Setting::ALL.iter().zip(pedalled).filter_map(|(&it, plain)| Some((it, (*plain)?)));
        let channels =
            (1..).zip(setup.channels).filter(|(_, setup)| *setup != ChannelSetup::default());
        let channels = channels.map(|(channel, ChannelSetup { bend_cents, coarse, fine })| {
            ChannelField { channel, bend_cents, coarse, fine }
        });
        let field = Self {
            pedalled: values(pedalled),
            zones: setup.zones,
            channels: channels.collect(),
            tone_place: *tone_place,
        };
        (*controllers != Controllers::default()).then_some(field)
    }

    fn read(self) -> Result<Controllers> {
        let channel = |index: usize| {
            let field = self.channels.iter().find(|field| field.channel == index + 1);
            let setup = |it: &ChannelField| ChannelSetup {
                bend_cents: it.bend_cents,
                coarse: it.coarse,
                fine: it.fine,
            };
            field.map(setup).unwrap_or_default()
        };
        Ok(Controllers {
            pedalled: std::array::from_fn(|index| value(&self.pedalled, Setting::ALL[index])),
            setup: MidiSetup { zones: self.zones, channels: std::array::from_fn(channel) },
            tone_place: self.tone_place.map(admit_place),
        })
    }
}

impl PresetField {
    fn of(chosen: &Chosen, folder: &PresetFolder) -> Self {
        Self {
            name: chosen.name.clone(),
            group: chosen.path.clone().map(|path| folder.describe(path).group),
            settings: values(chosen.settings.iter().copied()),
            automatic_scale: chosen.scale_is_automatic,
            pedals: encode_pedals(&chosen.pedals),
            displaced: values(chosen.displaced.iter().copied()),
        }
    }

    fn read(self, folder: &PresetFolder) -> Result<Chosen> {
        Ok(Chosen {
            path: self.group.and_then(|group| folder.path(&group, &self.name)),
            settings: listed(&self.settings),
            displaced: listed(&self.displaced),
            scale_is_automatic: self.automatic_scale,
            pedals: decode_pedals(&self.pedals)?,
            name: self.name,
        })
    }
}

impl ComparisonField {
    fn of(comparison: &Comparison, folder: &PresetFolder) -> Option<Self> {
        comparison.other.as_ref().map(|side| Self {
            on_b: comparison.is_on_b,
            settings: values(side.settings.iter().copied()),
            preset: PresetField::of(&side.preset, folder),
            frozen: side.frozen.sound.as_deref().map(FrozenField::of),
            tone_place: side.frozen.tone_place,
        })
    }

    fn read(self, folder: &PresetFolder) -> Result<Comparison> {
        let setting = |it: Setting| (it, value(&self.settings, it).unwrap_or(it.spec().default));
        let side = Side {
            settings: in_presets().map(setting).collect(),
            preset: self.preset.read(folder)?,
            frozen: Held {
                sound: self.frozen.map(FrozenField::read).transpose()?,
                tone_place: self.tone_place.map(admit_place),
            },
        };
        Ok(Comparison { is_on_b: self.on_b, other: Some(side) })
    }
}

impl SungField {
    fn of(song: &Song) -> Option<Self> {
        let played = (song.is_kept && !song.played.is_empty()).then(|| song.played.clone())?;
        let bars = song.bars.changes().iter().map(|it| [it.beat, it.beats, it.start, it.length]);
        Some(Self { played, bars: bars.collect(), line: song.line.to_stored() })
    }

    fn read(self) -> Result<Song> {
        let is_in_order = self.played.len().is_multiple_of(2) && self.played.is_sorted();
        let line = SungLine::from_stored(&self.line)
            .filter(|_| is_in_order)
            .ok_or_else(|| damaged("sung line"))?;
        let mut song = Song { line, played: self.played, is_kept: true, ..Song::default() };
        for [beat, beats, start, length] in self.bars {
            song.bars.hear(Bar { beat, beats, start, length });
        }
        Ok(song)
    }
}
