//! Text tags and cover pictures. Tags are held under their Vorbis comment names, and converted to
//! and from WAV `INFO` lists and ID3.

use crate::formats::bytes::Chunk;
use crate::formats::text::decode;
use id3::frame::{Comment, Content, ExtendedText, Frame, Lyrics, PictureType};
use id3::{Tag, TagLike, Version};

/// Each name, with its id in a WAV file's `INFO` list and in an ID3 tag.
const TAG_NAMES: [(&str, &str, &str); 23] = [
    ("TITLE", "INAM", "TIT2"),
    ("ARTIST", "IART", "TPE1"),
    ("ALBUM", "IPRD", "TALB"),
    ("COMMENT", "ICMT", "COMM"),
    ("DATE", "ICRD", "TDRC"),
    ("GENRE", "IGNR", "TCON"),
    ("TRACKNUMBER", "IPRT", "TRCK"),
    ("COPYRIGHT", "ICOP", "TCOP"),
    ("LANGUAGE", "ILNG", "TLAN"),
    ("ENCODED_BY", "ITCH", "TENC"),
    ("ENGINEER", "IENG", ""),
    ("KEYWORDS", "IKEY", ""),
    ("SUBJECT", "ISBJ", ""),
    ("ALBUMARTIST", "", "TPE2"),
    ("COMPOSER", "", "TCOM"),
    ("DISCNUMBER", "", "TPOS"),
    ("ISRC", "", "TSRC"),
    ("BPM", "", "TBPM"),
    ("INITIALKEY", "", "TKEY"),
    ("PUBLISHER", "", "TPUB"),
    ("LYRICS", "", "USLT"),
    ("DATE", "", "TYER"),
    ("TRACKNUMBER", "ITRK", ""),
];

/// The prefixes of tags that are dropped, because they describe the old file's encoding or
/// loudness.
const OUTDATED: [&str; 9] = [
    "ENCODER",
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
    pub pictures: Vec<CoverArt>,
}

#[derive(Clone, Debug)]
pub(crate) struct CoverArt {
    pub media_type: String,
    pub data: Vec<u8>,
}

impl Tags {
    pub fn add(&mut self, name: &str, value: &str) {
        let known = TAG_NAMES.iter().find(|names| !name.is_empty() && names.2 == name);
        let name = known
            .map_or(name, |names| names.0)
            .to_uppercase()
            .replace(|c| !(' '..='}').contains(&c) || c == '=', "_");
        let tag = (name, value.trim_matches(['\0', ' ']).to_owned());
        let is_outdated = OUTDATED.iter().any(|start| tag.0.starts_with(start));
        let is_new = self.texts.len() < MOST_TAGS && !self.texts.contains(&tag);
        if is_new && !is_outdated && !tag.0.is_empty() && !tag.1.is_empty() {
            self.texts.push(tag);
        }
    }

    /// Adds the tags from an `INFO` list or an ID3 chunk, and ignores any other chunk.
    pub fn read(&mut self, chunk: &Chunk) {
        if let Some(list) = chunk.body.strip_prefix(b"INFO").filter(|_| &chunk.id == b"LIST") {
            for Chunk { id, body } in Chunk::all_in(list) {
                let text = body.split(|&byte| byte == 0).next().unwrap_or_default();
                let name = TAG_NAMES.iter().find(|names| names.1.as_bytes() == id);
                self.add(name.map_or("", |names| names.0), &decode(text));
            }
        } else if &chunk.id == b"ID3 " {
            let tag = Tag::read_from2(std::io::Cursor::new(&chunk.body)).unwrap_or_default();
            tag.frames().for_each(|frame| self.read_frame(frame));
        }
    }

    fn read_frame(&mut self, frame: &Frame) {
        let name = if frame.id() == "TSSE" { "ENCODER" } else { frame.id() };
        match frame.content() {
            Content::Text(text)
            | Content::Comment(Comment { text, .. })
            | Content::Lyrics(Lyrics { text, .. }) => self.add(name, text),
            Content::ExtendedText(text) => self.add(&text.description, &text.value),
            Content::Picture(picture) => self.pictures.push(CoverArt {
                media_type: picture.mime_type.clone(),
                data: picture.data.clone(),
            }),
            _ => {}
        }
    }

    /// Returns the tags as an `INFO` list, which most programs read, plus an ID3 chunk if the list
    /// cannot hold them all.
    pub fn to_chunks(&self) -> Vec<Chunk> {
        let (mut list, mut tag, mut fits) =
            (b"INFO".to_vec(), Tag::new(), self.pictures.is_empty());
        for (name, text) in self.texts.iter().cloned() {
            let (_, info, id) =
                TAG_NAMES.into_iter().find(|names| names.0 == name).unwrap_or_default();
            match info.as_bytes().try_into() {
                Ok(id) => list.extend(Chunk { id, body: format!("{text}\0").into() }.to_bytes()),
                Err(_) => fits = false,
            }
            let (lang, description) = ("XXX".to_owned(), String::new());
            tag.add_frame(match id {
                "" => ExtendedText { description: name, value: text }.into(),
                "COMM" => Comment { lang, description, text }.into(),
                "USLT" => Lyrics { lang, description, text }.into(),
                _ => Frame::text(id, text),
            });
        }
        for (CoverArt { media_type, data }, number) in self.pictures.iter().cloned().zip(0..) {
            let picture_type =
                if number == 0 { PictureType::CoverFront } else { PictureType::Other };
            let description = String::new();
            tag.add_frame(id3::frame::Picture {
                mime_type: media_type,
                picture_type,
                description,
                data,
            });
        }
        let mut body = Vec::new();
        let has_tag = !fits && tag.write_to(&mut body, Version::Id3v24).is_ok();
        let list = (list.len() > 4).then_some(Chunk { id: *b"LIST", body: list });
        list.into_iter().chain(has_tag.then_some(Chunk { id: *b"ID3 ", body })).collect()
    }
}
