//! The two things that move by themselves, freely or on the song's beat: the LFO, and Restart.

use super::clock::{Clock, Transport};
use crate::settings::{LfoShape, LfoTarget, Setting, Settings};
use crate::units::Frames;
use std::f64::consts::TAU;
use untangle_core::render::floor;

/// A position that is this many cycles short of a line of the grid is on it, and only rounded down.
const ROUNDING_CYCLES: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Motion {
    clock: Clock,
    rate: f64,
    /// The cycles of the free LFO since the song started to play, so that every bounce has the same.
    cycles: f64,
    /// The song's position at the last update, counted in the length of Restart.
    restart_cycles: Option<f64>,
}

impl Motion {
    pub fn new(rate: f64) -> Self {
        Self { clock: Clock::new(rate), rate, cycles: 0.0, restart_cycles: None }
    }

    /// Takes in the transport as it will be at frame `due`.
    pub fn expect(&mut self, transport: Transport, due: i64) {
        self.clock.expect(transport, due);
    }

    /// Moves on to frame `now`. Returns whether the sound must start again.
    pub fn advance(&mut self, settings: &Settings, elapsed: Frames, now: i64) -> bool {
        let has_started = self.clock.advance(now);
        self.cycles = if has_started {
            0.0
        } else {
            self.cycles + elapsed.0 * settings.lfo_rate.0 / self.rate
        };
        let cycles = self.clock.cycles(settings.restart, now).map(|it| it + ROUNDING_CYCLES);
        let last = std::mem::replace(&mut self.restart_cycles, cycles);
        // A loop that is one cycle long goes back without crossing a line.
        last.zip(cycles).is_some_and(|(last, cycles)| floor(last) != floor(cycles) || cycles < last)
    }

    /// The setting that the LFO moves, and what it adds to that at frame `now`.
    pub fn swing(&self, settings: &Settings, now: i64) -> Option<(Setting, f32)> {
        let target = match settings.lfo_target {
            LfoTarget::Off => return None,
            LfoTarget::Pitch => Setting::Pitch,
            LfoTarget::Speed => Setting::Speed,
            LfoTarget::Position => Setting::Position,
            LfoTarget::FormantShift => Setting::FormantShift,
            LfoTarget::Mix => Setting::Mix,
        };
        let cycles =
            self.clock.cycles(settings.lfo_sync, now).unwrap_or(self.cycles) + ROUNDING_CYCLES;
        let (low, high) = target.spec().limits();
        let share = settings.lfo_depth.fraction() * wave(settings.lfo_shape, cycles);
        Some((target, share as f32 * 0.5 * (high - low)))
    }
}

/// From −1 to 1.
fn wave(shape: LfoShape, cycles: f64) -> f64 {
    let (cycle, phase) = (floor(cycles), cycles - floor(cycles) as f64);
    match shape {
        LfoShape::Sine => (TAU * phase).sin(),
        LfoShape::Triangle => 1.0 - 4.0 * (phase - if phase < 0.75 { 0.25 } else { 1.25 }).abs(),
        LfoShape::SawUp => 2.0 * phase - 1.0,
        LfoShape::SawDown => 1.0 - 2.0 * phase,
        LfoShape::Square => {
            if phase < 0.5 {
                1.0
            } else {
                -1.0
            }
        }
        // The generator is forked, since its first numbers for neighbouring seeds are alike.
        LfoShape::Random => 2.0 * fastrand::Rng::with_seed(cycle as u64).fork().f64() - 1.0,
    }
}
