//! The interface that both kinds of audio reader share.

use crate::error::{Result, refuse};
use untangle_engine::HIGHEST_RATE;

/// A file's audio, decoded a block at a time.
pub(super) trait Stream: Send + Sync {
    /// The sample rate in hertz. It is known once a block has been read.
    fn rate(&self) -> f64;

    /// The length in frames, if the file states it reliably.
    fn stated_frames(&self) -> Option<u64>;

    /// Replaces `block` with the next frames of each channel, of which there may be none. Returns
    /// false at the end.
    fn read(&mut self, block: &mut Vec<Vec<f32>>) -> Result<bool>;

    /// Whether the file is truncated or damaged, given that `frames` were read from it in all.
    fn is_cut_short(&self, frames: u64) -> bool;

    /// Warnings about anything else that was left out, such as other tracks.
    fn omissions(&self) -> &[String] {
        &[]
    }
}

/// The most channels that a file may have.
const MOST_CHANNELS: usize = 256;

pub(crate) fn check_format(rate: f64, channels: usize) -> Result<()> {
    if !(1.0..=HIGHEST_RATE).contains(&rate) {
        refuse!("a sample rate of {rate} Hz is outside 1 Hz to 768 kHz");
    }
    if !(1..=MOST_CHANNELS).contains(&channels) {
        refuse!("{channels} channels is outside 1 to {MOST_CHANNELS}");
    }
    Ok(())
}
