//! The state of one part of a choir, either the lead or a harmony. It smooths that part's level,
//! pan and Humanize delay, and drops the part while it is silent.

use super::humanize::Humanize;
use crate::control::part::Part;
use crate::control::path::Path;
use crate::input::tapes::TapeId;
use crate::tick::STEP_TICKS;
use std::f64::consts::{FRAC_PI_4, SQRT_2};
use untangle_core::render::Ramp;

/// The time constant that smooths level and pan, in ticks (about ⅔ ms each).
const LEVEL_SMOOTHING_TICKS: f64 = 4.0;
/// The time constant that smooths the Humanize delay, in ticks.
const LATENESS_SMOOTHING_TICKS: f64 = 100.0;

#[derive(Clone, Debug)]
pub(crate) struct Singer {
    seed: u64,
    pub(super) humanize: Humanize,
    /// The Humanize delay, in frames of the source audio.
    pub(super) lateness: Ramp,
    /// A harmony's interval and pitch at the previous update, in semitones.
    pub(super) last: Option<[f64; 2]>,
    /// The remaining pitch offset of a harmony's glide, in semitones.
    pub(super) glide: Ramp,
    /// The playback position, speed and pitch that the last update chose. It is dropped once the part is silent.
    pub path: Option<Path>,
    /// The target gains for the left and the right channel.
    pub wanted: [f64; 2],
    /// Whether it is playing a consonant, which would sound the same in any other part.
    pub is_consonant: bool,
    sides: [Ramp; 2],
    /// Whether the last update gave it a part. Nothing is rendered for one that is silent.
    pub(super) is_sounding: bool,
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
            is_sounding: false,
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

    /// Sets the targets for this update. `pan` runs from −1 to 1, with a constant-power pan law.
    pub(super) fn aim(&mut self, mut path: Path, level: f64, pan: f64, late_frames: f64) {
        if !self.is_sounding {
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

    /// Adds this singer's part to `parts`, unless it is silent. With `at_once`, the gains jump to
    /// their targets, because there is no earlier sound to fade from.
    pub(super) fn steer(
        &mut self,
        [slot, stem]: [usize; 2],
        source: TapeId,
        mut gain: Ramp,
        (at_once, is_polyphonic): (bool, bool),
        parts: &mut Vec<Part>,
    ) {
        let Some(path) = self.path else { return };
        for (side, wanted) in self.sides.iter_mut().zip(self.wanted) {
            if at_once {
                *side = Ramp::at(wanted);
            }
            side.aim(wanted, LEVEL_SMOOTHING_TICKS * path.rules.tick);
        }
        if self.sides.iter().all(|side| side.rests_at(0.0)) {
            return self.stop();
        }
        let (step, side) = (STEP_TICKS * path.rules.tick, self.sides[0]);
        if self.is_centred() && !side.rests_at(1.0) {
            let (now, later) = (gain.value * side.value, gain.after(step) * side.after(step));
            gain = Ramp { value: now, slope: (later - now) / step };
        }
        let is_new = !std::mem::replace(&mut self.is_sounding, true);
        let sides = (!self.is_centred()).then_some(self.sides);
        parts.push(Part {
            slot,
            is_new,
            seed: self.seed,
            source,
            path,
            is_polyphonic,
            gain,
            sides,
            stem,
        });
    }

    pub(super) fn stop(&mut self) {
        (self.path, self.is_sounding) = (None, false);
    }

    fn is_centred(&self) -> bool {
        let [left, right] = self.sides;
        left.value == right.value && left.slope == right.slope
    }
}
