//! Defines the tick, the engine's unit of time: 32 frames at 48 kHz, or about ⅔ ms. Counting in
//! ticks makes the engine independent of the sample rate and of the host's block size.

/// The longest time between two control updates, in ticks. A ramp that is set at an update must
/// last at least this long, or it would overshoot its target before the next one.
pub(crate) const STEP_TICKS: f64 = 2.0;

/// The ticks from one of the tracker's period estimates to the next.
pub(crate) const HOP_TICKS: usize = 4;

/// The highest sample rate, in hertz.
pub const HIGHEST_RATE: f64 = 768_000.0;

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

    pub(crate) fn times(self, ticks: f64) -> f64 {
        self.0 as f64 * ticks
    }
}
