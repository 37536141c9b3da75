//! Reads, writes and updates the `smpl` and `inst` chunks, which give a sampler a WAV file's root
//! key and loops.

use super::change::Change;
use crate::formats::bytes::{Bytes, Chunk, set_word, word};
use std::ops::Range;
use untangle_engine::Setting;

/// A WAV file's `smpl` chunk.
#[derive(Clone, Debug, PartialEq)]
pub struct SamplerInfo {
    /// The recording's pitch, as a fractional MIDI key.
    pub key: f64,
    /// The frames of its first loop. In real files, the loop may run past the end of the sound.
    pub looped: Option<Range<u64>>,
}

/// The units of the `smpl` chunk's pitch fraction, per semitone.
const SEMITONE: f64 = (1u64 << 32) as f64;

/// This and the next three are byte offsets in the `smpl` chunk: of the frame duration in
/// nanoseconds, the root key, its fraction, and the number of loops.
const FRAME_TIME: usize = 8;
const KEY: usize = 12;
const FRACTION: usize = 16;
const LOOP_COUNT: usize = 28;

/// The byte offset of the first loop.
const LOOPS: usize = 36;

/// The size of one loop.
const LOOP_BYTES: usize = 24;

/// The byte offsets, within a loop, of its first and its last frame.
const LOOP_ENDS: [usize; 2] = [8, 12];

impl SamplerInfo {
    /// The stored loop as the engine's settings, for a tone of `frames` frames.
    pub fn loop_settings(&self, frames: usize) -> Option<[(Setting, f32); 2]> {
        let looped = self.looped.as_ref().filter(|looped| looped.start < frames as u64)?;
        let percent = |frame: u64| (100.0 * frame as f32 / frames as f32).min(100.0);
        Some([(Setting::LoopStart, percent(looped.start)), (Setting::LoopEnd, percent(looped.end))])
    }

    /// Parses a `smpl` chunk. If it has no pitch fraction, the fine tuning comes from any `inst`
    /// chunk.
    pub(super) fn parse(chunk: &[u8], instrument: Option<&[u8]>) -> Option<Self> {
        let mut bytes = Bytes::new(chunk.get(KEY..)?, false);
        let (key, fraction) = (bytes.u32().filter(|&key| key < 128)?, bytes.u32()?);
        let key = match instrument {
            Some(&[own, cents, ..]) if fraction == 0 && u32::from(own) == key => {
                f64::from(key) - f64::from(cents as i8) / 100.0
            }
            _ => f64::from(key) + f64::from(fraction) / SEMITONE,
        };
        let mut first_loop = || {
            bytes.take(8)?;
            bytes.u32().filter(|&loops| loops > 0)?;
            bytes.take(12)?;
            // The stored end is the last frame that is played.
            Some(u64::from(bytes.u32()?)..u64::from(bytes.u32()?) + 1)
        };
        Some(Self { key, looped: first_loop().filter(|frames| frames.start + 1 < frames.end) })
    }

    pub(crate) fn to_chunks(&self, rate: f64) -> Vec<Chunk> {
        let mut words = vec![0, 0, 0, 0, 0, 0, 0, self.looped.iter().len() as u32, 0];
        if let Some(frames) = &self.looped {
            words.extend([0, 0, frames.start as u32, frames.end as u32 - 1, 0, 0]);
        }
        let mut body: Vec<u8> = words.into_iter().flat_map(u32::to_le_bytes).collect();
        set_pitch(&mut body, Some(self.key), rate);
        [Chunk { id: *b"smpl", body }].into_iter().chain(instrument(self.key, None)).collect()
    }
}

/// Writes the sample rate and the root into a `smpl` chunk. The root is rounded to the nearest key,
/// because many samplers read nothing else. The fraction can only raise the pitch, so the cents of
/// a flat note go in the `inst` chunk instead.
fn set_pitch(chunk: &mut [u8], key: Option<f64>, rate: f64) {
    set_word(chunk, FRAME_TIME, (1e9 / rate).round() as u32);
    if let Some(key) = key.map(|key| key.clamp(0.0, 127.0)) {
        set_word(chunk, KEY, key.round() as u32);
        set_word(chunk, FRACTION, ((key - key.round()).max(0.0) * SEMITONE) as u32);
    }
}

/// Builds an `inst` chunk with the key and the cents that put it in tune. Its other fields are
/// copied from the `old` chunk. If there is none, only a flat note needs the chunk.
pub(super) fn instrument(key: f64, old: Option<&[u8]>) -> Option<Chunk> {
    let key = key.clamp(0.0, 127.0);
    let cents = (100.0 * (key.round() - key)).round() as i8;
    // The gain, and the ranges of keys and of velocities.
    let rest = old.and_then(|old| old.get(2..7)).unwrap_or(&[0, 0, 127, 1, 127]);
    let body = [&[key.round() as u8, cents as u8], rest].concat();
    (old.is_some() || cents > 0).then_some(Chunk { id: *b"inst", body })
}

/// Gives a `smpl` chunk its new `key`, and moves its loops.
pub(super) fn move_loops(chunk: &mut [u8], key: Option<f64>, change: &Change) -> Option<()> {
    set_pitch(chunk, key, change.rates[0]);
    let count = word(chunk, LOOP_COUNT)? as usize;
    for looped in chunk.get_mut(LOOPS..)?.chunks_exact_mut(LOOP_BYTES).take(count) {
        let [first, last] =
            [word(looped, LOOP_ENDS[0])?, word(looped, LOOP_ENDS[1])?].map(u64::from);
        let [a, b] =
            [first, last + 1].map(|frame| (change.frame)(frame).min(u32::MAX.into()) as u32);
        set_word(looped, LOOP_ENDS[0], a.min(b));
        set_word(looped, LOOP_ENDS[1], a.max(b).saturating_sub(1).max(a.min(b)));
    }
    Some(())
}
