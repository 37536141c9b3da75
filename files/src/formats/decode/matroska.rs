//! The padding at the end of a WebM or Matroska track, which symphonia does not pass on.

use super::source::Source;
use std::io::{BufReader, Read};

pub(super) const SIGNATURE: [u8; 4] = [0x1A, 0x45, 0xDF, 0xA3];

/// The ids of elements, without the bit that gives their length.
const SEGMENT: u64 = 0x0853_8067;
const CLUSTER: u64 = 0x0F43_B675;
const BLOCK_GROUP: u64 = 0x20;
const BLOCK: u64 = 0x21;
const DISCARD_PADDING: u64 = 0x35A2;

/// In seconds.
pub(super) fn padding(file: &Source, track: u32) -> f64 {
    let (mut reader, mut is_ours, mut nanoseconds) = (BufReader::new(file.clone()), false, 0);
    // Entering an element is only not skipping it, so its size may be unknown, as in a recording.
    let mut next = || {
        let (id, mut size) = (number(&mut reader)?.0, number(&mut reader)?.0);
        match id {
            SEGMENT | CLUSTER | BLOCK_GROUP => size = 0,
            BLOCK => {
                let (owner, length) = number(&mut reader)?;
                (is_ours, size) = (owner == u64::from(track), size.checked_sub(length)?);
            }
            DISCARD_PADDING if is_ours && size <= 4 => {
                nanoseconds = append(&mut reader, 0, std::mem::take(&mut size))?;
            }
            _ => {}
        }
        reader.seek_relative(size as i64).ok()
    };
    while next().is_some() {}
    nanoseconds as f64 / 1e9
}

/// A number whose leading zeros give its length, and that length.
fn number(reader: &mut impl Read) -> Option<(u64, u64)> {
    let first = append(reader, 0, 1).filter(|&first| first != 0)?;
    let more = u64::from((first as u8).leading_zeros());
    Some((append(reader, first & (0x7F >> more), more)?, more + 1))
}

fn append(reader: &mut impl Read, number: u64, bytes: u64) -> Option<u64> {
    (0..bytes).try_fold(number, |number, _| {
        let mut byte = [0];
        reader.read_exact(&mut byte).ok().map(|()| number << 8 | u64::from(byte[0]))
    })
}
