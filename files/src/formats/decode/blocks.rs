//! Decodes audio that is stored in blocks of a fixed size: PCM, A-law, µ-law and ADPCM in WAV, AIFF
//! and CAF files.

use super::chunks::Chunks;
use super::codec::Codec;
use super::source::Source;
use super::stream::{Stream, check_format};
use crate::error::{Result, refuse};
use std::io::Read;
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, well_known::*};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

/// About how many bytes are read and decoded at a time. It is rounded up to whole blocks.
const PACKET_BYTES: u64 = 1 << 15;

/// A codec, the bytes in each of its blocks, and the frames in each block.
#[derive(Clone, Copy)]
pub(super) struct Encoding(pub AudioCodecId, pub u64, pub u64);

impl Encoding {
    /// Linear PCM with `width` bytes per sample, as signed integers or floats.
    pub fn linear(is_float: bool, width: u64, big_endian: bool, channels: u64) -> Option<Self> {
        let orders = match (is_float, width) {
            (false, 1) => [CODEC_ID_PCM_S8; 2],
            (false, 2) => [CODEC_ID_PCM_S16LE, CODEC_ID_PCM_S16BE],
            (false, 3) => [CODEC_ID_PCM_S24LE, CODEC_ID_PCM_S24BE],
            (false, 4) => [CODEC_ID_PCM_S32LE, CODEC_ID_PCM_S32BE],
            (true, 4) => [CODEC_ID_PCM_F32LE, CODEC_ID_PCM_F32BE],
            (true, 8) => [CODEC_ID_PCM_F64LE, CODEC_ID_PCM_F64BE],
            _ => return None,
        };
        Some(Self(orders[usize::from(big_endian)], width * channels, 1))
    }

    /// Looks up an encoding by the four-character code that both AIFF and CAF use.
    pub fn of_apple(code: &[u8; 4], channels: u64) -> Option<Self> {
        Some(match &code.to_ascii_lowercase()[..] {
            b"alaw" => Self(CODEC_ID_PCM_ALAW, channels, 1),
            b"ulaw" => Self(CODEC_ID_PCM_MULAW, channels, 1),
            b"raw " => Self(CODEC_ID_PCM_U8, channels, 1),
            b"ima4" => Self(CODEC_ID_ADPCM_IMA_QT, 34 * channels, 64),
            _ => return None,
        })
    }
}

/// The sample format that a file's header gives.
pub(super) struct BlockFormat {
    pub encoding: Encoding,
    pub rate: f64,
    pub channels: u64,
    /// The offset of the first block within the audio chunk, in bytes.
    pub offset: u64,
}

pub(super) struct Blocks {
    source: Source,
    codec: Codec,
    layout: BlockFormat,
    count: u64,
    left: u64,
    cut_short: bool,
}

impl Blocks {
    pub fn new(file: &Chunks, layout: BlockFormat) -> Result<Self> {
        let Encoding(codec, bytes, frames) = layout.encoding;
        check_format(1.0, layout.channels as usize)?;
        if frames > 1 && layout.channels > 2 {
            refuse!("the header is damaged: ADPCM has one or two channels");
        }
        let source = file.source.part(file.data.start + layout.offset..file.data.end);
        let mut parameters = AudioCodecParameters::new();
        parameters
            .for_codec(codec)
            .with_sample_rate(layout.rate as u32)
            .with_channels(Channels::Discrete(layout.channels as u16))
            .with_frames_per_block(frames)
            .with_max_frames_per_packet(PACKET_BYTES.div_ceil(bytes) * frames);
        let (codec, count) = (Codec::new(&parameters)?, source.length() / bytes);
        Ok(Self { source, codec, layout, count, left: count, cut_short: file.cut_short })
    }
}

impl Stream for Blocks {
    fn rate(&self) -> f64 {
        self.layout.rate
    }

    fn stated_frames(&self) -> Option<u64> {
        Some(self.count * self.layout.encoding.2)
    }

    fn read(&mut self, block: &mut Vec<Vec<f32>>) -> Result<bool> {
        let Encoding(_, bytes, frames) = self.layout.encoding;
        let count = PACKET_BYTES.div_ceil(bytes).min(self.left);
        if count > 0 {
            self.left -= count;
            let mut data = vec![0; (count * bytes) as usize];
            self.source.read_exact(&mut data)?;
            let packet = Packet::new(0, Timestamp::new(0), Duration::new(count * frames), data);
            self.codec.decode(&packet, block)?;
        }
        Ok(count > 0)
    }

    fn is_cut_short(&self, _frames: u64) -> bool {
        self.cut_short
    }
}
