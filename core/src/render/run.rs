//! The input that is read, and the short block that is rendered from it.

/// The most frames that are rendered at once. Such a block is called a run.
pub const RUN: usize = 64;

/// A buffer for one channel of a run.
pub type Run = [f32; RUN];

/// The highest read speed, in input frames per output frame.
pub const TOP_SPEED: f64 = 64.0;

/// The input samples that the read heads read: the paper's `x`.
pub trait Signal {
    /// Returns `length` frames of a channel, starting at frame `first`. Missing frames are silent.
    fn window(&self, channel: usize, first: i64, length: usize) -> &[f32];

    /// Multiplies the frames from `first` on by `gains`, and adds them to `out` from index `at` on.
    fn add_to(&self, out: &mut [Run], at: usize, first: i64, gains: &[f32]) {
        for (channel, out) in out.iter_mut().enumerate() {
            let window = self.window(channel, first, gains.len());
            for ((out, x), gain) in out[at..].iter_mut().zip(window).zip(gains) {
                *out += gain * x;
            }
        }
    }
}
