//! Values that change without clicks.

/// A value this near to its target is set to it: a step of −120 dB, or of 0.002 cents.
const ARRIVED: f64 = 1e-6;

/// A value that moves in straight pieces, each aimed afresh at its target.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ramp {
    pub value: f64,
    /// The change in each frame.
    pub slope: f64,
}

impl Ramp {
    #[inline]
    pub fn at(value: f64) -> Self {
        Self { value, slope: 0.0 }
    }

    /// Approaches `target` with a time constant of `frames`, which must be no shorter than the
    /// time until the next aim. It arrives exactly, so that a setting at rest is transparent.
    #[inline]
    pub fn aim(&mut self, target: f64, frames: f64) {
        if (target - self.value).abs() < ARRIVED {
            *self = Self::at(target);
        } else {
            self.slope = (target - self.value) / frames;
        }
    }

    #[inline]
    pub fn after(self, frames: f64) -> f64 {
        self.value + self.slope * frames
    }

    #[inline]
    pub fn advance(&mut self, frames: f64) {
        self.value = self.after(frames);
    }

    #[inline]
    pub fn rests_at(self, value: f64) -> bool {
        self.value == value && self.slope == 0.0
    }

    /// Writes the values from `first` frames ahead.
    #[inline]
    pub fn fill(self, first: usize, values: &mut [f32]) {
        let (value, slope) = (self.value as f32, self.slope as f32);
        for (out, frame) in values.iter_mut().zip(first as i32..) {
            *out = value + slope * frame as f32;
        }
    }
}

/// An S from 0 to 1, whose ends are level.
#[inline]
pub fn smoothstep(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}
