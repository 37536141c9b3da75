//! Takes from symphonia the chapters, and the tags that lofty leaves out: those of Matroska, and those with a
//! custom name. It also extracts the WAV chunks that a FLAC file may carry.

use super::source::Source;
use crate::formats::bytes::Chunk;
use crate::formats::encode::FLAC_RIFF_BLOCK;
use crate::formats::metadata::{Marker, Metadata};
use flac_codec::metadata::{Block, read_blocks};
use lofty::picture::Picture;
use symphonia::core::formats::FormatReader;
use symphonia::core::meta::{ChapterGroup, ChapterGroupItem, RawValue, Tag};

pub(super) fn collect(reader: &mut dyn FormatReader, rate: f64) -> Metadata {
    let (mut metadata, mut markers) = (Metadata::default(), Vec::new());
    if let Some(group) = reader.chapters() {
        chapters(group, rate, &mut markers);
    }
    metadata.add_markers(markers);
    if let Some(revision) = reader.metadata().skip_to_latest() {
        let of_tracks = revision.per_track.iter().map(|track| &track.metadata);
        for container in std::iter::once(&revision.media).chain(of_tracks) {
            for (name, value) in container.tags.iter().filter(|tag| is_custom(tag)).filter_map(text)
            {
                metadata.add_tag(&name, &value);
            }
            let pictures =
                container.visuals.iter().flat_map(|it| Picture::from_reader(&mut &*it.data));
            pictures.for_each(|picture| metadata.tags.add_picture(picture));
        }
    }
    metadata
}

pub(super) fn flac_chunks(file: &Source) -> impl Iterator<Item = Chunk> {
    let blocks = read_blocks(std::io::BufReader::new(file.clone())).map_while(Result::ok);
    blocks.filter_map(|block| match block {
        Block::Application(it) if it.id == FLAC_RIFF_BLOCK => Chunk::all_in(&it.data).next(),
        _ => None,
    })
}

/// Whether a tag spells out its name, as those of Matroska do, in place of a format's four-character code.
fn is_custom(tag: &Tag) -> bool {
    tag.raw.key == "TXXX" || tag.raw.key.chars().count() > 4 || tag.std.is_none()
}

/// A tag's name and its value.
fn text(tag: &Tag) -> Option<(String, String)> {
    let RawValue::String(value) = &tag.raw.value else { return None };
    // The name is in a sub-field (ID3's `TXXX`), or after a prefix that names its owner.
    let field = tag.raw.sub_fields.iter().flatten().next().filter(|_| tag.raw.key == "TXXX");
    let name = field.map_or(tag.raw.key.clone(), |field| field.value.to_string());
    Some((name.rsplit([':', '@']).next()?.to_owned(), value.to_string()))
}

fn chapters(group: &ChapterGroup, rate: f64, markers: &mut Vec<Marker>) {
    for item in &group.items {
        match item {
            ChapterGroupItem::Group(group) => chapters(group, rate, markers),
            ChapterGroupItem::Chapter(chapter) => markers.push(Marker {
                frame: (chapter.start_time.as_secs_f64() * rate).round() as u64,
                label: chapter.tags.iter().find_map(text).map(|tag| tag.1).unwrap_or_default(),
            }),
        }
    }
}
