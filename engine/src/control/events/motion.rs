//! The two things that move by themselves, freely or on the song's beat: the LFO, and Restart.

use super::clock::{Clock, Transport};
use crate::analysis::listener::HISTORY_SECONDS;
use crate::control::playhead::live::POSITION_SECONDS;
use crate::settings::{LfoShape, LfoTarget, Setting, Settings, Source};
use crate::units::{Frames, Seconds};
use std::f64::consts::TAU;
use untangle_core::render::floor;

/// A position that is this many cycles short of a line of the grid is on it, and only rounded down.
const ROUNDING_CYCLES: f64 = 1e-9;

/// A song that goes back by less than this many seconds has only slowed down within a block, and has not looped.
const SLOWING_SECONDS: Seconds = Seconds(0.1);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Motion {
    clock: Clock,
    rate: f64,
    /// The cycles of the free LFO since the song started to play, so that every bounce has the same.
    cycles: f64,
    /// The furthest that the song has got, counted in the length of Restart, and the time from there to the next line.
    restart_cycles: Option<f64>,
    pub until_restart: Option<Seconds>,
}

impl Motion {
    pub fn new(rate: f64) -> Self {
        Self {
            clock: Clock::new(rate),
            rate,
            cycles: 0.0,
            restart_cycles: None,
            until_restart: None,
        }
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
        let (last, grid) = (self.restart_cycles.take(), self.restart_grid(settings, now));
        self.until_restart =
            grid.map(|(cycles, length)| (floor(cycles) as f64 + 1.0 - cycles) * length);
        let Some((cycles, length)) = grid else { return false };
        let last = last.unwrap_or(cycles);
        // A loop that is one cycle long goes back without crossing a line.
        let has_looped = last - cycles > (SLOWING_SECONDS / length).min(0.5);
        self.restart_cycles = Some(if has_looped { cycles } else { cycles.max(last) });
        has_looped || floor(cycles) > floor(last)
    }

    /// The song's position in cycles of Restart, and the length of one. A cycle in which live sound would fall out of the
    /// history is halved until it fits.
    fn restart_grid(&self, settings: &Settings, now: i64) -> Option<(f64, Seconds)> {
        let (cycles, length) =
            self.clock.cycles(settings.restart, now).zip(self.clock.seconds(settings.restart))?;
        let room = HISTORY_SECONDS - settings.position.fraction() * POSITION_SECONDS;
        let excess = if settings.source == Source::Live {
            (1.0 - settings.speed) * length / room
        } else {
            0.0
        };
        let parts = (excess.ceil() as u32).next_power_of_two() as f64;
        Some((parts * cycles + ROUNDING_CYCLES, (1.0 / parts) * length))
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
