//! Parses the sample format and the metadata of a Core Audio (CAF) file.

use super::blocks::{BlockFormat, Encoding};
use super::chunks::Chunks;
use crate::error::{Error, Result, refuse};
use crate::formats::bytes::Bytes;
use crate::formats::metadata::{Marker, Metadata};

const IS_FLOAT: u32 = 1;
const IS_LITTLE_ENDIAN: u32 = 2;

/// The size of the edit count that comes before the samples in the `data` chunk.
const EDIT_COUNT_BYTES: u64 = 4;

/// The channel layout tags whose order matches WAV's, each with its WAV channel mask: quad, 5.0 and
/// 5.1.
const LAYOUTS: [(u32, u32); 3] = [(108, 0x33), (117, 0x607), (121, 0x60F)];

/// The layout tag which says that a channel bitmap follows.
const BY_BITMAP: u32 = 1;

/// Returns the sample format, or `None` for a codec whose packets vary in size.
pub(super) fn layout(file: &Chunks) -> Result<Option<BlockFormat>> {
    let description = |mut bytes: Bytes| {
        let (rate, code, flags, size) = (bytes.f64()?, bytes.id()?, bytes.u32()?, bytes.u32()?);
        Some((rate, code, flags, u64::from(size), u64::from(bytes.skip(4)?.u32()?)))
    };
    let Some((rate, code, flags, frame_bytes, channels)) = file.get(b"desc").and_then(description)
    else {
        refuse!("the header is damaged: it does not give the format");
    };
    let encoding = match &code {
        b"lpcm" => {
            let (width, big_endian) =
                (frame_bytes / channels.max(1), flags & IS_LITTLE_ENDIAN == 0);
            Encoding::linear(flags & IS_FLOAT != 0, width, big_endian, channels)
        }
        b"alac" | b"aac " | b".mp3" => return Ok(None),
        _ => Encoding::of_apple(&code, channels),
    };
    let encoding = encoding.ok_or(Error::Unreadable)?;
    Ok(Some(BlockFormat { encoding, rate, channels, offset: EDIT_COUNT_BYTES }))
}

pub(super) fn metadata(file: &Chunks) -> Metadata {
    let mut metadata = Metadata { mask: file.get(b"chan").and_then(mask), ..Metadata::default() };
    let info = file.get(b"info").and_then(|info| info.rest.get(4..)).unwrap_or_default();
    let mut texts = info.split(|&byte| byte == 0).map(String::from_utf8_lossy);
    while let Some((name, value)) = texts.next().zip(texts.next()) {
        metadata.tags.add(&name, &value);
    }
    metadata.add_markers(markers(file).unwrap_or_default());
    metadata
}

/// Converts a Core Audio channel layout to a WAV channel mask. AIFF files use the same layouts.
pub(super) fn mask(mut bytes: Bytes) -> Option<u32> {
    match bytes.u32()? >> 16 {
        BY_BITMAP => bytes.u32(),
        tag => LAYOUTS.iter().find(|layout| layout.0 == tag).map(|layout| layout.1),
    }
}

fn markers(file: &Chunks) -> Option<Vec<Marker>> {
    let mut strings = file.get(b"strg").unwrap_or(Bytes::new(&[], true));
    let count = strings.u32().unwrap_or(0);
    let offsets: std::collections::HashMap<u32, u64> =
        (0..count).map_while(|_| strings.u32().zip(strings.u64())).collect();
    let label = |id| {
        let text = strings.rest.get(*offsets.get(&id)? as usize..)?;
        Some(String::from_utf8_lossy(text.split(|&byte| byte == 0).next()?).into_owned())
    };
    let mut bytes = file.get(b"mark")?;
    let count = bytes.skip(4)?.u32()?;
    let next = |_| {
        let (frame, id) = (bytes.skip(4)?.f64()?, bytes.u32()?);
        bytes.skip(12)?;
        Some(Marker { frame: frame as u64, label: label(id).unwrap_or_default() })
    };
    Some((0..count).map_while(next).collect())
}
