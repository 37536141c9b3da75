//! Parameter smoothing: linear ramps that let a value change without clicks.

/// A value within this distance of its target snaps to it. The jump is inaudible: −120 dB as a
/// gain, or 0.002 cents as a pitch ratio.
const SNAP_DISTANCE: f64 = 1e-6;

/// A value that moves in linear segments. The slope of each is set by aiming at the target again.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ramp {
    pub value: f64,
    /// The change per frame.
    pub slope: f64,
}

impl Ramp {
    #[inline]
    pub fn at(value: f64) -> Self {
        Self { value, slope: 0.0 }
    }

    /// Sets the slope so as to approach `target` with a time constant of `frames`. That must be at
    /// least the time until the next call, or the value overshoots. The value ends exactly on the
    /// target, so that a setting at rest does not colour the sound.
    #[inline]
    pub fn aim(&mut self, target: f64, frames: f64) {
        if (target - self.value).abs() < SNAP_DISTANCE {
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

    /// Fills `values` with the ramp, starting `first` frames from now.
    #[inline(always)]
    pub fn fill(self, first: usize, values: &mut [f32]) {
        let (value, slope) = (self.value as f32, self.slope as f32);
        for (out, frame) in values.iter_mut().zip(first as i32..) {
            *out = value + slope * frame as f32;
        }
    }
}

/// An S-curve from 0 to 1, with zero slope at both ends.
#[inline]
pub fn smoothstep(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}
