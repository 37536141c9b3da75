//! Walks the tree of boxes (atoms) that an MP4 or MOV file is made of.

use crate::formats::bytes::Bytes;
use crate::formats::decode::source::Source;

/// The most boxes that are scanned at one level. Only a fragmented file could have nearly as many.
const MOST_BOXES: usize = 100_000;

pub(super) fn child(parent: &Source, id: &[u8; 4]) -> Option<Source> {
    children(parent, id).next()
}

pub(super) fn children(parent: &Source, id: &[u8; 4]) -> impl Iterator<Item = Source> {
    all(parent).filter(move |it| it.0 == *id).map(|it| parent.part(it.1))
}

/// Returns each child's id and the byte range of its body, as its header states it.
pub(super) fn all(parent: &Source) -> impl Iterator<Item = ([u8; 4], std::ops::Range<u64>)> {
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
        Some((id, start..at))
    };
    std::iter::from_fn(next).take(MOST_BOXES)
}
