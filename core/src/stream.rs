//! Plays the cylinder over an input of any length in constant memory, by keeping a sliding window
//! of it.

use crate::{Cylinder, Phase, PhaseMap, Shape, Step};

/// A cylinder over input that is pulled in as the shape advances.
///
/// Reads never stray further from the shape than the leap kernel's reach, so a window on the input
/// is enough. While the shape does not fall, the output is that of the [`Cylinder`] over the whole
/// input, boundaries included.
#[derive(Debug)]
pub struct Stream<'a, I, M, S> {
    cylinder: Cylinder<M, S>,
    input: core::iter::Fuse<I>,
    window: &'a mut [f32],
    filled: usize,
    /// The frame of the input that `window[0]` holds.
    origin: u64,
}

impl<'a, I: Iterator<Item = f32>, M: PhaseMap, S: Step> Stream<'a, I, M, S> {
    /// `window` must hold `4 · (leap reach · longest period + step reach + 1)` frames. With less,
    /// shapes that have left the window are replaced by the earliest that remains.
    pub fn new(cylinder: Cylinder<M, S>, input: I, window: &'a mut [f32]) -> Self {
        Self { cylinder, input: input.fuse(), window, filled: 0, origin: 0 }
    }

    /// The next output sample; see [`Cylinder::sample_moving`].
    pub fn sample(&mut self, shape: Shape, phase: Phase, speed: f64) -> f32 {
        let needed = self.cylinder.last_frame(shape, speed);
        while !self.window.is_empty() && (self.origin + self.filled as u64) as f64 <= needed {
            let Some(frame) = self.input.next() else { break };
            self.push(frame);
        }
        let excerpt = &self.window[..self.filled];
        self.cylinder.sample_excerpt(excerpt, self.origin as f64, shape, phase, speed)
    }

    fn push(&mut self, frame: f32) {
        if self.filled == self.window.len() {
            let dropped = self.filled.div_ceil(3);
            self.window.copy_within(dropped.., 0);
            self.filled -= dropped;
            self.origin += dropped as u64;
        }
        self.window[self.filled] = frame;
        self.filled += 1;
    }
}
