//! Skips the ID3 and APE tags that programs put before and after a file of any format. Symphonia silently
//! drops the last block of a FLAC file that ends in an ID3v1 tag.

use super::source::Source;
use crate::formats::bytes::Bytes;

/// Returns the file without any leading ID3v2 tag.
pub(super) fn after_tag(file: &Source) -> Source {
    file.part(id3_size(&file.bytes(0, 10), b"ID3").unwrap_or(0)..file.length())
}

/// The file without the tags at its end, which a decoder would take for damaged sound.
pub(super) fn before_tags(file: &Source) -> Source {
    let mut end = file.length();
    // There may be one tag of each kind: APE, ID3v2 and ID3v1.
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
    file.part(0..end)
}

/// The whole size of an ID3v2 tag, from its header or its footer.
fn id3_size(header: &[u8], signature: &[u8]) -> Option<u64> {
    let &[_, _, flags, ref size @ ..] = header.strip_prefix(signature)? else { return None };
    let size = size.iter().fold(0, |size, &byte| size << 7 | u64::from(byte & 0x7F));
    Some(size + if flags & 0x10 == 0 { 10 } else { 20 })
}
