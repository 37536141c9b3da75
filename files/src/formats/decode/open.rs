//! Chooses a reader by a file's contents.

use super::blocks::Blocks;
use super::chunks::{Chunks, Family};
use super::packets::Packets;
use super::source::Source;
use super::stream::Stream;
use super::{aiff, caf, wave, wrapping};
use crate::error::Result;
use crate::formats::metadata::Metadata;

/// Opens the right reader. We parse the chunked formats ourselves, because symphonia refuses RF64,
/// Wave64 and a recorder's unfinished WAV file, and hides root keys, loops and time stamps. It only demultiplexes the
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
