//! Text tags and cover pictures. Tags are held under their Vorbis comment names, and lofty maps them to and
//! from each format's own.

use super::change::Change;
use crate::formats::bytes::Chunk;
use crate::formats::text::decode_label;
use lofty::config::{ParseOptions, ParsingMode, WriteOptions};
use lofty::id3::v2::{Frame, Id3v2Tag};
use lofty::iff::wav::RiffInfoList;
use lofty::picture::Picture;
use lofty::prelude::*;
use lofty::probe::Probe;
use lofty::tag::{ItemValue, Tag, TagItem, TagType};
use std::io::{BufReader, Cursor, Read, Seek};

/// The keys that mean the same as another, which is the one that Vorbis comments and players use.
const SYNONYMS: [(ItemKey, ItemKey); 3] = [
    (ItemKey::IntegerBpm, ItemKey::Bpm),
    (ItemKey::UnsyncLyrics, ItemKey::Lyrics),
    (ItemKey::Description, ItemKey::Comment),
];

/// The `INFO` ids by which a sound-effects library is searched, which lofty does not know.
const LIBRARY_FIELDS: [(&str, &str); 3] =
    [("IENG", "ENGINEER"), ("IKEY", "KEYWORDS"), ("ISBJ", "SUBJECT")];

/// The prefixes of tags that are dropped, because they describe the old file's encoding or
/// loudness.
const OUTDATED: [&str; 10] = [
    "ENCODER",
    "ENCODING",
    "REPLAYGAIN",
    "R128",
    "ITUN",
    "DURATION",
    "MAJOR_BRAND",
    "MINOR_VERSION",
    "COMPATIBLE_BRANDS",
    "HANDLER_NAME",
];

/// The most tags that are kept. It is far more than any real file has.
const MOST_TAGS: usize = 1000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Tags {
    pub texts: Vec<(String, String)>,
    pub pictures: Vec<Picture>,
}

impl Tags {
    pub fn add(&mut self, name: &str, value: &str) {
        let name = name.to_uppercase().replace(|c| !(' '..='}').contains(&c) || c == '=', "_");
        // ffmpeg writes a comment under this name.
        let name = if name == "DESCRIPTION" { "COMMENT" } else { &name };
        let name = key_of(name).and_then(name_of).unwrap_or(name);
        let tag = (name.to_owned(), value.trim_matches(['\0', ' ']).to_owned());
        let is_outdated = OUTDATED.iter().any(|start| tag.0.starts_with(start));
        let is_new = self.texts.len() < MOST_TAGS && !self.texts.contains(&tag);
        if is_new && !is_outdated && !tag.0.is_empty() && !tag.1.is_empty() {
            self.texts.push(tag);
        }
    }

    pub fn add_picture(&mut self, picture: Picture) {
        if self.pictures.iter().all(|known| known.data() != picture.data()) {
            self.pictures.push(picture);
        }
    }

    /// Adds the tags of a whole file. One that lofty cannot read has none, and its sound is still wanted.
    pub fn read_file(&mut self, file: impl Read + Seek) {
        let options = ParseOptions::new().read_properties(false).parsing_mode(ParsingMode::Relaxed);
        let probe = Probe::new(BufReader::new(file)).options(options).guess_file_type();
        let Some(file) = probe.ok().and_then(|probe| probe.read().ok()) else { return };
        // An ID3v1 tag only repeats the start of each text.
        for tag in file
            .tags()
            .iter()
            .filter(|it| it.tag_type() != TagType::Id3v1 || file.tags().len() == 1)
        {
            for (name, text) in
                tag.items().filter_map(|it| name_of(it.key()).zip(it.value().text()))
            {
                self.add(name, text);
            }
            tag.pictures().iter().for_each(|picture| self.add_picture(picture.clone()));
            for frame in
                Id3v2Tag::from(tag.clone()).into_iter().filter(|_| tag.tag_type() == TagType::Id3v2)
            {
                if let Frame::UserText(custom) = frame {
                    self.add(&custom.description, &custom.content);
                }
            }
        }
    }

