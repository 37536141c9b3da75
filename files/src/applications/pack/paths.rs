//! The time-scaling for packing: `shrink` shortens a sound, and `stretch` restores it. Each reads
//! the cylinder along a path of shape and phase.
//!
//! Both take a `wanted` test, so that only excerpts need be rendered. It is given a position in the
//! packed sound, in periods since the attack, and the output is silent wherever it returns false.

use super::layout::Layout;
use super::smoothing::{self, BATCH, LEAP_KERNEL, Point};
use crate::error::Result;
use untangle_core::{Knots, PhaseMap};

/// Progress is reported once in this many blocks.
const RUNS_PER_REPORT: usize = 64;

pub(super) fn shrink(
    layout: &Layout,
    signals: &[&[f32]],
    wanted: impl Fn(f64) -> bool,
    progress: impl Fn(f32) -> Result<()>,
) -> Result<Vec<Vec<f32>>> {
    let Layout { phase, shape, .. } = layout;
    let attack = layout.attack as f64;
    let shape_at = |turns: f64| phase.turns(shape.position(shape.turns(attack) + turns));
    let (first_shape, first_phase) = (shape_at(0.0), phase.turns(attack));
    let point = |frame: f64| {
        let turns = (frame - attack) / layout.period.0;
        let (shape, width) = (shape_at(turns), shape_at(turns + 0.5) - shape_at(turns - 0.5));
        // Widen the smoothing gradually, so that there is no discontinuity where the attack ends.
        let width = width.min(1.0 + (shape - first_shape) / LEAP_KERNEL.reach() as f64).max(1.0);
        Point { shape, phase: first_phase + turns, width }
    };
    let wanted = |frame: f64| wanted((frame - attack) / layout.period.0);
    render(phase, signals, layout.attack..layout.stored_frames(), point, wanted, progress)
}

pub(super) fn stretch(
    layout: &Layout,
    packed: &[Vec<f32>],
    wanted: impl Fn(f64) -> bool,
    progress: impl Fn(f32) -> Result<()>,
) -> Result<Vec<Vec<f32>>> {
    let signals: Vec<&[f32]> = packed.iter().map(Vec::as_slice).collect();
    let map = Knots::new(layout.period.0, vec![0.0, 1.0]).expect("a period is positive");
    let attack = layout.attack as f64;
    let [first_shape, first_phase] =
        [&layout.shape, &layout.phase].map(|map| map.turns(attack) - attack / layout.period.0);
    let point = |frame: f64| Point {
        shape: layout.shape.turns(frame) - first_shape,
        phase: layout.phase.turns(frame) - first_phase,
        width: 1.0,
    };
    let wanted = |frame: f64| wanted(layout.packed_turns(frame));
    render(&map, &signals, layout.attack..layout.frames, point, wanted, progress)
}

/// Copies the signals unchanged up to `frames.start`. Each frame in `frames` is then read from the
/// cylinder, at the shape and phase that `point` gives for it.
fn render(
    map: &Knots<Vec<f64>>,
    signals: &[&[f32]],
    frames: std::ops::Range<u64>,
    point: impl Fn(f64) -> Point,
    wanted: impl Fn(f64) -> bool,
    progress: impl Fn(f32) -> Result<()>,
) -> Result<Vec<Vec<f32>>> {
    let mut outputs = vec![Vec::new(); signals.len()];
    for (output, signal) in outputs.iter_mut().zip(signals) {
        output.reserve_exact(frames.end as usize);
        output.extend(&signal[..frames.start as usize]);
    }
    let mut points = Vec::with_capacity(BATCH);
    for (count, first) in frames.clone().step_by(BATCH).enumerate() {
        if count % RUNS_PER_REPORT == 0 {
            progress(first as f32 / frames.end as f32)?;
        }
        let run = first..frames.end.min(first + BATCH as u64);
        if !wanted(first as f64) {
            outputs.iter_mut().for_each(|output| output.resize(run.end as usize, 0.0));
            continue;
        }
        points.clear();
        points.extend(run.map(|frame| point(frame as f64)));
        smoothing::sample(map, signals, &points, &mut outputs);
    }
    Ok(outputs)
}
