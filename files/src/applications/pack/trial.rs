//! Packing and unpacking a sound, to learn how well a layout suits it.

use super::layout::Layout;
use super::paths::{shrink, stretch};
use super::smoothing::{LEAP, RUN};
use crate::error::Result;

/// A sound of over this many frames, about ten seconds, is tried in excerpts if it has two or more.
const WHOLE_FRAMES: u64 = 1 << 19;

/// An excerpt is this many of the packed sound's turns, and one in this many is tried.
const EXCERPT_TURNS: f64 = 24.0;
const STRIDE: f64 = 8.0;

pub(super) struct Trial {
    pub layout: Layout,
    /// The ratio of the sound to the error, in decibels.
    pub quality: f64,
    /// The packed sound, if all of it was tried.
    pub whole: Option<Vec<Vec<f32>>>,
}

impl Trial {
    pub fn new(layout: Layout, signals: &[&[f32]]) -> Result<Self> {
        let cycle = STRIDE * EXCERPT_TURNS;
        let is_whole = layout.frames <= WHOLE_FRAMES
            || layout.packed_turns(layout.frames as f64) < 2.0 * cycle;
        let within = |margin: f64| {
            move |turns: f64| is_whole || (turns + margin) % cycle < EXCERPT_TURNS + 2.0 * margin
        };
        // Restoring a frame reads the turns around it, and frames are made in whole runs.
        let run = RUN as f64 / layout.period.0;
        let packed = shrink(&layout, signals, within(LEAP.reach() as f64 + 2.0 * run), |_| Ok(()))?;
        let restored = stretch(&layout, &packed, within(0.0), |_| Ok(()))?;

        let (mut signal, mut error) = (1e-30, 1e-30);
        let firsts = (layout.attack as usize..layout.frames as usize).step_by(RUN);
        let runs = firsts.filter(|&first| within(0.0)(layout.packed_turns(first as f64)));
        let attack = (0, if is_whole { layout.attack as usize } else { 0 });
        for (first, count) in runs.map(|first| (first, RUN)).chain([attack]) {
            for (original, restored) in signals.iter().zip(&restored) {
                for (x, y) in original[first..].iter().zip(&restored[first..]).take(count) {
                    (signal, error) =
                        (signal + f64::from(x * x), error + f64::from((x - y).powi(2)));
                }
            }
        }
        let quality = 10.0 * (signal / error).log10();
        Ok(Self { layout, quality, whole: is_whole.then_some(packed) })
    }
}
