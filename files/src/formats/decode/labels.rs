//! Converts the tags, pictures and chapters that symphonia finds to our [`Metadata`], and extracts
//! the WAV chunks that a FLAC file may carry.

use super::source::Source;
use crate::formats::bytes::Chunk;
use crate::formats::encode::FLAC_RIFF_BLOCK;
use crate::formats::metadata::{CoverArt, Marker, Metadata};
use flac_codec::metadata::{Block, read_blocks};
use symphonia::core::formats::FormatReader;
use symphonia::core::meta::{ChapterGroup, ChapterGroupItem, RawValue, StandardTag, Tag};

pub(super) fn collect(reader: &mut dyn FormatReader, rate: f64) -> Metadata {
    let (mut metadata, mut markers) = (Metadata::default(), Vec::new());
    if let Some(group) = reader.chapters() {
        chapters(group, rate, &mut markers);
    }
    metadata.add_markers(markers);
    if let Some(revision) = reader.metadata().skip_to_latest() {
        let of_tracks = revision.per_track.iter().map(|track| &track.metadata);
        for container in std::iter::once(&revision.media).chain(of_tracks) {
            for (name, value) in container.tags.iter().filter_map(text) {
                metadata.add_tag(&name, &value);
            }
            metadata.tags.pictures.extend(container.visuals.iter().map(|visual| CoverArt {
                media_type: visual.media_type.clone().unwrap_or_default(),
                data: visual.data.to_vec(),
            }));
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

/// Returns a tag's name, as a Vorbis comment would spell it, and its value.
fn text(tag: &Tag) -> Option<(String, String)> {
    use StandardTag::*;
    let named = |name: &str, value: &dyn ToString| Some((name.to_owned(), value.to_string()));
    // Ignore the standard name of a Matroska tag, whose key has an `@`: it would make the title of
    // a single track the album.
    match tag.std.as_ref().filter(|_| !tag.raw.key.contains('@')) {
        Some(TrackTitle(text)) => named("TITLE", text),
        Some(Artist(text)) => named("ARTIST", text),
        Some(Album(text)) => named("ALBUM", text),
        Some(AlbumArtist(text)) => named("ALBUMARTIST", text),
        Some(Comment(text) | Description(text)) => named("COMMENT", text),
        Some(Composer(text)) => named("COMPOSER", text),
        Some(Copyright(text)) => named("COPYRIGHT", text),
        Some(Genre(text)) => named("GENRE", text),
        Some(Lyrics(text)) => named("LYRICS", text),
        Some(RecordingDate(text) | ReleaseDate(text)) => named("DATE", text),
        Some(RecordingYear(year) | ReleaseYear(year)) => named("DATE", year),
        Some(TrackNumber(number)) => named("TRACKNUMBER", number),
        Some(DiscNumber(number)) => named("DISCNUMBER", number),
        Some(Encoder(_) | EncoderSettings(_)) => None,
        _ => {
            let RawValue::String(value) = &tag.raw.value else { return None };
            // A custom tag has its name in a sub-field (ID3's `TXXX`), or after a prefix that names
            // its owner.
            let field =
                tag.raw.sub_fields.iter().flatten().next().filter(|_| tag.raw.key == "TXXX");
            let name = field.map_or(tag.raw.key.clone(), |field| field.value.to_string());
            named(name.rsplit([':', '@']).next()?, value)
        }
    }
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
