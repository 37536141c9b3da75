//! The ADSR amplitude envelope of a voice. A tick is about ⅔ ms.

use crate::settings::{Millis, Settings};
use crate::units::{STEP_TICKS, Tick, Ticks};
use untangle_core::render::Ramp;

/// The number of time constants in a decay or release time, chosen so that the level falls by 60 dB
/// in that time.
const TIME_CONSTANTS: f64 = 6.9;

/// The shortest attack that does not click, in ticks.
const QUICKEST_RISE: Ticks = Ticks(8.0);
/// The shortest time constant of a decay or release that does not click, in ticks.
const QUICKEST_FALL: Ticks = Ticks(5.0);

/// A released voice ends when its gain falls below this, which is −90 dB.
const INAUDIBLE: f64 = 3e-5;
/// The attack ends when the gain rises above this.
const FULL: f64 = 1.0 - 1e-6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    /// Fully open, for the voice that has no key.
    Open,
    Attack,
    Decay,
    Release,
    /// The fastest possible release, for a voice that is stolen or stopped.
    Cut,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Envelope {
    pub stage: Stage,
    pub level: Ramp,
}

impl Envelope {
    pub fn is_held(&self) -> bool {
        !matches!(self.stage, Stage::Release | Stage::Cut)
    }

    pub fn is_over(&self) -> bool {
        !self.is_held() && self.level.value < INAUDIBLE
    }

    /// Sets the level's slope until the next control update.
    pub fn aim(&mut self, settings: &Settings, rate: f64, tick: Tick) {
        // Approximating the exponential with linear steps shortens its time constant by half a
        // step, so add that back.
        let fall = |time: Millis| {
            (time.frames(rate) / TIME_CONSTANTS + 0.5 * tick.times(STEP_TICKS))
                .max(tick.times(QUICKEST_FALL))
        };
        if self.stage == Stage::Attack && self.level.value > FULL {
            self.stage = Stage::Decay;
        }
        match self.stage {
            Stage::Open | Stage::Attack => {
                let attack =
                    if self.stage == Stage::Open { 0.0 } else { settings.attack.frames(rate) };
                self.level.aim(1.0, tick.times(STEP_TICKS));
                self.level.slope =
                    self.level.slope.min(1.0 / attack.max(tick.times(QUICKEST_RISE)));
            }
            Stage::Decay => self.level.aim(settings.sustain.fraction(), fall(settings.decay)),
            Stage::Release => self.level.aim(0.0, fall(settings.release)),
            Stage::Cut => self.level.aim(0.0, fall(Millis(0.0))),
        }
    }
}
