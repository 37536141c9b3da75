//! One singer of a choir: the lead or a harmony, with its own level, pan and lateness.

use super::humanize::Humanize;
use crate::control::part::Part;
use crate::control::path::Path;
use crate::input::tapes::TapeId;
use crate::tick::STEP_TICKS;
use std::f64::consts::{FRAC_PI_4, SQRT_2};
use untangle_core::render::Ramp;

/// The time constants of level and pan, and of lateness, in ticks.
const LEVEL_SMOOTHING_TICKS: f64 = 4.0;
const LATENESS_SMOOTHING_TICKS: f64 = 100.0;

#[derive(Clone, Debug)]
pub(crate) struct Singer {
    seed: u64,
    pub(super) humanize: Humanize,
    /// In tape frames.
    pub(super) lateness: Ramp,
    /// A harmony's last interval and pitch, and the semitones that are left of its glide.
    pub(super) last: Option<[f64; 2]>,
    pub(super) glide: Ramp,
    /// Where it is to go next, its gain on the left and on the right, and whether its sound is a
    /// consonant that any other part would sing the same.
    pub path: Option<Path>,
    pub wanted: [f64; 2],
    pub is_consonant: bool,
    sides: [Ramp; 2],
    /// The path that it is on, or `None` while it is silent, so that it costs nothing.
    pub(super) sounding: Option<Path>,
}

impl Singer {
    pub(super) fn new(seed: u64, number: u64) -> Self {
        Self {
            seed: seed + (number << 8),
            humanize: Humanize::new(seed << 2 | number),
            lateness: Ramp::at(0.0),
            last: None,
            glide: Ramp::at(0.0),
            path: None,
            wanted: [0.0; 2],
            is_consonant: false,
            sides: [Ramp::at(0.0); 2],
            sounding: None,
        }
    }

    pub(super) fn advance(&mut self, frames: f64) {
        let [left, right] = &mut self.sides;
        for ramp in [left, right, &mut self.lateness, &mut self.glide] {
            ramp.advance(frames);
        }
        if self.glide.value * self.glide.slope >= 0.0 {
            self.glide = Ramp::at(0.0);
        }
    }

    /// `pan` runs from −1 to 1, at constant power.
    pub(super) fn aim(&mut self, mut path: Path, level: f64, pan: f64, late_frames: f64) {
        if self.sounding.is_none() {
            self.lateness = Ramp::at(late_frames);
        }
        if late_frames != 0.0 || !self.lateness.rests_at(0.0) {
            self.lateness.aim(late_frames, LATENESS_SMOOTHING_TICKS * path.rules.tick);
            path.shape = path.shape + -self.lateness.value;
            path.shape_speed -= self.lateness.slope;
        }
        let side = |pan: f64| level * SQRT_2 * (FRAC_PI_4 * (1.0 + pan)).sin();
        self.wanted = if pan == 0.0 { [level; 2] } else { [side(-pan), side(pan)] };
        self.path = Some(path);
    }

    /// Adds its part to `parts`, unless it is silent. With `at_once`, there is no earlier sound to
    /// fade from.
    pub(super) fn steer(
        &mut self,
        slot: usize,
        source: TapeId,
        mut gain: Ramp,
        at_once: bool,
        parts: &mut Vec<Part>,
    ) {
        let Some(path) = self.path.take() else { return };
        for (side, wanted) in self.sides.iter_mut().zip(self.wanted) {
            if at_once {
                *side = Ramp::at(wanted);
            }
            side.aim(wanted, LEVEL_SMOOTHING_TICKS * path.rules.tick);
        }
        if self.sides.iter().all(|side| side.rests_at(0.0)) {
            self.sounding = None;
            return;
        }
        let (step, side) = (STEP_TICKS * path.rules.tick, self.sides[0]);
        if self.is_centred() && !side.rests_at(1.0) {
            let (now, later) = (gain.value * side.value, gain.after(step) * side.after(step));
            gain = Ramp { value: now, slope: (later - now) / step };
        }
        let is_new = self.sounding.replace(path).is_none();
        let sides = (!self.is_centred()).then_some(self.sides);
        parts.push(Part { slot, is_new, seed: self.seed, source, path, gain, sides });
    }

    fn is_centred(&self) -> bool {
        let [left, right] = self.sides;
        left.value == right.value && left.slope == right.slope
    }
}
