//! Finding the chunks of a RIFF, RIFX or RF64 file.

use crate::error::{Result, refuse};
use crate::formats::bytes::Bytes;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

/// The chunks that are read into memory, and the most that is read of each.
const KEPT: [(&[u8; 4], u64); 5] = [
    (b"fmt ", 1 << 10),
    (b"ds64", 1 << 10),
    (b"smpl", 1 << 12),
    (b"guan", 1 << 20),
    (b"utpk", 1 << 27),
];

/// Far more than any real file has, and few enough to pass over quickly.
const MOST_CHUNKS: usize = 10_000;

pub(super) struct Riff {
    pub file: BufReader<File>,
    pub big_endian: bool,
    /// Where the samples are.
    pub data: Range<u64>,
    /// Whether the header promises more samples than there are.
    pub cut_short: bool,
    chunks: Vec<([u8; 4], Vec<u8>)>,
    length: u64,
}

impl Riff {
    /// Returns `None` for a file of another kind.
    pub fn open(file: File) -> Result<Option<Self>> {
        let (length, mut file, mut head) = (file.metadata()?.len(), BufReader::new(file), [0; 12]);
        let is_riff = |head: &[u8]| {
            [b"RIFF", b"RIFX", b"RF64", b"BW64"].iter().any(|id| head.starts_with(*id))
        };
        if file.read_exact(&mut head).is_err() || !is_riff(&head) || !head.ends_with(b"WAVE") {
            return Ok(None);
        }
        let big_endian = head.starts_with(b"RIFX");
        let mut riff =
            Self { file, big_endian, data: 0..0, cut_short: false, chunks: Vec::new(), length };
        let mut at = 12;
        for _ in 0..MOST_CHUNKS {
            let Some((id, mut size)) = riff.header_at(at) else { break };
            at += 8;
            if &id == b"data" && riff.data.start == 0 {
                size = riff.data_size(at, size);
                riff.data = at..at + size;
            } else if let Some((_, most)) =
                KEPT.iter().find(|kept| *kept.0 == id && riff.chunk(&id).is_none())
            {
                let mut body = Vec::new();
                riff.file.by_ref().take(size.min(*most)).read_to_end(&mut body)?;
                riff.chunks.push((id, body));
            }
            at += size;
            // Some writers forget the byte that pads a chunk to an even length.
            at += u64::from(size % 2 == 1 && riff.header_at(at).is_none());
        }
        if riff.data.start == 0 {
            refuse!("the file is cut short or damaged: its header leads to no audio");
        }
        riff.file.seek(SeekFrom::Start(riff.data.start))?;
        Ok(Some(riff))
    }

    pub fn chunk(&self, id: &[u8; 4]) -> Option<&[u8]> {
        self.chunks.iter().find(|chunk| chunk.0 == *id).map(|chunk| chunk.1.as_slice())
    }

    fn header_at(&mut self, at: u64) -> Option<([u8; 4], u64)> {
        let (mut id, mut size) = ([0; 4], [0; 4]);
        self.file.seek(SeekFrom::Start(at)).ok()?;
        self.file.read_exact(&mut id).and_then(|()| self.file.read_exact(&mut size)).ok()?;
        let size = u64::from(Bytes::new(&size, self.big_endian).u32()?);
        id.iter().all(|byte| (b' '..=b'~').contains(byte)).then_some((id, size))
    }

    /// A recorder that was stopped, or wrote to a pipe, leaves a size that is zero, huge or stale.
    fn data_size(&mut self, start: u64, stated: u64) -> u64 {
        let long = self.chunk(b"ds64").and_then(|ds64| Bytes::new(ds64.get(8..)?, false).u64());
        let stated = long.filter(|_| stated == u64::from(u32::MAX)).unwrap_or(stated);
        let there = self.length - start;
        if stated > there {
            self.cut_short = long.is_some() || stated < 0x7FFF_0000;
            return there;
        }
        let (end, length) = (start + stated, self.length);
        let mut is_chunk = |at| {
            self.header_at(at).is_some_and(|(id, size)| {
                id.starts_with(b"TAG") || id.starts_with(b"ID3") || at + 8 + size <= length + 1
            })
        };
        // A little that is no chunk is padding or a cut-off tag, not sound.
        let finished =
            (stated > 0 && there - stated < 4096) || is_chunk(end) || is_chunk(end + stated % 2);
        if finished { stated } else { there }
    }
}
