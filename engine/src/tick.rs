//! The stream's own clock.

/// The most ticks from one control update to the next. Whatever is aimed at an update must take
/// at least this long to arrive.
pub(crate) const STEP_TICKS: f64 = 2.0;

/// The ticks from one of the tracker's period estimates to the next.
pub(crate) const HOP_TICKS: usize = 4;

/// The highest sample rate, in hertz.
pub const HIGHEST_RATE: f64 = 768_000.0;

/// The unit of the stream's clock, in frames: about 2/3 ms of audible sound.
///
/// Every duration in the tracker and the voices counts in ticks, so they behave alike at any rate,
/// and a shorter tick makes them follow ultrasound. Periods from 0.36 to 50 ticks are tracked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tick(usize);

impl Tick {
    const PER_SECOND: f64 = 1500.0;

    /// The tick that tracks 30 Hz to 4.2 kHz at `rate` frames a second.
    pub fn audible(rate: f64) -> Self {
        let frames = (rate / Self::PER_SECOND).ceil() as usize;
        // 32 frames is the tracker's own grid, on which it need not resample.
        Self::new(if (30..32).contains(&frames) { 32 } else { frames })
    }

    /// The nearest supported tick: 4 to 512 frames.
    pub fn new(frames: usize) -> Self {
        Self(frames.clamp(4, (HIGHEST_RATE / Self::PER_SECOND) as usize))
    }

    /// Its length.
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
