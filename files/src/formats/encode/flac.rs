//! Starts a FLAC file and writes its metadata. WAV chunks are kept in application blocks, as the
//! reference encoder keeps them.

use super::format::Format;
use super::wav;
use crate::error::{Error, Result, refuse};
use crate::formats::bytes::Chunk;
use crate::formats::metadata::{MASK_TAG, Metadata, TIME_TAG};
use flac_codec::encode::{FlacSampleWriter, Options};
use flac_codec::metadata::{Application, Picture, PictureType, VorbisComment};
use std::fs::File;
use std::io::BufWriter;

/// The id of an application block that holds one RIFF chunk.
pub(crate) const RIFF_BLOCK: u32 = u32::from_be_bytes(*b"riff");

const MOST_FLAC_CHANNELS: usize = 8;

pub(super) type Encoder = FlacSampleWriter<BufWriter<File>>;

pub(super) fn check(format: &Format) -> Result<()> {
    if format.channels > MOST_FLAC_CHANNELS {
        refuse!(
            "FLAC holds at most {MOST_FLAC_CHANNELS} channels; give it a name that ends in .wav"
        );
    }
    Ok(())
}

pub(super) fn begin(file: File, format: &Format, metadata: &Metadata) -> Result<Encoder> {
    let mut comment = VorbisComment::default();
    metadata.tags.texts.iter().for_each(|(name, text)| comment.insert(name, text));
    metadata.mask.iter().for_each(|mask| comment.insert(MASK_TAG, format_args!("{mask:#06x}")));
    metadata.time_reference().iter().for_each(|frames| comment.insert(TIME_TAG, frames));
    let mut options = Options::default().comment(comment);
    for picture in &metadata.tags.pictures {
        options.add_blocks(Picture::new(PictureType::FrontCover, "", picture.data().to_vec()));
    }

    let is_tags = |chunk: &Chunk| &chunk.id == b"ID3 " || chunk.body.starts_with(b"INFO");
    let chunks: Vec<Chunk> = metadata.chunks.iter().filter(|it| !is_tags(it)).cloned().collect();
    if !chunks.is_empty() {
        let parts = wav::around(format, metadata.mask, &chunks).into_iter().flatten();
        options.add_blocks(parts.map(|data| Application { id: RIFF_BLOCK, data }));
    }
    let Format { rate, channels, depth, frames } = *format;
    let (bits, samples) = (8 * depth.bytes() as u32, frames * channels as u64);
    let samples = Some(samples).filter(|&samples| samples > 0);
    Ok(Encoder::new(BufWriter::new(file), options, rate, bits, channels as u8, samples)?)
}

impl From<flac_codec::Error> for Error {
    fn from(error: flac_codec::Error) -> Self {
        Self::new(error)
    }
}
