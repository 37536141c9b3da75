//! The Humanize setting: small random drifts in pitch and timing, which make copies of one singer
//! sound like several singers.

use crate::units::{Seconds, Ticks};
use untangle_core::render::smoothstep;

/// The largest pitch drift in either direction, in semitones.
const MAX_DRIFT_SEMITONES: f64 = 0.14;

/// The range of the delay, in ticks. It is 4 to 19 ms, which is too short to be heard as an echo.
pub(super) const LATENESS_TICKS: [Ticks; 2] = [Ticks(6.0), Ticks(28.0)];

/// The range of the time from one random target to the next, in seconds.
const SLIP_SECONDS: [Seconds; 2] = [Seconds(0.25), Seconds(0.8)];

/// Each new target moves the delay only this fraction of the way to a new random value, because a
/// real singer tends to be late by a consistent amount.
const LATENESS_STEP: f64 = 0.3;

/// How far a singer is off.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slip {
    pub semitones: f64,
    pub late: Ticks,
}

impl Slip {
    fn random(random: &mut fastrand::Rng) -> Self {
        let [earliest, latest] = LATENESS_TICKS;
        let semitones = -MAX_DRIFT_SEMITONES + 2.0 * MAX_DRIFT_SEMITONES * random.f64();
        Self { semitones, late: earliest + random.f64() * (latest - earliest) }
    }

    /// The slip that is this `share` of the way to `other`.
    fn towards(self, other: Self, share: f64) -> Self {
        Self {
            semitones: self.semitones + share * (other.semitones - self.semitones),
            late: self.late + share * (other.late - self.late),
        }
    }
}

/// A smooth walk between random targets. The same seed gives the same walk.
#[derive(Clone, Debug)]
pub(super) struct Humanize {
    random: fastrand::Rng,
    /// The previous and the next target.
    from: Slip,
    to: Slip,
    progress: f64,
    duration: Seconds,
}

impl Humanize {
    pub fn new(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let to = Slip::random(&mut random);
        Self { random, from: to, to, progress: 1.0, duration: Seconds(1.0) }
    }

    pub fn after(&mut self, elapsed: Seconds) -> Slip {
        self.progress += elapsed / self.duration;
        if self.progress >= 1.0 {
            let (next, [shortest, longest]) = (Slip::random(&mut self.random), SLIP_SECONDS);
            let late = self.to.towards(next, LATENESS_STEP).late;
            (self.from, self.to) = (self.to, Slip { late, ..next });
            (self.progress, self.duration) =
                (0.0, shortest + self.random.f64() * (longest - shortest));
        }
        self.from.towards(self.to, smoothstep(self.progress as f32).into())
    }
}
