//! Removes the delay and the padding that a lossy encoder adds before and after a sound.

/// The most frames of end padding that are believed. No encoder adds more.
const MOST_PADDING: u64 = 1 << 14;

#[derive(Default)]
pub(super) struct Trim {
    /// The frames that have yet to be dropped at the start.
    pub delay: u64,
    /// The frames to drop at the end.
    pub padding: u64,
    /// The latest frames, which may turn out to be the padding.
    held: Vec<Vec<f32>>,
}

impl Trim {
    pub fn new(delay: u64, padding: u64) -> Self {
        Self { delay, padding: padding.min(MOST_PADDING), held: Vec::new() }
    }

    /// Trims `block` in place, leaving the frames that are now known to be neither delay nor
    /// padding.
    pub fn apply(&mut self, block: &mut [Vec<f32>]) {
        let early = self.delay.min(block.first().map_or(0, Vec::len) as u64);
        self.delay -= early;
        self.held.resize(block.len(), Vec::new());
        for (channel, held) in block.iter_mut().zip(&mut self.held) {
            channel.splice(..early as usize, held.drain(..));
            held.extend(channel.drain(channel.len().saturating_sub(self.padding as usize)..));
        }
    }

    /// The frames that were held back, if they are to be kept after all.
    pub fn release(&mut self) -> Vec<Vec<f32>> {
        std::mem::take(&mut self.held)
    }
}
