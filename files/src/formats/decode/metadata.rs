//! The chunks of a WAV file that tell how to play it.

use crate::formats::bytes::Bytes;
use crate::formats::wav::Chunk;
use std::ops::Range;
use untangle_engine::Setting;

/// A WAV file's `smpl` chunk.
#[derive(Clone, Debug, PartialEq)]
pub struct SamplerInfo {
    /// The recording's pitch, as a fractional MIDI key.
    pub key: f64,
    /// The frames of its first loop. Real files may overshoot their own end.
    pub looped: Option<Range<u64>>,
}

/// The fraction of a semitone counts in these.
const SEMITONE: f64 = (1u64 << 32) as f64;

impl SamplerInfo {
    /// The stored loop as the engine's settings, for a tone of `frames` frames.
    pub fn loop_settings(&self, frames: usize) -> Option<[(Setting, f32); 2]> {
        let looped = self.looped.as_ref().filter(|looped| looped.start < frames as u64)?;
        let percent = |frame: u64| (100.0 * frame as f32 / frames as f32).min(100.0);
        Some([(Setting::LoopStart, percent(looped.start)), (Setting::LoopEnd, percent(looped.end))])
    }

    pub(super) fn parse(chunk: &[u8]) -> Option<Self> {
        let mut bytes = Bytes::new(chunk.get(12..)?, false);
        let key =
            f64::from(bytes.u32().filter(|&key| key < 128)?) + f64::from(bytes.u32()?) / SEMITONE;
        let mut first_loop = || {
            bytes.take(8)?;
            bytes.u32().filter(|&loops| loops > 0)?;
            bytes.take(12)?;
            // The stored end is the last frame that is played.
            Some(u64::from(bytes.u32()?)..u64::from(bytes.u32()?) + 1)
        };
        Some(Self { key, looped: first_loop().filter(|frames| frames.start + 1 < frames.end) })
    }

    pub(crate) fn to_chunk(&self, rate: f64) -> Chunk {
        let key = self.key.clamp(0.0, 127.0);
        let nanoseconds = (1e9 / rate).round() as u32;
        let fraction = (key.fract() * SEMITONE) as u32;
        let mut words =
            vec![0, 0, nanoseconds, key as u32, fraction, 0, 0, self.looped.iter().len() as u32, 0];
        if let Some(frames) = &self.looped {
            words.extend([0, 0, frames.start as u32, frames.end as u32 - 1, 0, 0]);
        }
        Chunk { id: *b"smpl", body: words.into_iter().flat_map(u32::to_le_bytes).collect() }
    }
}

/// The factor by which a bat recorder has slowed its recording, from its GUANO chunk.
pub(super) fn time_expansion(chunk: &[u8]) -> Option<f64> {
    let text = String::from_utf8_lossy(chunk);
    let (_, value) =
        text.lines().filter_map(|line| line.split_once(':')).find(|(key, _)| key.trim() == "TE")?;
    let factor = value.trim_matches(|c: char| c.is_whitespace() || c == '\0').parse().ok()?;
    (factor > 0.0).then_some(factor)
}
