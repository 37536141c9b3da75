//! Reading bytes that are not to be trusted.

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

    numbers!(u16, u32, u64, f64);
}

/// Reads a whole file of `what`, unless it is over `megabytes`.
pub(crate) fn read_small(path: &Path, what: &str, megabytes: u64) -> Result<Vec<u8>> {
    about(path, || {
        let (mut bytes, limit) = (Vec::new(), megabytes << 20);
        File::open(path)?.take(limit + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > limit {
            refuse!("{what} may be no larger than {megabytes} MB");
        }
        Ok(bytes)
    })
}
