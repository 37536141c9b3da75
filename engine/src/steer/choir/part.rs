//! One singer of a choir: the lead or a harmony, with its own player and place.

use super::humanize::Humanize;
use crate::player::Player;
use crate::steer::Path;
use crate::tape::Tape;
use crate::tick::STEP_TICKS;
use std::f64::consts::{FRAC_PI_4, SQRT_2};
use untangle_core::render::{RUN, Ramp, Run};

/// The time constants of level and pan, and of lateness, in ticks.
const LEVEL_SMOOTHING_TICKS: f64 = 4.0;
const LATENESS_SMOOTHING_TICKS: f64 = 100.0;

#[derive(Clone, Debug)]
pub(crate) struct Part {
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
    /// `None` while it is silent, so that it costs nothing.
    pub player: Option<Player>,
    elapsed: usize,
}

impl Part {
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
            player: None,
            elapsed: 0,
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
        self.elapsed = 0;
    }

    /// `pan` runs from −1 to 1, at constant power.
    pub(super) fn aim(&mut self, mut path: Path, level: f64, pan: f64, late_frames: f64) {
        if self.player.is_none() {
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

    /// Sets out on the path. With `at_once`, there is no earlier sound to fade from.
    pub(super) fn steer(&mut self, tape: &Tape, gain: Ramp, at_once: bool) {
        let Some(path) = self.path.take() else { return };
        for (side, wanted) in self.sides.iter_mut().zip(self.wanted) {
            if at_once {
                *side = Ramp::at(wanted);
            }
            side.aim(wanted, LEVEL_SMOOTHING_TICKS * path.rules.tick);
        }
        if self.sides.iter().all(|side| side.rests_at(0.0)) {
            self.player = None;
            return;
        }
        let (step, side) = (STEP_TICKS * path.rules.tick, self.sides[0]);
        let mut gain = gain;
        if self.is_centred() && !side.rests_at(1.0) {
            let (now, later) = (gain.value * side.value, gain.after(step) * side.after(step));
            gain = Ramp { value: now, slope: (later - now) / step };
        }
        self.player.get_or_insert_with(|| Player::new(tape, path, self.seed)).steer(path, gain);
    }

    /// Adds `frames` frames to `out`. A tape with other channels is spread or mixed down to fit.
    pub(super) fn render(&mut self, tape: &Tape, out: &mut [Run], frames: usize) {
        let is_centred = self.is_centred();
        let Some(player) = &mut self.player else { return };
        if is_centred && tape.channels() == out.len() {
            return player.render(tape, out, 0..frames);
        }
        let mut own = [[0.0; RUN]; 2];
        let own = &mut own[..tape.channels().min(2)];
        player.render(tape, own, 0..frames);
        let (share, mut gains) = (1.0 / own.len().div_ceil(out.len()) as f32, [1.0; RUN]);
        for channel in 0..out.len().max(own.len()) {
            if !is_centred {
                self.sides[channel % 2].fill(self.elapsed, &mut gains[..frames]);
            }
            let (from, to) = (&own[channel % own.len()][..frames], channel % out.len());
            for ((out, x), gain) in out[to].iter_mut().zip(from).zip(gains) {
                *out += share * gain * x;
            }
        }
        self.elapsed += frames;
    }

    fn is_centred(&self) -> bool {
        let [left, right] = self.sides;
        left.value == right.value && left.slope == right.slope
    }
}
