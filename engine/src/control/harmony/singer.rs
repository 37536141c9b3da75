//! The state of one part of a choir, either the lead or a harmony. It smooths that part's level,
//! pan and Humanize delay, and drops the part while it is silent.

use super::humanize::Humanize;
use crate::control::part::Part;
use crate::control::path::Path;
use crate::control::retuning::Retuning;
use crate::tape::TapeId;
use crate::units::{Frames, STEP_TICKS, Ticks};
use std::f64::consts::{FRAC_PI_4, SQRT_2};
use untangle_core::render::Ramp;

/// The time constant that smooths level and pan, in ticks (about ⅔ ms each).
const LEVEL_SMOOTHING_TICKS: Ticks = Ticks(4.0);
/// The time constant that smooths the Humanize delay, in ticks.
const LATENESS_SMOOTHING_TICKS: Ticks = Ticks(100.0);

/// A harmony's interval and pitch, in semitones.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sung {
    pub interval: f64,
    pub pitch: f64,
}

/// What a singer's part gets from its choir.
#[derive(Clone, Copy, Debug)]
pub(super) struct Seat {
    pub slot: usize,
    pub stem: usize,
    pub source: TapeId,
    pub is_polyphonic: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Singer {
    seed: u64,
    pub(super) humanize: Humanize,
    /// The Humanize delay, in frames of the source audio.
    pub(super) lateness: Ramp,
    /// What a harmony sang at the previous update.
    pub(super) last: Option<Sung>,
    /// The remaining pitch offset of a harmony's glide, in semitones.
    pub(super) glide: Ramp,
    /// The playback position, speed and pitch that the last update chose. It is dropped once the part is silent.
    pub path: Option<Path>,
    /// The target gains for the left and the right channel.
    pub wanted: [f64; 2],
    /// Whether it is playing a consonant, which would sound the same in any other part.
    pub is_consonant: bool,
    /// The share of its level that it keeps when another part plays that consonant.
    pub(super) consonant_share: f64,
    pub(super) retuning: Option<Retuning>,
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
            consonant_share: 0.0,
            retuning: None,
            sides: [Ramp::at(0.0); 2],
            is_sounding: false,
        }
    }

    pub(super) fn advance(&mut self, Frames(frames): Frames) {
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
            self.lateness.aim(late_frames, path.rules.tick.times(LATENESS_SMOOTHING_TICKS));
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
        Seat { slot, stem, source, is_polyphonic }: Seat,
        mut gain: Ramp,
        at_once: bool,
        parts: &mut Vec<Part>,
    ) {
        let Some(path) = self.path else { return };
        for (side, wanted) in self.sides.iter_mut().zip(self.wanted) {
            if at_once {
                *side = Ramp::at(wanted);
            }
            side.aim(wanted, path.rules.tick.times(LEVEL_SMOOTHING_TICKS));
        }
        if self.sides.iter().all(|side| side.rests_at(0.0)) {
            return self.stop();
        }
        let (step, side) = (path.rules.tick.times(STEP_TICKS), self.sides[0]);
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
            retuning: self.retuning,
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
