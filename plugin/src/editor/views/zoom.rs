//! The zoom and scroll position of the cylinder view.

use std::ops::Range;

/// The smallest part of the sound that can fill the view, as a fraction of the whole.
const LEAST_VIEW_SHARE: f64 = 1.0 / 512.0;

/// The visible range. Both fields are fractions of the whole sound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Zoom {
    start: f64,
    width: f64,
}

impl Default for Zoom {
    fn default() -> Self {
        Self { start: 0.0, width: 1.0 }
    }
}

impl Zoom {
    pub fn frames(self, whole: f64) -> Range<f64> {
        self.start * whole..(self.start + self.width) * whole
    }

    pub fn is_whole(self) -> bool {
        self.width == 1.0
    }

    /// Zooms in by `factor`. The point `fixed`, a fraction of the whole sound, stays where it is on
    /// screen.
    pub fn magnify(&mut self, factor: f64, fixed: f64) {
        let width = (self.width / factor).clamp(LEAST_VIEW_SHARE, 1.0);
        self.start = (fixed - (fixed - self.start) * width / self.width).clamp(0.0, 1.0 - width);
        self.width = width;
    }

    pub fn centre_on(&mut self, share: f64) {
        self.start = (share - 0.5 * self.width).clamp(0.0, 1.0 - self.width);
    }
}
