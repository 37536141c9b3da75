//! Parses the sample format and the metadata of a WAV or Wave64 file.

use super::blocks::{BlockFormat, Encoding};
use super::chunks::{Chunks, Family};
use super::stream::check_format;
use crate::error::{Error, Result, refuse};
use crate::formats::bytes::Bytes;
use crate::formats::metadata::Metadata;
use symphonia::core::codecs::audio::well_known::*;

const PCM: u16 = 1;
const MS_ADPCM: u16 = 2;
const FLOAT: u16 = 3;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const IMA_ADPCM: u16 = 0x11;
const MPEG: u16 = 0x50;
const MP3: u16 = 0x55;
const EXTENSIBLE: u16 = 0xFFFE;

struct FormatChunk {
    tag: u16,
    channels: u16,
    rate: u32,
    block_bytes: u16,
    bits: u16,
    mask: Option<u32>,
}

impl FormatChunk {
    fn parse(mut bytes: Bytes) -> Option<Self> {
        let (mut tag, channels, rate) = (bytes.u16()?, bytes.u16()?, bytes.u32()?);
        let (block_bytes, bits, mut mask) = (bytes.skip(4)?.u16()?, bytes.u16()?, None);
        if tag == EXTENSIBLE {
            mask = Some(bytes.skip(4)?.u32()?);
            // The real format tag is at the start of the sub-format GUID. Big-endian writers
            // disagree on whether it has 16 or 32 bits, so take whichever half is set.
            tag = bytes.u16()?.max(bytes.u16()?);
        }
        Some(Self { tag, channels, rate, block_bytes, bits, mask })
    }
}

/// Returns the sample format, or `None` if the file holds an MPEG stream.
pub(super) fn layout(file: &Chunks) -> Result<Option<BlockFormat>> {
    let Some(FormatChunk { tag, channels, rate, block_bytes, bits, .. }) =
        file.get(b"fmt ").and_then(FormatChunk::parse)
    else {
        refuse!("the header is damaged: it does not give the format");
    };
    check_format(1.0, channels.into())?;
    let (channels, block) = (u64::from(channels), u64::from(block_bytes));
    // Samples may be narrower than their slots, in which they are left-justified.
    let width = (block / channels).max(bits.div_ceil(8).into());
    let adpcm = |codec, header: u64, frames_in_header: u64| {
        Some(Encoding(codec, block, (block - header * channels) * 2 / channels + frames_in_header))
    };
    let encoding = match (tag, width) {
        (MPEG | MP3, _) => return Ok(None),
        (PCM, 1) => Some(Encoding(CODEC_ID_PCM_U8, channels, 1)),
        (PCM | FLOAT, _) => {
            Encoding::linear(tag == FLOAT, width, file.family.is_big_endian(), channels)
        }
        (A_LAW, 1) => Some(Encoding(CODEC_ID_PCM_ALAW, channels, 1)),
        (MU_LAW, 1) => Some(Encoding(CODEC_ID_PCM_MULAW, channels, 1)),
        (IMA_ADPCM, 8..) if bits == 4 && block % (4 * channels) == 0 => {
            adpcm(CODEC_ID_ADPCM_IMA_WAV, 4, 1)
        }
        (MS_ADPCM, 8..) if bits == 4 => adpcm(CODEC_ID_ADPCM_MS, 7, 2),
        _ => None,
    };
    let encoding = encoding.ok_or(Error::Unreadable)?;
    Ok(Some(BlockFormat { encoding, rate: rate.into(), channels, offset: 0 }))
}

pub(super) fn metadata(file: &Chunks) -> Metadata {
    let mask = file.get(b"fmt ").and_then(FormatChunk::parse).and_then(|format| format.mask);
    let mut metadata = Metadata { mask, ..Metadata::default() };
    // From a big-endian file, keep only the text chunks. The numbers in the others would be wrong
    // in a little-endian file.
    let is_portable = |id: &[u8; 4]| file.family != Family::Rifx || matches!(id, b"guan" | b"iXML");
    let chunks = file.others.iter().filter(|chunk| is_portable(&chunk.id));
    chunks.for_each(|chunk| metadata.add_chunk(chunk.clone()));
    metadata
}
