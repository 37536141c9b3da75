//! The interface that both kinds of audio reader share, and the choice between them by a file's
//! contents.

use super::blocks::Blocks;
use super::chunks::{Chunks, Family};
use super::packets::Packets;
use super::source::Source;
use super::{aiff, caf, wave, wrapping};
use crate::error::Result;
use crate::formats::metadata::Metadata;

/// A file's audio, decoded a block at a time.
pub(super) trait Stream: Send + Sync {
    /// The sample rate in hertz. It is known once a block has been read.
    fn rate(&self) -> f64;

    /// The length in frames, if the file states it reliably.
    fn stated_frames(&self) -> Option<u64>;

    /// Replaces `block` with the next frames of each channel, of which there may be none. Returns
    /// false at the end.
    fn read(&mut self, block: &mut Vec<Vec<f32>>) -> Result<bool>;

    /// Whether the file is truncated or damaged, given that `frames` were read from it in all.
    fn is_cut_short(&self, frames: u64) -> bool;

    /// Warnings about anything else that was left out, such as other tracks.
    fn omissions(&self) -> &[String] {
        &[]
    }
}

/// Opens the right reader. We parse the chunked formats ourselves, because symphonia cannot read
/// unfinished headers, RF64 or Wave64, and hides chunks that we need. It only demultiplexes the
/// files whose packets vary in size.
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
