//! Decodes one packet to samples, with `opus_rs` for Opus and with symphonia for all other codecs.

use super::stream::check_format;
use crate::error::{Error, Result, refuse};
use crate::formats::bytes::Bytes;
use opus_rs::multistream::{ChannelMappingTable, MultistreamDecoder};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, well_known::*};
use symphonia::core::packet::Packet;

/// The sample rate that Opus is always decoded at, in hertz.
pub(super) const OPUS_RATE: u32 = 48_000;

/// The most frames in an Opus packet, which is 120 ms.
const OPUS_FRAMES: usize = 5760;

/// Reorders 3 to 8 channels from Vorbis order, which Opus uses, to WAV order. Entry `i` is the Opus
/// channel that becomes WAV channel `i`.
const SURROUND: [&[u8]; 6] = [
    &[0, 2, 1],
    &[0, 1, 2, 3],
    &[0, 2, 1, 3, 4],
    &[0, 2, 1, 5, 3, 4],
    &[0, 2, 1, 6, 5, 3, 4],
    &[0, 2, 1, 7, 5, 6, 3, 4],
];

/// The most samples that a header may claim for one packet. Decoders allocate their buffers from
/// that claim, so a damaged header must not be believed.
const MOST_PACKET_SAMPLES: u64 = 1 << 22;

pub(super) enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(Opus),
}

pub(super) struct Opus {
    decoder: MultistreamDecoder,
    channels: usize,
    gain: f32,
    /// The frames that the encoder put before the sound.
    pub pre_skip: u64,
    interleaved: Vec<f32>,
}

impl Codec {
    pub fn new(parameters: &AudioCodecParameters) -> Result<Self> {
        let channels = parameters.channels.as_ref().map_or(1, |channels| channels.count());
        check_format(1.0, channels)?;
        let frames = parameters.max_frames_per_packet.unwrap_or(0);
        if frames.saturating_mul(channels as u64) > MOST_PACKET_SAMPLES {
            refuse!("the header is damaged");
        }
        match parameters.codec {
            CODEC_ID_OPUS => {
                let opus = parameters.extra_data.as_deref().and_then(Opus::new);
                opus.map(Self::Opus).ok_or(Error::Unreadable)
            }
            // Symphonia decodes surround Vorbis incorrectly, without reporting an error.
            CODEC_ID_VORBIS if channels > 2 => Err(Error::Unreadable),
            _ => symphonia::default::get_codecs()
                .make_audio_decoder(parameters, &Default::default())
                .map(Self::Symphonia)
                .map_err(|_| Error::Unreadable),
        }
    }

    /// Replaces `block` with the packet's frames, and returns their sample rate.
    pub fn decode(&mut self, packet: &Packet, block: &mut Vec<Vec<f32>>) -> Result<u32> {
        let rate = match self {
            Self::Opus(opus) => opus.decode(packet, block).map(|()| OPUS_RATE),
            Self::Symphonia(decoder) => decoder.decode(packet).ok().map(|decoded| {
                decoded.copy_to_vecs_planar(block);
                decoded.spec().rate()
            }),
        };
        rate.ok_or_else(|| Error::new("the audio is damaged"))
    }
}

impl Opus {
    fn new(head: &[u8]) -> Option<Self> {
        // MP4 stores the same fields as Ogg's `OpusHead`, but with version 0 and in big-endian
        // order.
        let fields = head.strip_prefix(b"OpusHead").unwrap_or(head);
        let mut bytes = Bytes::new(fields.get(1..)?, fields[0] == 0);
        let (channels, pre_skip) = (bytes.u8().filter(|&count| count > 0)?, bytes.u16()?);
        let decibels = f32::from(bytes.skip(4)?.u16()? as i16) / 256.0;
        let family = bytes.u8()?;
        let mut table = match family {
            0 if channels <= 2 => {
                ChannelMappingTable::parse(1, channels, &[1, channels - 1, 0, 1])?
            }
            1 | 2 | 255 => ChannelMappingTable::parse(family, channels, bytes.rest)?,
            _ => return None,
        };
        if let (1, 3..=8) = (family, channels) {
            let order = SURROUND[usize::from(channels) - 3].iter();
            table.mapping = order.map(|&channel| table.mapping[usize::from(channel)]).collect();
        }
        Some(Self {
            decoder: MultistreamDecoder::new(OPUS_RATE as i32, table).ok()?,
            channels: channels.into(),
            gain: 10f32.powf(decibels / 20.0),
            pre_skip: pre_skip.into(),
            interleaved: vec![0.0; OPUS_FRAMES * usize::from(channels)],
        })
    }

    fn decode(&mut self, packet: &Packet, block: &mut Vec<Vec<f32>>) -> Option<()> {
        let frames = self.decoder.decode(&packet.data, OPUS_FRAMES, &mut self.interleaved).ok()?;
        let kept = frames.saturating_sub(packet.trim_end.get() as usize);
        block.resize(self.channels, Vec::new());
        for (number, channel) in block.iter_mut().enumerate() {
            let samples = self.interleaved[number..].iter().step_by(self.channels).take(kept);
            channel.clear();
            channel.extend(samples.map(|sample| self.gain * sample));
        }
        Some(())
    }
}
