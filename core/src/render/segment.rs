//! Turns a voice's read heads (nodes) into output samples. For each node it computes the crossfade
//! gains and the read positions, and then interpolates the signal there.

use super::{LeapKernel, Modulator, Node, Nodes, Position, RUN, Ramp, Run, Signal};
use super::{equal_power, smoothstep};
use crate::vector::{LANES, best_level};
use crate::{Kernel, Sinc, Taps};
use fearless_simd::{dispatch, f32x8, prelude::*};

/// The furthest that a [`Limit`] may push a node back within one segment, in frames. It bounds the
/// window of the signal that is fetched.
const FURTHEST_RETREAT: f64 = 4096.0;

/// A moving bound that no node may read past: its position at the start of the segment, and its
/// speed in input frames per output frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limit {
    pub position: Position,
    pub speed: f64,
}

impl Limit {
    #[inline]
    pub fn after(self, frames: f64) -> Position {
        self.position + self.speed * frames
    }
}

/// The interpolation that a node uses to read between frames.
#[derive(Clone, Copy, Debug)]
pub enum StepKernel<'a> {
    Linear,
    Sinc(Sinc<&'a [Taps]>),
}

/// Some frames to render, from an interval of time in which every parameter changes linearly.
///
/// Everything is computed from the start of the interval, so the output does not depend on how the
/// interval is split into segments. The interval is no longer than a [`Run`].
pub struct Segment<'a, X> {
    pub signal: &'a X,
    pub step: StepKernel<'a>,
    /// The first frame to render, counted from the start of the interval. `frames` is how many.
    pub first: usize,
    pub frames: usize,
    /// The read speed, in input frames per output frame.
    pub speed: Ramp,
    pub modulator: &'a Modulator,
    pub limit: Option<Limit>,
}

