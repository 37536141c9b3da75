//! Packs and unpacks a sound with a given layout and measures the error, so that the best layout
//! can be chosen.

use super::layout::Layout;
use super::paths::{shrink, stretch};
use super::smoothing::{BATCH, LEAP_KERNEL};
use crate::error::Result;

/// A sound of more than this many frames, about ten seconds, is tested on excerpts to save time,
/// provided that at least two excerpts fit.
const WHOLE_FRAMES: u64 = 1 << 19;

/// The length of an excerpt, in periods of the packed sound.
const EXCERPT_TURNS: f64 = 24.0;

/// The distance from the start of one excerpt to the next, in excerpt lengths.
const STRIDE: f64 = 8.0;

pub(super) struct Trial {
    pub layout: Layout,
    /// The signal-to-error ratio, in decibels.
    pub quality: f64,
    /// The packed sound, if the trial covered all of it and not only excerpts.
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
        // Pack a margin around each excerpt: unpacking a frame reads the periods around it, and
        // frames are rendered in whole blocks.
        let run = BATCH as f64 / layout.period.0;
        let packed =
            shrink(&layout, signals, within(LEAP_KERNEL.reach() as f64 + 2.0 * run), |_| Ok(()))?;
        let restored = stretch(&layout, &packed, within(0.0), |_| Ok(()))?;

        let (mut signal, mut error) = (1e-30, 1e-30);
        let firsts = (layout.attack as usize..layout.frames as usize).step_by(BATCH);
        let runs = firsts.filter(|&first| within(0.0)(layout.packed_turns(first as f64)));
        let attack = (0, if is_whole { layout.attack as usize } else { 0 });
        for (first, count) in runs.map(|first| (first, BATCH)).chain([attack]) {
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
