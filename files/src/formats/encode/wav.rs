//! Builds the header and the metadata chunks of a WAV file. A file of more than 4 GB becomes RF64.

use super::format::{Depth, Format};
use crate::formats::bytes::Chunk;
use crate::formats::metadata::Metadata;

const EXTENSIBLE: u16 = 0xFFFE;

/// The rest of the sub-format GUID in an extensible header, after the format tag.
const SUB_FORMAT: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71];

/// The channel masks that are implied for mono and stereo, and so need no extensible header.
const USUAL_MASKS: [(usize, u32); 2] = [(1, 0x4), (2, 0x3)];

/// Returns the chunks of `metadata`, plus chunks for its tags unless it has those already.
pub(super) fn chunks(metadata: &Metadata) -> Vec<Chunk> {
    let mut chunks = metadata.chunks.clone();
    let has = |new: &Chunk| {
        let is_same = |old: &Chunk| old.id == new.id && old.body.get(..3) == new.body.get(..3);
        metadata.chunks.iter().any(is_same)
    };
    chunks.extend(metadata.tags.to_chunks().into_iter().filter(|chunk| !has(chunk)));
    chunks
}

/// Returns the bytes that go before the samples and those that go after them, each split into
/// chunks.
pub(super) fn around(format: &Format, mask: Option<u32>, chunks: &[Chunk]) -> [Vec<Vec<u8>>; 2] {
    let short = |size: u64| u32::try_from(size).unwrap_or(u32::MAX).to_le_bytes();
    let fact = Chunk { id: *b"fact", body: short(format.frames).to_vec() };
    let own = [description(format, mask)]
        .into_iter()
        .chain((format.depth == Depth::Float).then_some(fact));
    let mut parts: Vec<Vec<u8>> = own.map(|chunk| chunk.to_bytes()).collect();
    // Some readers mishandle the pad byte of a chunk of odd size, so such chunks go after the
    // samples.
    let (even, odd): (Vec<_>, Vec<_>) = chunks.iter().partition(|chunk| chunk.body.len() % 2 == 0);
    parts.extend(even.into_iter().map(Chunk::to_bytes));
    let after: Vec<Vec<u8>> = odd.into_iter().map(Chunk::to_bytes).collect();

    let data = format.bytes();
    let size = 4
        + parts.iter().chain(&after).map(Vec::len).sum::<usize>() as u64
        + 8
        + data.next_multiple_of(2);
    let is_long = size >= u64::from(u32::MAX);
    if is_long {
        let sizes = [size + 36, data, format.frames].map(u64::to_le_bytes).concat();
        parts.insert(0, Chunk { id: *b"ds64", body: [sizes, vec![0; 4]].concat() }.to_bytes());
    }
    parts.insert(0, [if is_long { *b"RF64" } else { *b"RIFF" }, short(size), *b"WAVE"].concat());
    parts.push([*b"data", short(if is_long { u64::MAX } else { data })].concat());
    [parts, after]
}

fn description(&Format { rate, channels, depth, .. }: &Format, mask: Option<u32>) -> Chunk {
    let mask = mask.filter(|&mask| mask != 0 && !USUAL_MASKS.contains(&(channels, mask)));
    let (bits, block) = (8 * depth.bytes() as u16, (channels * depth.bytes()) as u16);
    let (tag, is_extensible) =
        (if depth == Depth::Float { 3 } else { 1 }, channels > 2 || mask.is_some());
    let mut body = [if is_extensible { EXTENSIBLE } else { tag }, channels as u16]
        .map(u16::to_le_bytes)
        .concat();
    body.extend([rate, rate * u32::from(block)].map(u32::to_le_bytes).concat());
    body.extend([block, bits].map(u16::to_le_bytes).concat());
    if is_extensible {
        body.extend([22, bits].map(u16::to_le_bytes).concat());
        body.extend(
            [&mask.unwrap_or(0).to_le_bytes()[..], &tag.to_le_bytes(), &SUB_FORMAT].concat(),
        );
    } else if depth == Depth::Float {
        body.extend([0, 0]);
    }
    Chunk { id: *b"fmt ", body }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Decoder;

    #[test]
    fn a_header_for_over_four_gigabytes_is_rf64_and_reads_back() {
        let header = around(&Format::new(48e3, 2, Depth::Float, 1 << 30), None, &[])[0].concat();
        let bytes = [header, 0.5f32.to_le_bytes().repeat(8)].concat();
        assert!(bytes.starts_with(b"RF64"));
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        let mut decoder = Decoder::open(file.path(), None).unwrap();
        assert_eq!(decoder.next_block().unwrap().unwrap(), [[0.5; 4]; 2]);
        assert!(decoder.next_block().unwrap().is_none());
        assert!(decoder.warnings()[0].to_string().contains("cut short"));
    }
}
