//! From nodes to samples.

use super::fm::Fm;
use super::ladders::{HIGH, STANDARD};
use super::walk::{Blend, Node, Walk};
use crate::position::Position;
use crate::ramp::{Ramp, smoothstep};
use crate::settings::Quality;
use crate::tape::Tape;
use crate::tick::{RUN, Run};
use untangle_core::Kernel;

/// The latest place that a node may have, at the start of a segment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Horizon {
    pub position: Position,
    pub speed: f64,
}

impl Horizon {
    pub fn after(self, frames: f64) -> Position {
        self.position + self.speed * frames
    }
}

/// Some frames of a segment. Everything is reckoned from the segment's start, so the result does
/// not depend on where the host's blocks divide it.
pub(super) struct Stroke<'a> {
    pub tape: &'a Tape,
    pub first: usize,
    pub frames: usize,
    pub speed: Ramp,
    /// The read speed that the step kernel is cut off for.
    pub band: f64,
    pub fm: &'a Fm,
    pub horizon: Option<Horizon>,
}

impl Stroke<'_> {
    /// Adds `gains ×` the walk to `out`, from its frame `at`.
    pub fn walk(&self, walk: &Walk, gains: &[f32], out: &mut [Run], at: usize) {
        if walk.at_rest {
            return self.tape.add_to(out, at, walk.node.position.frame + self.first as i64, gains);
        }
        let mut node = |node: &Node, gains: &[f32]| self.node(node, walk.quality, gains, out, at);
        let Some(crossing) = &walk.crossing else { return node(&walk.node, gains) };
        let (mut leaving, mut nearing) = ([0.0; RUN], [0.0; RUN]);
        let (leaving, nearing) = (&mut leaving[..self.frames], &mut nearing[..self.frames]);
        let progress = Ramp { value: crossing.progress, slope: crossing.rate };
        let cubic = |l: f32, k: f64| Kernel::Cubic.weight(f64::from(l) - k) as f32;
        match crossing.blend {
            Blend::Linear { likeness } => {
                self.split(progress, gains, leaving, nearing, |l| level_weights(l, likeness));
            }
            Blend::Smooth { likeness } => {
                self.split(progress, gains, leaving, nearing, |l| {
                    level_weights(smoothstep(l), likeness)
                });
            }
            Blend::Atoms { steepness } => self.split(progress, gains, leaving, nearing, |l| {
                (smoothstep(1.0 - l * steepness), smoothstep(1.0 - (1.0 - l) * steepness))
            }),
            Blend::Cubic { outer } => {
                self.split(progress, gains, leaving, nearing, |l| (cubic(l, -1.0), cubic(l, 2.0)));
                node(&outer[0], leaving);
                node(&outer[1], nearing);
                self.split(progress, gains, leaving, nearing, |l| (cubic(l, 0.0), cubic(l, 1.0)));
            }
        }
        node(&walk.node, leaving);
        node(&crossing.to, nearing);
    }

    /// Shares `gains` between two sounds, by `weights` of the progress from one to the other.
    pub fn split(
        &self,
        progress: Ramp,
        gains: &[f32],
        leaving: &mut [f32],
        nearing: &mut [f32],
        weights: impl Fn(f32) -> (f32, f32),
    ) {
        progress.fill(self.first, nearing);
        for ((leaving, nearing), gain) in leaving.iter_mut().zip(nearing).zip(gains) {
            let (from, to) = weights(nearing.min(1.0));
            (*leaving, *nearing) = (gain * from, gain * to);
        }
    }

    fn node(&self, node: &Node, quality: Quality, gains: &[f32], out: &mut [Run], at: usize) {
        let mut levelled;
        let mut gains = gains;
        if node.level != 1.0 {
            levelled = [0.0; RUN];
            levelled.iter_mut().zip(gains).for_each(|(out, gain)| *out = gain * node.level);
            gains = &levelled[..self.frames];
        }
        let mut positions = [0.0; RUN];
        let positions = &mut positions[..self.frames];
        let (origin, extent) = self.positions(node, positions);
        let sinc = match quality {
            Quality::Paper => return self.linear(origin, extent, positions, gains, out, at),
            Quality::Standard => STANDARD.rung(self.band),
            Quality::High => HIGH.rung(self.band),
        };
        let (first, length) = (origin + 1 - sinc.reach() as i64, extent + 2 * sinc.reach());
        let window = |channel| self.tape.window(channel, first, length);
        for (pair, out) in out.chunks_mut(2).enumerate() {
            match out {
                [left, right] => {
                    let windows = [window(2 * pair), window(2 * pair + 1)];
                    sinc.add(windows, positions, gains, [&mut left[at..], &mut right[at..]]);
                }
                [only, ..] => sinc.add([window(2 * pair)], positions, gains, [&mut only[at..]]),
                [] => {}
            }
        }
    }

    /// Writes where the node reads. Returns the frame that this counts from, and the span.
    fn positions(&self, node: &Node, positions: &mut [f32]) -> (i64, usize) {
        let whole = RUN as f64;
        let (speed, bend) = (node.pace * self.speed.value, 0.5 * node.pace * self.speed.slope);
        let far = whole * (speed.abs() + bend.abs() * whole);
        // FM and a retreating horizon can carry a read back from the start.
        let swing = if self.fm.is_off() { 0.0 } else { whole * self.fm.peak_speed() };
        let (limit, limit_speed) = self.horizon.map_or((f64::INFINITY, 0.0), |horizon| {
            (horizon.position - node.position, horizon.speed)
        });
        let back = swing
            - limit.min(limit + whole * limit_speed).clamp(-4096.0, 0.0)
            - (bend * whole * whole).min(0.0);
        let offset = if self.fm.is_off() { 0.0 } else { self.fm.offset(0.0) };
        let start = node.position + offset;
        let origin = (start + -back).frame;
        let lead = (start - Position::from(origin)) as f32;

        let [speed, bend, limit, limit_speed] = [speed, bend, limit, limit_speed].map(|x| x as f32);
        for (position, frame) in positions.iter_mut().zip(self.first as i32..) {
            let t = frame as f32;
            let (free, limit) = (t * (speed + bend * t), limit + limit_speed * t);
            *position = lead + if free < limit { free } else { limit };
        }
        if !self.fm.is_off() {
            for (position, frame) in positions.iter_mut().zip(self.first as i32..) {
                *position += (self.fm.offset(f64::from(frame)) - offset) as f32;
            }
        }
        (origin, (f64::from(lead) + far + swing) as usize + 2)
    }

    fn linear(
        &self,
        origin: i64,
        extent: usize,
        positions: &[f32],
        gains: &[f32],
        out: &mut [Run],
        at: usize,
    ) {
        for (channel, out) in out.iter_mut().enumerate() {
            let window = self.tape.window(channel, origin, extent + 1);
            for ((out, &position), gain) in out[at..].iter_mut().zip(positions).zip(gains) {
                let frame = position as u32;
                if let Some(&[a, b, ..]) = window.get(frame as usize..) {
                    *out += gain * (a + (position - frame as f32) * (b - a));
                }
            }
        }
    }
}

/// Weights of `1 − to` and `to`, raised to keep the power of sounds whose correlation is `likeness`.
pub(super) fn level_weights(to: f32, likeness: f32) -> (f32, f32) {
    // The series of 1 / √(1 − dip), stretched to be exact at the deepest dip.
    let dip = 2.0 * (1.0 - likeness) * to * (1.0 - to);
    let gain = 1.0 + dip * (0.5 + dip * (0.33 + dip * 0.654));
    (gain * (1.0 - to), gain * to)
}
