//! What a FLAC file has around its sound.

use super::source::Source;
use crate::formats::bytes::{Bytes, Chunk};
use crate::formats::encode::FLAC_RIFF_BLOCK;
use flac_codec::metadata::{Block, read_blocks};
use std::io::BufReader;

/// The file without the tags of other formats at its end, with which the last frame's checksum
/// would fail. `None` for a file of another kind.
pub(super) fn bare(file: &Source) -> Option<Source> {
    let (start, mut end) = (id3_size(&file.bytes(0, 10), b"ID3").unwrap_or(0), file.length());
    if file.bytes(start, 4) != b"fLaC" {
        return None;
    }
    // Each of the three kinds may be there once.
    for _ in 0..3 {
        let last = |count: u64| file.bytes(end.saturating_sub(count), count);
        let ape = || {
            let footer = last(32);
            let mut footer = Bytes::new(footer.strip_prefix(b"APETAGEX")?, false);
            let (size, has_header) = (footer.skip(4)?.u32()?, footer.skip(4)?.u32()? >> 31);
            Some(u64::from(size) + 32 * u64::from(has_header))
        };
        let id3v1 = || last(128).starts_with(b"TAG").then_some(128);
        end -= ape().or_else(|| id3_size(&last(10), b"3DI")).or_else(id3v1).unwrap_or(0).min(end);
    }
    Some(file.part(0..end))
}

/// The whole size of an ID3v2 tag, from its header or its footer.
fn id3_size(header: &[u8], signature: &[u8]) -> Option<u64> {
    let &[_, _, flags, ref size @ ..] = header.strip_prefix(signature)? else { return None };
    let size = size.iter().fold(0, |size, &byte| size << 7 | u64::from(byte & 0x7F));
    Some(size + if flags & 0x10 == 0 { 10 } else { 20 })
}

/// The chunks of a WAV file that it keeps.
pub(super) fn chunks(file: &Source) -> impl Iterator<Item = Chunk> {
    read_blocks(BufReader::new(file.clone())).map_while(Result::ok).filter_map(
        |block| match block {
            Block::Application(block) if block.id == FLAC_RIFF_BLOCK => {
                Chunk::all_in(&block.data).next()
            }
            _ => None,
        },
    )
}
