//! Scans a WebM or Matroska file for what symphonia gets wrong in ffmpeg's own. It plays the padding at the end of
//! an Opus voice note, refuses any file with chapters or a missing end, and drops the title.

use super::source::Source;
use crate::formats::metadata::Marker;
use std::io::{BufReader, Read, Seek};

pub(super) const SIGNATURE: [u8; 4] = [0x1A, 0x45, 0xDF, 0xA3];

/// This and the following are EBML element ids, without the marker bit that gives their length.
const SEGMENT: u64 = 0x0853_8067;
const INFO: u64 = 0x0549_A966;
const TITLE: u64 = 0x3BA9;
const CLUSTER: u64 = 0x0F43_B675;
const BLOCK_GROUP: u64 = 0x20;
const BLOCK_ELEMENT: u64 = 0x21;
const DISCARD_PADDING: u64 = 0x35A2;
const CHAPTERS: u64 = 0x0043_A770;
const EDITION: u64 = 0x05B9;
const CHAPTER: u64 = 0x36;
const CHAPTER_START: u64 = 0x11;
const CHAPTER_DISPLAY: u64 = 0x00;
const CHAPTER_TITLE: u64 = 0x05;

/// Titles longer than this many bytes are skipped.
const LONGEST_TEXT: u64 = 1 << 12;

#[derive(Default)]
pub(super) struct Survey {
    /// For each track that has end padding: its number, and the padding in seconds.
    pub paddings: Vec<(u64, f64)>,
    pub title: String,
    /// The chapters. Their `frame` fields hold nanoseconds, because the sample rate is not yet
    /// known.
    pub chapters: Vec<Marker>,
    pub cut_short: bool,
}

/// Scans the file. It also hides the chapters in `file`, by making their id one that is unassigned.
pub(super) fn survey(file: &mut Source) -> Survey {
    let (mut reader, mut survey, mut track) = (BufReader::new(file.clone()), Survey::default(), 0);
    // A parent element is entered simply by not skipping its body. So its size may be unknown, as
    // it is in a live recording.
    let mut next = || {
        let at = reader.stream_position().ok()?;
        let (id, (mut size, length)) = (number(&mut reader)?.0, number(&mut reader)?);
        let is_known = size != (1 << (7 * length)) - 1;
        survey.cut_short |= is_known && at + size > file.length();
        match id {
            EDITION => file.blank(at + 1),
            SEGMENT | INFO | CLUSTER | BLOCK_GROUP | CHAPTERS | CHAPTER | CHAPTER_DISPLAY => {}
            DISCARD_PADDING if size <= 4 => {
                survey.paddings.retain(|padding| padding.0 != track);
                survey.paddings.push((track, append(&mut reader, 0, size)? as f64 / 1e9));
            }
            CHAPTER_START if size <= 8 => {
                let frame = append(&mut reader, 0, size)?;
                survey.chapters.push(Marker { frame, label: String::new() });
            }
            TITLE | CHAPTER_TITLE if size <= LONGEST_TEXT => {
                let mut bytes = vec![0; size as usize];
                reader.read_exact(&mut bytes).ok()?;
                let chapter = survey.chapters.last_mut().filter(|_| id != TITLE);
                *chapter.map_or(&mut survey.title, |it| &mut it.label) =
                    String::from_utf8_lossy(&bytes).into();
            }
            _ => {
                if id == BLOCK_ELEMENT {
                    let length;
                    (track, length) = number(&mut reader)?;
                    size = size.checked_sub(length)?;
                }
                reader.seek_relative(size as i64).ok()?;
            }
        }
        Some(())
    };
    while next().is_some() {}
    survey
}

/// Reads an EBML variable-length integer, and returns its value and its length in bytes.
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