    /// Adds the tags from an `INFO` list or an ID3 chunk, and ignores any other chunk. They come as chunks because
    /// lofty refuses RF64, Wave64 and unfinished files.
    pub fn read_chunk(&mut self, chunk: &Chunk) {
        if let Some(list) = chunk.body.strip_prefix(b"INFO").filter(|_| &chunk.id == b"LIST") {
            for Chunk { id, body } in Chunk::all_in(list) {
                let id = String::from_utf8_lossy(&id);
                let name = ItemKey::from_key(TagType::RiffInfo, &id).and_then(name_of);
                let name = name.or(LIBRARY_FIELDS.iter().find(|it| it.0 == id).map(|it| it.1));
                self.add(name.unwrap_or_default(), &decode_label(&body));
            }
        } else if &chunk.id == b"ID3 " {
            let alone = Chunk { id: *b"RIFF", body: [b"WAVE", &chunk.to_bytes()[..]].concat() };
            self.read_file(Cursor::new(alone.to_bytes()));
        }
    }

    /// The tags of the changed sound. Its tempo follows the speed, and a key that may be wrong is dropped.
    pub fn moved(&self, change: &Change) -> Self {
        let moved = |(name, text): &(String, String)| {
            let text = match key_of(name) {
                Some(ItemKey::InitialKey) if !change.keeps_key() => return None,
                Some(ItemKey::Bpm) if change.speed != Some(1.0) => {
                    let tempo = text.parse::<f64>().ok()? * change.speed?.abs();
                    ((100.0 * tempo).round() / 100.0).to_string()
                }
                _ => text.clone(),
            };
            Some((name.clone(), text))
        };
        Self {
            texts: self.texts.iter().filter_map(moved).collect(),
            pictures: self.pictures.clone(),
        }
    }

    /// Returns the tags as an `INFO` list, which most programs read, plus an ID3 chunk if the list
    /// cannot hold them all.
    pub fn to_chunks(&self) -> Vec<Chunk> {
        let [mut info, mut id3] = [TagType::RiffInfo, TagType::Id3v2].map(Tag::new);
        let (mut fits, mut custom) = (self.pictures.is_empty(), Vec::new());
        for (name, text) in &self.texts {
            let push = |tag: &mut Tag| {
                let synonym = SYNONYMS.iter().find(|it| Some(it.1) == key_of(name)).map(|it| it.0);
                let mut keys = key_of(name).into_iter().chain(synonym);
                keys.any(|key| tag.push(TagItem::new(key, ItemValue::Text(text.clone()))))
            };
            fits &= push(&mut info);
            custom.extend((!push(&mut id3)).then_some((name, text)));
        }
        self.pictures.iter().for_each(|picture| id3.push_picture(picture.clone()));
        let mut id3 = Id3v2Tag::from(id3);
        custom
            .into_iter()
            .for_each(|(name, text)| _ = id3.insert_user_text(name.clone(), text.clone()));

        let (mut list, mut body, options) =
            (Vec::new(), Vec::new(), WriteOptions::new().preferred_padding(0));
        // Writing to memory fails only for a tag that is too large for its format, which is then left out.
        _ = RiffInfoList::from(info).dump_to(&mut list, options);
        let has_id3 = !fits && id3.dump_to(&mut body, options).is_ok();
        Chunk::all_in(&list).chain(has_id3.then_some(Chunk { id: *b"ID3 ", body })).collect()
    }
}

fn key_of(name: &str) -> Option<ItemKey> {
    ItemKey::from_key(TagType::VorbisComments, name)
}

fn name_of(key: ItemKey) -> Option<&'static str> {
    SYNONYMS.iter().find(|it| it.0 == key).map_or(key, |it| it.1).map_key(TagType::VorbisComments)
}
