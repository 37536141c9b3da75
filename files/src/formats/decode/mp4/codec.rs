//! Reads an MP4 track's codec parameters from its sample description (`stsd`), in the cases where
//! symphonia gets them wrong or finds none: 24-bit and float MOV files, which it reads in the wrong byte order,
//! ALAC in MOV, and AAC at 88.2 or 96 kHz.

use super::boxes::child;
use super::find_track;
use crate::formats::bytes::Bytes;
use crate::formats::decode::blocks::Encoding;
use crate::formats::decode::source::Source;
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, well_known::*};

/// The position of the codec's four-character code in a sample description.
const CODE: std::ops::Range<usize> = 12..16;

/// The AAC sample rates that overflow a sample description's 16-bit field, by AAC frequency index.
const HIGH_RATES: [u32; 2] = [96_000, 88_200];

/// Returns a track's codec parameters, correcting those that symphonia has `found`.
pub fn parameters(
    file: &Source,
    track: u32,
    found: Option<AudioCodecParameters>,
) -> Option<AudioCodecParameters> {
    let trak = child(file, b"moov").and_then(|movie| find_track(&movie, track));
    let description = trak.and_then(description).unwrap_or_default();
    let after = |word: &[u8]| {
        let at = description.windows(word.len()).position(|bytes| bytes == word)?;
        description.get(at + word.len()..)
    };
    let (is_float, width) = match description.get(CODE) {
        Some(b"in24") => (false, 3),
        Some(b"in32") => (false, 4),
        Some(b"fl32") => (true, 4),
        Some(b"fl64") => (true, 8),
        Some(b"alac") => {
            let cookie = after(b"\0\0\0\x24alac")?.get(4..28)?;
            return Some(made(
                CODEC_ID_ALAC,
                Bytes::new(&cookie[20..], true).u32()?,
                cookie[9],
                cookie,
            ));
        }
        Some(b"mp4a") if found.as_ref().is_none_or(|it| it.sample_rate == Some(0)) => {
            let config = aac_config(after(b"esds")?)?;
            let bits = Bytes::new(config, true).u16()?;
            let (rate, channels) = (HIGH_RATES.get(usize::from(bits >> 7 & 15))?, bits >> 3 & 15);
            return Some(made(CODEC_ID_AAC, *rate, channels as u8, config));
        }
        _ => return found,
    };
    let (big_endian, mut parameters) = (after(b"enda\0\x01").is_none(), found?);
    parameters.for_codec(Encoding::linear(is_float, width, big_endian, 1)?.0);
    Some(parameters)
}

fn made(codec: AudioCodecId, rate: u32, channels: u8, data: &[u8]) -> AudioCodecParameters {
    let mut parameters = AudioCodecParameters::new();
    parameters.for_codec(codec).with_sample_rate(rate).with_extra_data(data.into());
    parameters.with_channels(Channels::Discrete(channels.into()));
    parameters
}

/// Extracts the AAC decoder configuration from an `esds` box. After the box's 4 bytes of version
/// and flags, it is nested in two descriptors, which begin with 3 and 13 bytes of their own fields.
fn aac_config(esds: &[u8]) -> Option<&[u8]> {
    [4, 3, 13].into_iter().try_fold(esds, |outer, own| {
        let rest = outer.get(own + 1..)?;
        let last = rest.iter().position(|&byte| byte < 0x80)?;
        rest.get(last + 1..)?.get(..rest[last].into())
    })
}

fn description(trak: Source) -> Option<Vec<u8>> {
    let path = [b"mdia", b"minf", b"stbl", b"stsd"];
    Some(path.iter().try_fold(trak, |parent, id| child(&parent, id))?.bytes(0, 256))
}
