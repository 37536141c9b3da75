//! What symphonia passes over in an MP4 or MOV track: its edit list, and QuickTime's own fields.

use super::blocks::Encoding;
use super::source::Source;
use crate::formats::bytes::Bytes;
use std::ops::Range;
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::{AudioCodecParameters, well_known::CODEC_ID_ALAC};

/// Far more than any real file has at one level.
const MOST_BOXES: usize = 1000;

/// Where a description has its codec's four letters.
const CODE: Range<usize> = 12..16;

/// The part of a track that is played.
pub(super) struct Edit {
    /// In seconds of the track. The end is infinite where the list leaves it open.
    pub seconds: Range<f64>,
    /// Whether other parts follow it.
    pub has_more: bool,
}

pub(super) fn edit(file: &Source, track: u32) -> Option<Edit> {
    let movie = child(file, b"moov")?;
    let trak = find_track(&movie, track)?;
    let movie_scale = f64::from(number_after_dates(&movie, b"mvhd")?);
    let track_scale = f64::from(number_after_dates(&child(&trak, b"mdia")?, b"mdhd")?);

    let list = child(&child(&trak, b"edts")?, b"elst")?.bytes(0, 1 << 12);
    let mut list = Bytes::new(&list, true);
    let (is_wide, count) = (list.u8()? == 1, list.skip(3)?.u32()?);
    let entry = |_| {
        let mut time =
            || if is_wide { list.u64().map(|it| it as i64) } else { list.i32().map(i64::from) };
        let times = (time()?, time()?);
        list.skip(4).map(|_| times)
    };
    // An entry with no time in the track is a pause before it.
    let mut entries = (0..count).map_while(entry).filter(|&(_, start)| start >= 0);
    let (length, start) = entries.next()?;
    let (start, has_more) = (start as f64 / track_scale, entries.next().is_some());
    let length = if length > 0 && !has_more { length as f64 / movie_scale } else { f64::INFINITY };
    Some(Edit { seconds: start..start + length, has_more })
}

/// A track's codec, given what symphonia has `found` of it.
pub(super) fn parameters(
    file: &Source,
    track: u32,
    found: Option<AudioCodecParameters>,
) -> Option<AudioCodecParameters> {
    let trak = child(file, b"moov").and_then(|movie| find_track(&movie, track));
    let description = trak.and_then(description).unwrap_or_default();
    let after = |word: &[u8]| {
        let at = description.windows(word.len()).position(|bytes| bytes == word)?;
        description.get(at + word.len()..)
    };
    let (is_float, width) = match description.get(CODE) {
        Some(b"in24") => (false, 3),
        Some(b"in32") => (false, 4),
        Some(b"fl32") => (true, 4),
        Some(b"fl64") => (true, 8),
        Some(b"alac") if after(b"wave").is_some() => {
            let cookie = after(b"\0\0\0\x24alac")?.get(4..28)?;
            let mut parameters = AudioCodecParameters::new();
            parameters
                .for_codec(CODEC_ID_ALAC)
                .with_sample_rate(Bytes::new(&cookie[20..], true).u32()?)
                .with_channels(Channels::Discrete(cookie[9].into()))
                .with_extra_data(cookie.into());
            return Some(parameters);
        }
        _ => return found,
    };
    let (big_endian, mut parameters) = (after(b"enda\0\x01").is_none(), found?);
    parameters.for_codec(Encoding::linear(is_float, width, big_endian, 1)?.0);
    Some(parameters)
}

/// The descriptions of all the tracks' codecs.
pub(super) fn descriptions(file: &Source) -> Vec<u8> {
    let Some(movie) = child(file, b"moov") else { return Vec::new() };
    children(&movie, b"trak").filter_map(description).flatten().collect()
}

fn description(trak: Source) -> Option<Vec<u8>> {
    let path = [b"mdia", b"minf", b"stbl", b"stsd"];
    Some(path.iter().try_fold(trak, |parent, id| child(&parent, id))?.bytes(0, 256))
}

fn find_track(movie: &Source, track: u32) -> Option<Source> {
    children(movie, b"trak").find(|trak| number_after_dates(trak, b"tkhd") == Some(track))
}

/// A track's id, or a time scale.
fn number_after_dates(parent: &Source, id: &[u8; 4]) -> Option<u32> {
    let header = child(parent, id)?.bytes(0, 24);
    Bytes::new(header.get(if *header.first()? == 1 { 20 } else { 12 }..)?, true).u32()
}

fn child(parent: &Source, id: &[u8; 4]) -> Option<Source> {
    children(parent, id).next()
}

fn children<'a>(parent: &'a Source, id: &'a [u8; 4]) -> impl Iterator<Item = Source> + 'a {
    let mut at = 0u64;
    let next = move || {
        let header = parent.bytes(at, 16);
        let mut header = Bytes::new(&header, true);
        let (size, id) = (header.u32()?, header.id()?);
        let (size, header) = match size {
            0 => (parent.length() - at, 8),
            1 => (header.u64()?, 16),
            _ => (size.into(), 8),
        };
        let start = at + header;
        at = at.checked_add(size.max(header))?;
        Some((id, parent.part(start..at)))
    };
    std::iter::from_fn(next).take(MOST_BOXES).filter(move |it| it.0 == *id).map(|it| it.1)
}
