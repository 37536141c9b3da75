//! Encodes a tone losslessly as text, to store in a host's project or a preset. It uses linear
//! prediction, zlib and Base64; `docs/formats.md` gives the format.

use crate::error::{Result, refuse};
use crate::formats::audio::Audio;
use crate::formats::bytes::Bytes;
use crate::formats::decode::check_format;
use base64::prelude::{BASE64_STANDARD, Engine};
use miniz_oxide::{deflate::compress_to_vec_zlib, inflate::decompress_to_vec_zlib_with_limit};
use untangle_engine::Tone;

const VERSION: u32 = 1;

/// A tone's name is cut to this many bytes.
const LONGEST_NAME: usize = 1024;

/// Samples from 16-bit and 24-bit files are integers when multiplied by 2 to one of these powers,
/// and compress better as integers. Other samples are stored as the bits of their floats.
const INTEGER_BITS: [u16; 2] = [15, 23];

/// Encodes a sound and its name without loss.
pub fn encode_tone<'a>(
    name: &str,
    rate: f64,
    channels: impl ExactSizeIterator<Item = &'a [f32]> + Clone,
) -> String {
    let samples = channels.clone().flatten().copied();
    let fits = |bits: &u16| {
        samples.clone().all(|x| from_word(to_word(x, *bits), *bits).to_bits() == x.to_bits())
    };
    let bits = INTEGER_BITS.into_iter().find(fits).unwrap_or(0);
    let name = &name[..name.floor_char_boundary(LONGEST_NAME)];

    let mut bytes = rate.to_le_bytes().to_vec();
    bytes.extend([channels.len() as u16, bits, name.len() as u16].map(u16::to_le_bytes).concat());
    bytes.extend(name.as_bytes());
    let mut predictor = Predictor::default();
    let errors: Vec<u32> = samples.map(|x| predictor.error_of(to_word(x, bits))).collect();
    // Group the bytes by significance: the high bytes of small errors are nearly all zero, and
    // compress best together.
    (0..4).for_each(|plane| bytes.extend(errors.iter().map(|error| error.to_le_bytes()[plane])));
    format!("{VERSION}:{}", BASE64_STANDARD.encode(compress_to_vec_zlib(&bytes, 2)))
}

/// Decodes the name and the sound that [`encode_tone`] was given.
pub fn decode_tone(text: &str) -> Result<(String, Audio)> {
    let (version, payload) = text.split_once(':').unwrap_or_default();
    match version.parse() {
        Ok(VERSION) => {}
        Ok(newer @ 2..) => {
            refuse!("the stored tone has format {newer}, from a newer Untangle; update to open it")
        }
        _ => refuse!("the stored tone is damaged"),
    }
    let limit = 4 * Tone::MOST_SAMPLES + 2 * LONGEST_NAME;
    let bytes = BASE64_STANDARD
        .decode(payload)
        .ok()
        .and_then(|bytes| decompress_to_vec_zlib_with_limit(&bytes, limit).ok());
    bytes.as_deref().and_then(parse).map_or_else(|| refuse!("the stored tone is damaged"), Ok)
}

fn parse(bytes: &[u8]) -> Option<(String, Audio)> {
    let mut bytes = Bytes::new(bytes, false);
    let (rate, channels, bits) = (bytes.f64()?, usize::from(bytes.u16()?), bytes.u16()?);
    let length = bytes.u16()?;
    let name = String::from_utf8(bytes.take(length.into())?.to_vec()).ok()?;
    check_format(rate, channels).ok()?;
    let (planes, count) = (bytes.rest, bytes.rest.len() / 4);
    if channels > 2
        || count == 0
        || planes.len() % (4 * channels) != 0
        || !(bits == 0 || INTEGER_BITS.contains(&bits))
    {
        return None;
    }
    let mut predictor = Predictor::default();
    let errors = (0..count)
        .map(|index| u32::from_le_bytes([0, 1, 2, 3].map(|plane| planes[plane * count + index])));
    let mut samples = errors.map(|error| from_word(predictor.word_of(error), bits));
    let channels =
        (0..channels).map(|_| samples.by_ref().take(count / channels).collect()).collect();
    Some((name, Audio { rate, channels }))
}

/// Converts a sample to an integer, such that a larger sample gives a larger integer.
fn to_word(sample: f32, bits: u16) -> i32 {
    if bits == 0 { in_order(sample.to_bits() as i32) } else { (sample * (1 << bits) as f32) as i32 }
}

fn from_word(word: i32, bits: u16) -> f32 {
    if bits == 0 { f32::from_bits(in_order(word) as u32) } else { word as f32 / (1 << bits) as f32 }
}

/// Turns sign and magnitude into two's complement, or back.
fn in_order(bits: i32) -> i32 {
    if bits < 0 { bits ^ i32::MAX } else { bits }
}

/// A second-order predictor, which extrapolates each word linearly from the last two.
#[derive(Default)]
struct Predictor([i32; 2]);

impl Predictor {
    fn expected(&self) -> i32 {
        self.0[0].wrapping_mul(2).wrapping_sub(self.0[1])
    }

    /// Returns the prediction error in zigzag encoding, with its sign in the lowest bit.
    fn error_of(&mut self, word: i32) -> u32 {
        let error = word.wrapping_sub(self.expected());
        self.0 = [word, self.0[0]];
        ((error << 1) ^ (error >> 31)) as u32
    }

    fn word_of(&mut self, error: u32) -> i32 {
        let word = self.expected().wrapping_add((error >> 1) as i32 ^ -((error & 1) as i32));
        self.0 = [word, self.0[0]];
        word
    }
}
