//! Bounds-checked reading of binary data and RIFF chunks, so that a damaged file cannot cause a
//! panic.

use crate::error::{Result, about, refuse};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// A cursor whose reads give `None` past the end.
#[derive(Clone, Copy)]
pub(crate) struct Bytes<'a> {
    pub rest: &'a [u8],
    big_endian: bool,
}

macro_rules! numbers {
    ($($type:ident),+) => {$(
        pub fn $type(&mut self) -> Option<$type> {
            let bytes = self.take(size_of::<$type>())?.try_into().ok()?;
            Some(if self.big_endian { $type::from_be_bytes(bytes) } else { $type::from_le_bytes(bytes) })
        }
    )+};
}

impl<'a> Bytes<'a> {
    pub fn new(rest: &'a [u8], big_endian: bool) -> Self {
        Self { rest, big_endian }
    }

    pub fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.rest.split_off(..count)
    }

    pub fn skip(&mut self, count: usize) -> Option<&mut Self> {
        self.take(count).and(Some(self))
    }

    /// Reads a four-character code.
    pub fn id(&mut self) -> Option<[u8; 4]> {
        self.take(4)?.try_into().ok()
    }

    numbers!(u8, u16, u32, i32, u64, f64);
}

/// Reads the little-endian `u32` at byte offset `at`.
pub(crate) fn word(bytes: &[u8], at: usize) -> Option<u32> {
    Bytes::new(bytes.get(at..)?, false).u32()
}

/// Writes a little-endian `u32` at byte offset `at`, unless that is out of bounds.
pub(crate) fn set_word(bytes: &mut [u8], at: usize, word: u32) {
    if let Some(bytes) = bytes.get_mut(at..at + 4) {
        bytes.copy_from_slice(&word.to_le_bytes());
    }
}

/// A RIFF chunk.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Chunk {
    pub id: [u8; 4],
    pub body: Vec<u8>,
}

impl Chunk {
    /// Returns the body of the first chunk with this `id`.
    pub fn find<'a>(chunks: &'a [Self], id: &[u8; 4]) -> Option<&'a [u8]> {
        chunks.iter().find(|chunk| chunk.id == *id).map(|chunk| chunk.body.as_slice())
    }

    /// Parses the consecutive chunks in `bytes`.
    pub fn all_in(bytes: &[u8]) -> impl Iterator<Item = Self> {
        let mut bytes = Bytes::new(bytes, false);
        std::iter::from_fn(move || {
            let (id, size) = (bytes.id()?, bytes.u32()? as usize);
            let body = bytes.take(size)?.to_vec();
            bytes.take(usize::from(size % 2 == 1 && bytes.rest.first() == Some(&0)));
            Some(Self { id, body })
        })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let size = self.body.len();
        [&self.id[..], &(size as u32).to_le_bytes(), &self.body, &[0][..size % 2]].concat()
    }
}

/// Reads a whole file, unless it is larger than `megabytes`. `what` names the kind of file in the
/// error.
pub(crate) fn read_small(path: &Path, what: &str, megabytes: u64) -> Result<Vec<u8>> {
    about(path, || {
        let (mut bytes, limit) = (Vec::new(), megabytes << 20);
        let file = File::open(path)?;
        // Limit the read too, because a pipe does not report its size.
        if file.metadata()?.len() > limit
            || file.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit
        {
            refuse!("{what} may be no larger than {megabytes} MB");
        }
        Ok(bytes)
    })
}