impl<X: Signal> Segment<'_, X> {
    /// Mixes `nodes` as in the paper's sum, multiplies by `gains`, and adds the result to each
    /// channel of `out` from index `at` on.
    pub fn add(&self, nodes: &Nodes, gains: &[f32], out: &mut [Run], at: usize) {
        if nodes.verbatim {
            return self.signal.add_to(
                out,
                at,
                nodes.node.position.frame + self.first as i64,
                gains,
            );
        }
        let mut node = |node: &Node, gains: &[f32]| self.add_node(node, gains, out, at);
        let Some(crossing) = &nodes.crossing else { return node(&nodes.node, gains) };
        let (mut leaving, mut nearing) = ([0.0; RUN], [0.0; RUN]);
        let (leaving, nearing) = (&mut leaving[..self.frames], &mut nearing[..self.frames]);
        let progress = Ramp { value: crossing.progress, slope: crossing.rate };
        let cubic = |l: f32, k: f64| Kernel::Cubic.weight(f64::from(l) - k) as f32;
        match crossing.kernel {
            LeapKernel::Linear { correlation } => {
                self.split(progress, gains, leaving, nearing, move |l| equal_power(l, correlation));
            }
            LeapKernel::Smooth { correlation } => {
                let weights = move |l| equal_power(smoothstep(l), correlation);
                self.split(progress, gains, leaving, nearing, weights);
            }
            LeapKernel::Grains { steepness } => {
                self.split(progress, gains, leaving, nearing, move |l| {
                    (smoothstep(1.0 - l * steepness), smoothstep(1.0 - (1.0 - l) * steepness))
                })
            }
            LeapKernel::Cubic { outer } => {
                self.split(progress, gains, leaving, nearing, |l| (cubic(l, -1.0), cubic(l, 2.0)));
                node(&outer[0], leaving);
                node(&outer[1], nearing);
                self.split(progress, gains, leaving, nearing, |l| (cubic(l, 0.0), cubic(l, 1.0)));
            }
        }
        node(&nodes.node, leaving);
        node(&crossing.to, nearing);
    }

    /// Splits `gains` into the gains of the sound that fades out (`leaving`) and of the one that
    /// fades in (`nearing`). `weights` maps the crossfade's progress to their two weights.
    pub fn split(
        &self,
        progress: Ramp,
        gains: &[f32],
        leaving: &mut [f32],
        nearing: &mut [f32],
        weights: impl Fn(f32) -> (f32, f32),
    ) {
        dispatch!(best_level(), _ => {
            progress.fill(self.first, nearing);
            weigh(gains, leaving, nearing, weights);
        });
    }

    fn add_node(&self, node: &Node, gains: &[f32], out: &mut [Run], at: usize) {
        let mut levelled;
        let mut gains = gains;
        if node.level != 1.0 {
            levelled = [0.0; RUN];
            levelled.iter_mut().zip(gains).for_each(|(out, gain)| *out = gain * node.level);
            gains = &levelled[..self.frames];
        }
        if node.mean != [0.0; 2] {
            for (out, mean) in out.iter_mut().zip(node.mean) {
                out[at..].iter_mut().zip(gains).for_each(|(out, gain)| *out -= gain * mean);
            }
        }
        let mut positions = [0.0; RUN];
        let (origin, extent) = self.positions(node, &mut positions);
        let positions = &positions[..self.frames];
        let StepKernel::Sinc(sinc) = &self.step else {
            for (channel, out) in out.iter_mut().enumerate() {
                let window = self.signal.window(channel, origin, extent + 1);
                add_linear(window, positions, gains, &mut out[at..]);
            }
            return;
        };
        let (first, length) = (origin + 1 - sinc.reach() as i64, extent + 2 * sinc.reach());
        let (signal, (pairs, rest)) = (self.signal, out.as_chunks_mut());
        for (pair, [left, right]) in pairs.iter_mut().enumerate() {
            let windows = [
                signal.window(2 * pair, first, length),
                signal.window(2 * pair + 1, first, length),
            ];
            sinc.add(windows, positions, gains, [&mut left[at..], &mut right[at..]]);
        }
        if let [last] = rest {
            let window = signal.window(2 * pairs.len(), first, length);
            sinc.add([window], positions, gains, [&mut last[at..]]);
        }
    }

    /// Fills `positions` with the node's read positions. Returns the frame that they are relative
    /// to, and how many frames from there they may span.
    fn positions(&self, node: &Node, positions: &mut Run) -> (i64, usize) {
        let (whole, fm) = (RUN as f64, self.modulator);
        let (speed, bend) = (node.pace * self.speed.value, 0.5 * node.pace * self.speed.slope);
        let far = whole * (speed.abs() + bend.abs() * whole);
        // FM, or a limit that moves backwards, can put a read before the node's starting position.
        let swing = if fm.is_off() { 0.0 } else { whole * fm.peak_speed() };
        let (limit, limit_speed) = self
            .limit
            .map_or((f64::INFINITY, 0.0), |limit| (limit.position - node.position, limit.speed));
        let back = swing
            - limit.min(limit + whole * limit_speed).clamp(-FURTHEST_RETREAT, 0.0)
            - (bend * whole * whole).min(0.0);
        let offset = if fm.is_off() { 0.0 } else { fm.offset(0.0) };
        let start = node.position + offset;
        let origin = (start + -back).frame;
        let lead = (start - Position::from(origin)) as f32;

        let [speed, bend, limit, limit_speed] = [speed, bend, limit, limit_speed].map(|x| x as f32);
        let first = self.first as i32;
        let course = Course { lead, speed, bend, limit, limit_speed };
        dispatch!(best_level(), simd => course.fill(simd, first, positions));
        if !fm.is_off() {
            dispatch!(best_level(), _ => fm.add_offsets(first, offset, &mut positions[..self.frames]));
        }
        (origin, (f64::from(lead) + far + swing) as u32 as usize + 2)
    }
}

/// A node's way through an interval: a parabola from `lead`, which does not pass a moving `limit`.
#[derive(Clone, Copy)]
struct Course {
    lead: f32,
    speed: f32,
    bend: f32,
    limit: f32,
    limit_speed: f32,
}

impl Course {
    /// Fills a whole run from frame `first` on, since a loop of constant length is quicker than a shorter one.
    #[inline(always)]
    fn fill<S: Simd>(self, simd: S, first: i32, positions: &mut Run) {
        let mut t = f32x8::from_fn(simd, |lane| lane as f32) + first as f32;
        for positions in positions.as_chunks_mut::<LANES>().0 {
            let free = t * (t * self.bend + self.speed);
            (free.min(t * self.limit_speed + self.limit) + self.lead).store_slice(positions);
            t += LANES as f32;
        }
    }
}

/// Replaces the progress in `nearing` with the gains of both sides of a crossfade.
#[inline(always)]
fn weigh(
    gains: &[f32],
    leaving: &mut [f32],
    nearing: &mut [f32],
    weights: impl Fn(f32) -> (f32, f32),
) {
    for ((leaving, nearing), gain) in leaving.iter_mut().zip(nearing).zip(gains) {
        let (from, to) = weights(if *nearing < 1.0 { *nearing } else { 1.0 });
        (*leaving, *nearing) = (gain * from, gain * to);
    }
}

fn add_linear(window: &[f32], positions: &[f32], gains: &[f32], out: &mut [f32]) {
    for ((out, &position), gain) in out.iter_mut().zip(positions).zip(gains) {
        let frame = position as u32;
        if let Some(&[a, b, ..]) = window.get(frame as usize..) {
            *out += gain * (a + (position - frame as f32) * (b - a));
        }
    }
}
