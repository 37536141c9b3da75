//! Read positions that do not lose precision as a stream gets long, and fast rounding for them.

use core::ops::{Add, Sub};

/// A position as a whole frame plus a fraction, so that it is as precise after a day as at the
/// start.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Position {
    pub frame: i64,
    /// At least 0, and less than 1.
    pub fraction: f64,
}

impl Position {
    #[inline]
    pub fn rounded(self) -> Self {
        Self::from(self.frame + i64::from(self.fraction >= 0.5))
    }
}

impl From<i64> for Position {
    #[inline]
    fn from(frame: i64) -> Self {
        Self { frame, fraction: 0.0 }
    }
}

impl Add<f64> for Position {
    type Output = Self;

    #[inline]
    fn add(self, frames: f64) -> Self {
        let sum = self.fraction + frames;
        let whole = floor(sum);
        Self { frame: self.frame.wrapping_add(whole), fraction: sum - whole as f64 }
    }
}

impl Sub for Position {
    type Output = f64;

    #[inline]
    fn sub(self, other: Self) -> f64 {
        self.frame.wrapping_sub(other.frame) as f64 + (self.fraction - other.fraction)
    }
}

/// Rounds down. It replaces `f64::floor`, which is a slow library call on baseline x86-64.
#[inline]
pub fn floor(x: f64) -> i64 {
    // Adding this constant leaves the nearest integer in the low bits of the mantissa.
    const SHIFT: f64 = (3u64 << 51) as f64;
    let shifted = x.clamp(-1e15, 1e15) + SHIFT;
    (shifted.to_bits() as i64).wrapping_sub(SHIFT.to_bits() as i64 + i64::from(shifted - SHIFT > x))
}

#[inline]
pub fn ceil(x: f64) -> i64 {
    floor(-x).wrapping_neg()
}

#[inline]
pub fn round(x: f64) -> f64 {
    floor(x + 0.5) as f64
}
