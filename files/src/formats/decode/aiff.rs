//! Parses the sample format and the metadata of an AIFF or AIFF-C file.

use super::blocks::{BlockFormat, Encoding};
use super::chunks::Chunks;
use crate::error::{Error, Result, refuse};
use crate::formats::bytes::Bytes;
use crate::formats::metadata::{Marker, Metadata, SamplerInfo};
use crate::formats::text::decode_label;

/// The ids of the text chunks, each with the name of its tag.
const TEXTS: [(&[u8; 4], &str); 3] =
    [(b"NAME", "TITLE"), (b"AUTH", "ARTIST"), (b"(c) ", "COPYRIGHT")];

pub(super) fn layout(file: &Chunks) -> Result<BlockFormat> {
    let common = |mut bytes: Bytes| {
        let (channels, bits) = (u64::from(bytes.u16()?), bytes.skip(4)?.u16()?);
        // The rate is an 80-bit float, whose mantissa has an explicit leading 1.
        let (exponent, mantissa) = (i32::from(bytes.u16()?), bytes.u64()?);
        let rate = mantissa as f64 * 2f64.powi(exponent - 16_383 - 63);
        Some((channels, u64::from(bits.div_ceil(8)), rate, bytes.id().unwrap_or(*b"NONE")))
    };
    let Some((channels, width, rate, code)) = file.get(b"COMM").and_then(common) else {
        refuse!("the header is damaged: it does not give the format");
    };
    let encoding = match &code.to_ascii_lowercase()[..] {
        b"none" | b"twos" => Encoding::linear(false, width, true, channels),
        b"sowt" | b"42ni" | b"23ni" => Encoding::linear(false, width, false, channels),
        b"in24" => Encoding::linear(false, 3, true, channels),
        b"in32" => Encoding::linear(false, 4, true, channels),
        b"fl32" => Encoding::linear(true, 4, true, channels),
        b"fl64" => Encoding::linear(true, 8, true, channels),
        _ => Encoding::of_apple(&code, channels),
    };
    let encoding = encoding.ok_or(Error::Unreadable)?;
    let gap = Bytes::new(&file.source.bytes(file.data.start, 4), true).u32().unwrap_or(0);
    Ok(BlockFormat { encoding, rate, channels, offset: 8 + u64::from(gap) })
}

pub(super) fn metadata(file: &Chunks) -> Metadata {
    let mut metadata = Metadata::default();
    for chunk in &file.others {
        match (&chunk.id, TEXTS.iter().find(|text| *text.0 == chunk.id)) {
            (_, Some((_, name))) => metadata.tags.add(name, &decode_label(&chunk.body)),
            (b"ANNO", _) => metadata.tags.add("COMMENT", &decode_label(&chunk.body)),
            (b"ID3 ", _) => metadata.add_chunk(chunk.clone()),
            _ => {}
        }
    }
    metadata.mask = file.get(b"CHAN").and_then(super::caf::mask);
    let markers = file.get(b"MARK").and_then(markers).unwrap_or_default();
    if let Some(info) = file.get(b"INST").and_then(|bytes| instrument(bytes, &markers)) {
        metadata.add_sampler(&info);
    }
    metadata.add_markers(markers.into_iter().map(|(_, marker)| marker));
    metadata
}

/// Parses a `MARK` chunk, and returns each marker with its id.
fn markers(mut bytes: Bytes) -> Option<Vec<(u16, Marker)>> {
    let count = bytes.u16()?;
    let next = |_| {
        let (id, frame, length) = (bytes.u16()?, bytes.u32()?, usize::from(bytes.u8()?));
        let label = decode_label(bytes.take(length)?);
        // The label and its length are padded to an even size.
        bytes.take(1 - length % 2);
        Some((id, Marker { frame: frame.into(), label }))
    };
    Some((0..count).map_while(next).collect())
}

fn instrument(mut bytes: Bytes, markers: &[(u16, Marker)]) -> Option<SamplerInfo> {
    // The detune field is the correction that a player should apply, in cents, so subtract it to
    // get the recorded pitch.
    let key = f64::from(bytes.u8()?) - f64::from(bytes.u8()? as i8) / 100.0;
    let is_looped = bytes.skip(6)?.u16()? != 0;
    let frame = |id| markers.iter().find(|marker| marker.0 == id).map(|marker| marker.1.frame);
    let ends = frame(bytes.u16()?).zip(frame(bytes.u16()?));
    let looped = ends.filter(|(start, end)| is_looped && start < end).map(|ends| ends.0..ends.1);
    Some(SamplerInfo { key, looped })
}
