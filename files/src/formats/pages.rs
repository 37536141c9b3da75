//! Stores numbered pages of slowly changing 16-bit words as compact text.

use base64::prelude::{BASE64_STANDARD, Engine};
use miniz_oxide::{deflate::compress_to_vec_zlib, inflate::decompress_to_vec_zlib_with_limit};

/// The usual trade of zlib's speed against its size.
const EFFORT: u8 = 6;

/// Each page is its number, and then the low and the high bytes of the steps from word to word.
pub(crate) fn encode_pages<'a>(pages: impl Iterator<Item = (usize, &'a [u16])>) -> String {
    let mut bytes = Vec::new();
    for (number, page) in pages {
        let steps = || {
            page.iter()
                .scan(0, |last, &word| Some(word.wrapping_sub(std::mem::replace(last, word))))
        };
        bytes.extend((number as u32).to_le_bytes());
        (0..2).for_each(|byte| bytes.extend(steps().map(|step| step.to_le_bytes()[byte])));
    }
    BASE64_STANDARD.encode(compress_to_vec_zlib(&bytes, EFFORT))
}

/// Reads at `most` so many pages.
pub(crate) fn decode_pages<const WORDS: usize>(
    text: &str,
    most: usize,
) -> Option<Vec<(usize, [u16; WORDS])>> {
    let size = size_of::<u32>() + 2 * WORDS;
    let bytes =
        decompress_to_vec_zlib_with_limit(&BASE64_STANDARD.decode(text).ok()?, most * size).ok()?;
    let page = |bytes: &[u8]| {
        let ((number, steps), mut word) =
            (bytes.split_first_chunk().filter(|_| bytes.len() == size)?, 0u16);
        let words = std::array::from_fn(|at| {
            word = word.wrapping_add(u16::from_le_bytes([steps[at], steps[WORDS + at]]));
            word
        });
        Some((u32::from_le_bytes(*number) as usize, words))
    };
    bytes.chunks(size).map(page).collect()
}
