//! Reads what symphonia ignores in an MP4 or MOV file: the edit list, QuickTime tags, Nero
//! chapters, and whether the file is truncated. Without its edit list, any AAC file is 1,024 frames late.

mod boxes;
pub(super) mod codec;

use super::source::Source;
use crate::formats::bytes::Bytes;
use crate::formats::metadata::{Marker, Metadata};
use boxes::{child, children};
use std::ops::Range;

const TAGS: [(&[u8; 4], &str); 6] = [
    (b"\xA9nam", "TITLE"),
    (b"\xA9ART", "ARTIST"),
    (b"\xA9alb", "ALBUM"),
    (b"\xA9cmt", "COMMENT"),
    (b"\xA9day", "DATE"),
    (b"\xA9cpy", "COPYRIGHT"),
];

/// The most bytes that are read for one tag, or for the whole chapter list.
const LONGEST_LABELS: u64 = 1 << 17;

/// The units of a chapter's start time, per second.
const CHAPTER_SCALE: f64 = 1e7;

/// The part of a track that is played.
pub(super) struct Edit {
    /// In seconds of the track's own time. The end is infinite if the edit list gives no length, or
    /// has more parts.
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
    // Skip empty edits, which have a negative start and stand for a pause before the track.
    let mut entries = (0..count).map_while(entry).filter(|&(_, start)| start >= 0);
    let (length, start) = entries.next()?;
    let (start, has_more) = (start as f64 / track_scale, entries.next().is_some());
    let length = if length > 0 && !has_more { length as f64 / movie_scale } else { f64::INFINITY };
    Some(Edit { seconds: start..start + length, has_more })
}

/// Whether the file ends in the middle of its audio data.
pub(super) fn is_cut_short(file: &Source) -> bool {
    let is_cut = |(id, body): (_, Range<u64>)| &id == b"mdat" && body.end > file.length();
    child(file, b"moov").is_some() && boxes::all(file).any(is_cut)
}

/// Adds QuickTime's own tags, and Nero's chapters, for a sound of `rate` frames a second.
pub(super) fn add_labels(file: &Source, rate: f64, metadata: &mut Metadata) {
    let Some(data) = child(file, b"moov").and_then(|movie| child(&movie, b"udta")) else { return };
    let contents = |id| child(&data, id).map(|it| it.bytes(0, LONGEST_LABELS)).unwrap_or_default();
    for (id, name) in TAGS {
        metadata
            .tags
            .add(name, &String::from_utf8_lossy(contents(id).get(4..).unwrap_or_default()));
    }
    let list = contents(b"chpl");
    let mut list = Bytes::new(list.get(9..).unwrap_or_default(), true);
    metadata.add_markers(std::iter::from_fn(|| {
        let (seconds, length) = (list.u64()? as f64 / CHAPTER_SCALE, list.u8()?);
        let label = String::from_utf8_lossy(list.take(length.into())?).into();
        Some(Marker { frame: (seconds * rate).round() as u64, label })
    }));
}

fn find_track(movie: &Source, track: u32) -> Option<Source> {
    children(movie, b"trak").find(|trak| number_after_dates(trak, b"tkhd") == Some(track))
}

/// Reads the field that follows the two dates in a header box: the track id in `tkhd`, or the time
/// scale in `mvhd` and `mdhd`.
fn number_after_dates(parent: &Source, id: &[u8; 4]) -> Option<u32> {
    let header = child(parent, id)?.bytes(0, 24);
    Bytes::new(header.get(if *header.first()? == 1 { 20 } else { 12 }..)?, true).u32()
}
