//! The engine's units of time. It counts in ticks of about ⅔ ms, which are 32 frames at 48 kHz, so that it
//! behaves alike at any sample rate and block size.
//!
//! Constants and the time between two updates have a unit type. Positions and the arithmetic of rendering
//! are plain numbers of frames, as in `untangle_core`.

use std::ops::{Add, AddAssign, Div, Mul, Sub};

/// The longest time between two control updates. A ramp that is set at an update must last at least this
/// long, or it would overshoot its target before the next one.
pub(crate) const STEP_TICKS: Ticks = Ticks(2.0);

/// The number of ticks from one of the tracker's period estimates to the next.
pub(crate) const HOP_TICKS: usize = 4;

/// The highest sample rate, in hertz.
pub const HIGHEST_RATE: f64 = 768_000.0;

macro_rules! durations {
    ($($(#[$doc:meta])+ $visibility:vis $unit:ident;)+) => {$(
        $(#[$doc])+
        #[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
        $visibility struct $unit(pub f64);

        impl Add for $unit {
            type Output = Self;
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }

        impl AddAssign for $unit {
            fn add_assign(&mut self, other: Self) {
                self.0 += other.0;
            }
        }

        impl Sub for $unit {
            type Output = Self;
            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }

        impl Mul<$unit> for f64 {
            type Output = $unit;
            fn mul(self, duration: $unit) -> $unit {
                $unit(self * duration.0)
            }
        }

        impl Div for $unit {
            type Output = f64;
            fn div(self, other: Self) -> f64 {
                self.0 / other.0
            }
        }
    )+};
}

durations! {
    /// A duration in [`Tick`]s.
    pub(crate) Ticks;
    /// A duration in frames of the output.
    pub(crate) Frames;
    /// A duration in seconds.
    pub Seconds;
}

impl Frames {
    pub fn ticks(self, tick: Tick) -> Ticks {
        Ticks(self.0 / tick.frames() as f64)
    }

    pub fn seconds(self, rate: f64) -> Seconds {
        Seconds(self.0 / rate)
    }
}

impl Seconds {
    /// The number of frames in this duration, at `rate` frames a second.
    pub fn frames(self, rate: f64) -> f64 {
        self.0 * rate
    }

    /// The shorter of two durations.
    pub fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    /// The longer of two durations.
    pub fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }
}

/// The engine's unit of time, as a number of frames. It is about ⅔ ms for audible sound.
///
/// Every duration in the tracker and the voices is counted in ticks, so they behave alike at any
/// sample rate, and a shorter tick makes them follow ultrasound. The tracker finds periods from
/// 0.36 to 50 ticks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tick(usize);

impl Tick {
    const PER_SECOND: f64 = 1500.0;

    /// The tick that tracks 30 Hz to 4.2 kHz at `rate` frames a second.
    pub fn audible(rate: f64) -> Self {
        let frames = (rate / Self::PER_SECOND).ceil() as usize;
        // Round up to 32 frames if that is close, because the tracker then need not resample.
        Self::new(if (30..32).contains(&frames) { 32 } else { frames })
    }

    /// The nearest supported tick: 4 to 512 frames.
    pub fn new(frames: usize) -> Self {
        Self(frames.clamp(4, (HIGHEST_RATE / Self::PER_SECOND) as usize))
    }

    /// The length in frames.
    pub fn frames(self) -> usize {
        self.0
    }

    /// The frames from one period estimate to the next.
    pub(crate) fn hop(self) -> usize {
        HOP_TICKS * self.0
    }

    /// The number of frames in so many `ticks`.
    pub(crate) fn times(self, ticks: Ticks) -> f64 {
        // Converting from 32 bits takes one instruction, and from 64 unsigned ones several.
        f64::from(self.0 as u32) * ticks.0
    }
}
