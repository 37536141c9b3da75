//! Finds the chunks of a WAV, Wave64, AIFF or CAF file. It also recovers the audio of a file whose
//! recorder stopped before writing the final sizes.

use super::source::Source;
use crate::error::{Result, refuse};
use crate::formats::bytes::{Bytes, Chunk};
use std::ops::Range;

/// The most chunks that are scanned. It is far more than any real file has, yet quick to get
/// through.
const MOST_CHUNKS: usize = 10_000;

/// The most bytes that are read into memory from all the chunks other than the audio.
const MOST_KEPT: u64 = 1 << 27;

/// A stated size of this many bytes or more is a placeholder from a writer that did not know the
/// size.
const UNKNOWN_SIZE: u64 = 0x7F00_0000;

/// If fewer than this many bytes follow the audio and are not a chunk, they are padding or a
/// truncated tag rather than more audio.
const STRAY_BYTES: u64 = 4096;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Family {
    /// Little-endian WAV, including RF64 and BW64.
    Riff,
    Rifx,
    Wave64,
    Aiff,
    Caf,
}

impl Family {
    fn of(head: &[u8]) -> Option<Self> {
        Some(match (head.get(..4)?, head.get(8..12)?) {
            (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => Self::Riff,
            (b"RIFX", b"WAVE") => Self::Rifx,
            (b"riff", _) if head.get(24..28)? == b"wave" => Self::Wave64,
            (b"FORM", b"AIFF" | b"AIFC") => Self::Aiff,
            (b"caff", _) => Self::Caf,
            _ => return None,
        })
    }

    pub fn is_big_endian(self) -> bool {
        !matches!(self, Self::Riff | Self::Wave64)
    }

    /// Returns three sizes in bytes: the file header, a chunk header, and the multiple that chunks
    /// are padded to.
    fn proportions(self) -> [u64; 3] {
        match self {
            Self::Wave64 => [40, 24, 8],
            Self::Caf => [8, 12, 1],
            _ => [12, 8, 2],
        }
    }
}

pub(super) struct Chunks {
    pub family: Family,
    /// The byte range of the audio chunk's body.
    pub data: Range<u64>,
    /// Whether the header promises more samples than there are.
    pub cut_short: bool,
    pub others: Vec<Chunk>,
    pub source: Source,
}

impl Chunks {
    /// Returns `None` for a file of another kind.
    pub fn find(source: &Source) -> Result<Option<Self>> {
        let Some(family) = Family::of(&source.bytes(0, 40)) else { return Ok(None) };
        let source = source.clone();
        let mut file = Self { family, data: 0..0, cut_short: false, others: Vec::new(), source };
        let ([mut at, header, padding], mut room) = (family.proportions(), MOST_KEPT);
        for _ in 0..MOST_CHUNKS {
            let Some((id, mut size)) = file.header_at(at) else { break };
            at += header;
            if matches!(&id, b"data" | b"SSND") && file.data.start == 0 {
                size = file.data_size(at, size);
                file.data = at..at + size;
            } else {
                let body = file.source.bytes(at, size.min(room));
                room -= body.len() as u64;
                file.others.push(Chunk { id, body });
            }
            at += size.min(file.source.length());
            // Some writers forget the padding.
            if size % padding != 0 && file.header_at(at).is_none() {
                at += padding - size % padding;
            }
        }
        if file.data.start == 0 {
            refuse!("the file is cut short or damaged: its header leads to no audio");
        }
        Ok(Some(file))
    }

    /// Returns the body of the first chunk with this `id`.
    pub fn get(&self, id: &[u8; 4]) -> Option<Bytes<'_>> {
        Chunk::find(&self.others, id).map(|body| Bytes::new(body, self.family.is_big_endian()))
    }

    /// A chunk's id, and the size of its body.
    fn header_at(&self, at: u64) -> Option<([u8; 4], u64)> {
        let length = self.family.proportions()[1];
        let header = self.source.bytes(at, length);
        let mut header = Bytes::new(&header, self.family.is_big_endian());
        let id = header.id()?;
        let size = match self.family {
            Family::Wave64 => header.skip(12)?.u64()?.saturating_sub(length),
            Family::Caf => header.u64()?,
            _ => header.u32()?.into(),
        };
        // A Wave64 id is a GUID. Only the common ones begin with printable characters.
        let is_guid = self.family == Family::Wave64 && at.is_multiple_of(8) && size > 0;
        (is_guid || id.iter().all(|byte| (b' '..=b'~').contains(byte))).then_some((id, size))
    }

    /// Returns the true size of the audio chunk. A recorder that was interrupted, or that wrote to
    /// a pipe, leaves a stated size that is zero, huge or out of date.
    fn data_size(&mut self, start: u64, stated: u64) -> u64 {
        let long = self.get(b"ds64").and_then(|mut ds64| ds64.skip(8)?.u64());
        let stated = long.filter(|_| stated == u64::from(u32::MAX)).unwrap_or(stated);
        let (length, [_, header, padding]) = (self.source.length(), self.family.proportions());
        let there = length - start;
        if stated > there {
            self.cut_short = long.is_some() || stated < UNKNOWN_SIZE;
            return there;
        }
        let is_chunk = |at: u64| {
            self.header_at(at).is_some_and(|(id, size)| {
                let is_tag = id.starts_with(b"TAG") || id.starts_with(b"ID3") || &id == b"APET";
                is_tag || size <= length + 1 - at - header
            })
        };
        // An AIFF or CAF audio chunk has up to 8 bytes of its own fields, even when it holds no
        // audio.
        let has_sound = stated > if self.family.is_big_endian() { 8 } else { 0 };
        let is_finished = (has_sound && there - stated < STRAY_BYTES)
            || is_chunk(start + stated)
            || is_chunk(start + stated.next_multiple_of(padding));
        if is_finished { stated } else { there }
    }
}
