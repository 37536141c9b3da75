//! The small slips of pitch and time that make copies of one singer sound like several.

use untangle_core::render::smoothstep;

/// The furthest that a voice strays, in semitones.
const WIDEST: f64 = 0.14;

/// The least and the most that it is late, in ticks: 4 to 19 ms, which is short of an echo.
pub(super) const LATENESS_TICKS: [f64; 2] = [6.0, 28.0];

/// The least and the most seconds from one slip to the next.
const SLIP_SECONDS: [f64; 2] = [0.25, 0.8];

/// The share of the way to a new lateness that each slip goes. A singer is late as a habit.
const LATENESS_STEP: f64 = 0.3;

/// A walk between random points, the same for the same seed.
#[derive(Clone, Debug)]
pub(super) struct Humanize {
    random: fastrand::Rng,
    /// Semitones and ticks.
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

    /// The semitones and the ticks of lateness after so many more seconds.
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
    [within([-WIDEST, WIDEST], random), within(LATENESS_TICKS, random)]
}

fn within([low, high]: [f64; 2], random: &mut fastrand::Rng) -> f64 {
    low + (high - low) * random.f64()
}
