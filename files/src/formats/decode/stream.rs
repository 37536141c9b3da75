//! Choosing the reader for a file, by its contents.

use super::blocks::Blocks;
use super::chunks::{Chunks, Family};
use super::packets::Packets;
use super::source::Source;
use super::{aiff, caf, wave, wrapping};
use crate::error::Result;
use crate::formats::metadata::Metadata;

/// The sound in a file.
pub(super) trait Stream: Send + Sync {
    /// Frames a second. It is known once a block has been read.
    fn rate(&self) -> f64;

    /// The length, if the file gives one that is more than a guess.
    fn stated_frames(&self) -> Option<u64>;

    /// Replaces `block` with the next frames of each channel, which may be none. False at the end.
    fn read(&mut self, block: &mut Vec<Vec<f32>>) -> Result<bool>;

    /// Whether more was promised than the `frames` that there were.
    fn is_cut_short(&self, frames: u64) -> bool;

    /// Anything else that has been left out.
    fn omissions(&self) -> &[String] {
        &[]
    }
}

/// Symphonia reads no unfinished header, RF64 or Wave64, and hides the chunks that we need. So it
/// gets only the files whose packets vary in size.
pub(super) fn open(source: &Source) -> Result<(Box<dyn Stream>, Metadata)> {
    let Some(file) = Chunks::find(&wrapping::after_tag(source))? else {
        let (packets, metadata) = Packets::open(source)?;
        return Ok((Box::new(packets), metadata));
    };
    let (layout, inner, metadata) = match file.family {
        Family::Aiff => (Some(aiff::layout(&file)?), source.clone(), aiff::metadata(&file)),
        Family::Caf => (caf::layout(&file)?, source.clone(), caf::metadata(&file)),
        _ => (wave::layout(&file)?, file.source.part(file.data.clone()), wave::metadata(&file)),
    };
    match layout {
        Some(layout) => Ok((Box::new(Blocks::new(&file, layout)?), metadata)),
        None => Ok((Box::new(Packets::open(&inner)?.0), metadata)),
    }
}
