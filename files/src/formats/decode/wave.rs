//! A WAV file's format, and its samples as packets for symphonia's codecs.

use super::check_format;
use super::riff::Riff;
use crate::error::{Result, refuse};
use crate::formats::bytes::Bytes;
use std::io::Read;
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, well_known::*};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

const PACKET_BYTES: u64 = 1 << 15;

const PCM: u16 = 1;
const MS_ADPCM: u16 = 2;
const FLOAT: u16 = 3;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const IMA_ADPCM: u16 = 0x11;
const EXTENSIBLE: u16 = 0xFFFE;

pub(super) struct Wave {
    pub riff: Riff,
    block_bytes: u64,
    block_frames: u64,
    blocks_left: u64,
}

struct Format {
    tag: u16,
    channels: u16,
    rate: u32,
    block_bytes: u16,
    bits: u16,
}

impl Wave {
    pub fn new(riff: Riff) -> Result<(Self, AudioCodecParameters)> {
        let Some(format) =
            riff.chunk(b"fmt ").and_then(|chunk| Format::parse(chunk, riff.big_endian))
        else {
            refuse!("the header is damaged: it does not give the format");
        };
        check_format(1.0, format.channels.into())?;
        let (codec, block_bytes, block_frames) = format.codec(riff.big_endian)?;
        let blocks_left = (riff.data.end - riff.data.start) / block_bytes;
        let wave = Self { riff, block_bytes, block_frames, blocks_left };
        let mut parameters = AudioCodecParameters::new();
        parameters
            .for_codec(codec)
            .with_sample_rate(format.rate)
            .with_channels(Channels::Discrete(format.channels))
            .with_frames_per_block(block_frames)
            .with_max_frames_per_packet(wave.packet_blocks() * block_frames);
        Ok((wave, parameters))
    }

    /// The frames that are left.
    pub fn frames(&self) -> u64 {
        self.blocks_left * self.block_frames
    }

    pub fn next_packet(&mut self) -> Result<Option<Packet>> {
        let blocks = self.packet_blocks().min(self.blocks_left);
        self.blocks_left -= blocks;
        let mut bytes = vec![0; (blocks * self.block_bytes) as usize];
        self.riff.file.read_exact(&mut bytes)?;
        let duration = Duration::new(blocks * self.block_frames);
        Ok((blocks > 0).then(|| Packet::new(0, Timestamp::new(0), duration, bytes)))
    }

    fn packet_blocks(&self) -> u64 {
        PACKET_BYTES.div_ceil(self.block_bytes)
    }
}

impl Format {
    fn parse(chunk: &[u8], big_endian: bool) -> Option<Self> {
        let mut bytes = Bytes::new(chunk, big_endian);
        let (mut tag, channels, rate) = (bytes.u16()?, bytes.u16()?, bytes.u32()?);
        let (_, block_bytes, bits) = (bytes.u32()?, bytes.u16()?, bytes.u16()?);
        if tag == EXTENSIBLE {
            // The true tag begins the sub-format's GUID. Big-endian writers differ on its width.
            bytes.take(8)?;
            tag = bytes.u16()?.max(bytes.u16()?);
        }
        Some(Self { tag, channels, rate, block_bytes, bits })
    }

    /// The codec, and the bytes and frames in each of its blocks.
    fn codec(&self, big_endian: bool) -> Result<(AudioCodecId, u64, u64)> {
        let (channels, block) = (u64::from(self.channels), u64::from(self.block_bytes));
        // Samples may be narrower than their slots, in which they are left-justified.
        let width = (block / channels).max(self.bits.div_ceil(8).into());
        let by_order = |little, big| if big_endian { big } else { little };
        let adpcm = |codec, header: u64, frames_in_header: u64| {
            Ok((codec, block, (block - header * channels) * 2 / channels + frames_in_header))
        };
        let codec = match (self.tag, width) {
            (PCM, 1) => CODEC_ID_PCM_U8,
            (PCM, 2) => by_order(CODEC_ID_PCM_S16LE, CODEC_ID_PCM_S16BE),
            (PCM, 3) => by_order(CODEC_ID_PCM_S24LE, CODEC_ID_PCM_S24BE),
            (PCM, 4) => by_order(CODEC_ID_PCM_S32LE, CODEC_ID_PCM_S32BE),
            (FLOAT, 4) => by_order(CODEC_ID_PCM_F32LE, CODEC_ID_PCM_F32BE),
            (FLOAT, 8) => by_order(CODEC_ID_PCM_F64LE, CODEC_ID_PCM_F64BE),
            (A_LAW, 1) => CODEC_ID_PCM_ALAW,
            (MU_LAW, 1) => CODEC_ID_PCM_MULAW,
            (IMA_ADPCM, 8..) if self.bits == 4 && block % (4 * channels) == 0 => {
                return adpcm(CODEC_ID_ADPCM_IMA_WAV, 4, 1);
            }
            (MS_ADPCM, 8..) if self.bits == 4 => return adpcm(CODEC_ID_ADPCM_MS, 7, 2),
            (tag, _) => refuse!("WAV encoding {tag:#06x} with {} bits is not supported", self.bits),
        };
        Ok((codec, width * channels, 1))
    }
}
