//! Checks whether an Ogg file is truncated or damaged, which symphonia does not report. It silently
//! leaves out a damaged page, and with it about a second of sound.

use super::source::Source;
use crate::formats::bytes::word;
use std::collections::HashMap;
use std::io::{BufReader, Read};
use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

/// The size of a page header. The next four constants are the byte offsets of its fields.
const PAGE_HEADER_BYTES: usize = 27;
const FLAGS: usize = 5;
const STREAM: usize = 14;
const NUMBER: usize = 18;
const CHECKSUM: usize = 22;

/// The flag that marks the last page of a stream.
const LAST_PAGE: u8 = 4;

/// Whether every stream has its last page, with none damaged or missing on the way.
pub(super) fn is_whole(file: &Source) -> bool {
    let (mut reader, mut open) = (BufReader::new(file.clone()), HashMap::new());
    while let Some(page) = page(&mut reader) {
        let (stream, number) = (word(&page, STREAM), word(&page, NUMBER).unwrap_or(0));
        // Allow a gap just after the header pages, because a recording of a broadcast joins the
        // stream late.
        if open
            .insert(stream, number)
            .is_some_and(|last| last > 2 && last.wrapping_add(1) != number)
        {
            return false;
        }
        if page[FLAGS] & LAST_PAGE != 0 {
            open.remove(&stream);
        }
    }
    open.is_empty()
}

fn page(reader: &mut impl Read) -> Option<Vec<u8>> {
    let mut page = Vec::new();
    let mut read = |page: &mut Vec<u8>, count: usize| {
        reader.by_ref().take(count as u64).read_to_end(page).ok().filter(|&read| read == count)
    };
    read(&mut page, PAGE_HEADER_BYTES)?;
    let segments = page[PAGE_HEADER_BYTES - 1].into();
    read(&mut page, segments)?;
    let body = page[PAGE_HEADER_BYTES..].iter().map(|&size| usize::from(size)).sum();
    read(&mut page, body)?;
    let (stated, mut checksum) = (word(&page, CHECKSUM)?, Crc32::new(0));
    page[CHECKSUM..CHECKSUM + 4].fill(0);
    checksum.process_buf_bytes(&page);
    (checksum.crc() == stated).then_some(page)
}
