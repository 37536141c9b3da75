//! The Humanize setting: small random drifts in pitch and timing, which make copies of one singer
//! sound like several singers.

use untangle_core::render::smoothstep;

/// The largest pitch drift in either direction, in semitones.
const MAX_DRIFT_SEMITONES: f64 = 0.14;

/// The range of the delay, in ticks. It is 4 to 19 ms, which is too short to be heard as an echo.
pub(super) const LATENESS_TICKS: [f64; 2] = [6.0, 28.0];

/// The range of the time from one random target to the next, in seconds.
const SLIP_SECONDS: [f64; 2] = [0.25, 0.8];

/// Each new target moves the delay only this fraction of the way to a new random value, because a
/// real singer tends to be late by a consistent amount.
const LATENESS_STEP: f64 = 0.3;

/// A smooth walk between random targets. The same seed gives the same walk.
#[derive(Clone, Debug)]
pub(super) struct Humanize {
    random: fastrand::Rng,
    /// The previous and the next target, each as a pitch offset in semitones and a delay in ticks.
    from: [f64; 2],
    to: [f64; 2],
    progress: f64,
    seconds: f64,
}

impl Humanize {
    pub fn new(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let to = slip(&mut random);
        Self { random, from: to, to, progress: 1.0, seconds: 1.0 }
    }

    /// Advances by `seconds`, and returns the pitch offset in semitones and the delay in ticks.
    pub fn after(&mut self, seconds: f64) -> [f64; 2] {
        self.progress += seconds / self.seconds;
        if self.progress >= 1.0 {
            let ([semitones, late], last) = (slip(&mut self.random), self.to[1]);
            (self.from, self.to) = (self.to, [semitones, last + LATENESS_STEP * (late - last)]);
            (self.progress, self.seconds) = (0.0, within(SLIP_SECONDS, &mut self.random));
        }
        let share = f64::from(smoothstep(self.progress as f32));
        [0, 1].map(|index| self.from[index] + share * (self.to[index] - self.from[index]))
    }
}

fn slip(random: &mut fastrand::Rng) -> [f64; 2] {
    [within([-MAX_DRIFT_SEMITONES, MAX_DRIFT_SEMITONES], random), within(LATENESS_TICKS, random)]
}

fn within([low, high]: [f64; 2], random: &mut fastrand::Rng) -> f64 {
    low + (high - low) * random.f64()
}
