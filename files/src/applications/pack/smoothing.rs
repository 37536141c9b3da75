//! A fast version of [`Cylinder::sample_smoothed`](untangle_core::Cylinder::sample_smoothed), which
//! renders a block of frames at once.
//!
//! Each output frame is a weighted sum of nodes: points of the input that are a period apart. From
//! one output frame to the next, each node moves by about one input frame. So the sum is taken node
//! by node, with one call of the SIMD interpolator for each node.

use std::sync::LazyLock;
use untangle_core::{Kernel, Knots, PhaseMap};
use untangle_engine::step_kernel;

/// The kernel that blends periods, in both packing and unpacking. It is part of the file format.
pub(super) const LEAP_KERNEL: Kernel = Kernel::Sinc(4);

/// The most frames in a block. In a much longer one, `f32` read positions would lose precision.
pub(super) const BATCH: usize = 64;

/// The kernel table's entries per period. Linear interpolation between them has an error of
/// −115 dB.
const TABLE_STEPS_PER_TURN: f64 = 512.0;

static WEIGHTS: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let points = 0..=LEAP_KERNEL.reach() * TABLE_STEPS_PER_TURN as usize + 1;
    points.map(|point| LEAP_KERNEL.weight(point as f64 / TABLE_STEPS_PER_TURN) as f32).collect()
});

/// A place on the cylinder, in turns.
#[derive(Clone, Copy, Default)]
pub(super) struct Point {
    pub shape: f64,
    /// The phase is not wrapped, so that a node keeps its index from one frame to the next.
    pub phase: f64,
    /// The number of periods to smooth over, which is at least 1.
    pub width: f64,
}

/// Appends the surface at up to [`BATCH`] points to each of `outputs`.
pub(super) fn sample(
    map: &Knots<Vec<f64>>,
    signals: &[&[f32]],
    points: &[Point],
    outputs: &mut [Vec<f32>],
) {
    let reach = |point: &Point| point.width * LEAP_KERNEL.reach() as f64;
    let (first, last) = points.iter().fold((f64::MAX, f64::MIN), |(first, last), point| {
        let middle = point.shape - point.phase;
        (first.min(middle - reach(point)), last.max(middle + reach(point)))
    });
    // Split a block that passes many nodes, because most would be read only to get a weight of
    // zero.
    if last - first > 3.0 * reach(&points[0]) && points.len() > 1 {
        let halves = points.split_at(points.len() / 2);
        return [halves.0, halves.1].iter().for_each(|half| sample(map, signals, half, outputs));
    }

    let (step, length, count) = (step_kernel().rung(1.0), signals[0].len(), points.len());
    let margin = step.reach() as f64 - 1.0;
    let ends = [margin, (length as f64 - 1.0 - margin).max(margin)];
    let (edges, weights) = (ends.map(|end| map.turns(end)), WEIGHTS.as_slice());
    let (mut places, mut positions) = ([0.0; BATCH], [0.0; BATCH]);
    let (mut gains, mut totals, mut scales) = ([0.0; BATCH], [0.0; BATCH], [0.0; BATCH]);
    scales
        .iter_mut()
        .zip(points)
        .for_each(|(scale, point)| *scale = TABLE_STEPS_PER_TURN / point.width);
    let (start, mut segment) = (outputs[0].len(), MapSegment::default());
    outputs.iter_mut().for_each(|output| output.resize(start + count, 0.0));

    for node in (first as i64 - 1..=last as i64 + 1).map(|node| node as f64) {
        if node <= first || node >= last {
            continue;
        }
        let mut lowest = ends[1];
        for (index, point) in points.iter().enumerate() {
            let turns = point.phase + node;
            gains[index] = weight(weights, (point.shape - turns) * scales[index]);
            totals[index] += gains[index];
            places[index] = segment.position(map, inside(turns, edges));
            lowest = if places[index] < lowest { places[index] } else { lowest };
        }
        let origin = (lowest.max(margin) - margin) as usize;
        let zero = origin as f64 + margin;
        positions.iter_mut().zip(places).for_each(|(out, place)| *out = (place - zero) as f32);
        for (signal, output) in signals.iter().zip(outputs.iter_mut()) {
            let (signal, output) = (&signal[origin..], &mut output[start..]);
            step.add([signal], &positions[..count], &gains[..count], [output]);
        }
    }
    for output in outputs {
        output[start..].iter_mut().zip(totals).for_each(|(sum, total)| *sum /= total);
    }
}

#[inline(always)]
fn weight(table: &[f32], distance: f64) -> f32 {
    let distance = distance.abs() as f32;
    let point = distance as u32;
    match table.get(point as usize..point as usize + 2) {
        Some(&[near, far]) => near + (far - near) * (distance - point as f32),
        _ => 0.0,
    }
}

/// Moves a node that lies beyond the signal's ends by whole periods, into its first or last period.
#[inline(always)]
fn inside(mut turns: f64, [first, last]: [f64; 2]) -> f64 {
    if turns > last {
        turns -= (turns - last).ceil();
    }
    if turns < first { turns + (first - turns).ceil() } else { turns }
}

/// Caches the last linear segment of a phase map that was used, which saves a search for nearly
/// every node.
#[derive(Default)]
struct MapSegment {
    turns: std::ops::Range<f64>,
    offset: f64,
    slope: f64,
}

impl MapSegment {
    #[inline(always)]
    fn position(&mut self, map: &Knots<Vec<f64>>, turns: f64) -> f64 {
        if !self.turns.contains(&turns) {
            let knots = map.knots();
            let next = knots.partition_point(|&knot| knot <= turns).clamp(1, knots.len() - 1);
            self.slope = map.spacing() / (knots[next] - knots[next - 1]);
            self.offset = next as f64 * map.spacing() - self.slope * knots[next];
            self.turns =
                knots[next - 1]..if next + 1 < knots.len() { knots[next] } else { f64::MAX };
        }
        self.offset + self.slope * turns
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use untangle_core::{Cylinder, Phase, Shape};

    #[test]
    fn it_is_the_cylinders_own_smoothing_up_to_both_ends() {
        let signal = untangle_testkit::signal::tone(480.0, 0.1);
        let map = Knots::new(1200.0, vec![0.0, 12.0, 24.5, 36.0, 48.2]).unwrap();
        let cylinder = Cylinder::new(&map, step_kernel(), LEAP_KERNEL);
        for (speed, width) in [(0.2, 1.0), (1.0, 1.0), (4.0, 3.7), (48.0, 30.0)] {
            let point = |frame: usize| {
                let turns = frame as f64 / 100.3;
                Point { shape: speed * turns, phase: 0.3 + turns, width }
            };
            let points: Vec<Point> = (0..(4800.0 / speed) as usize).map(point).collect();
            let mut output = [Vec::new()];
            points.chunks(BATCH).for_each(|run| sample(&map, &[&signal], run, &mut output));
            assert_eq!(output[0].len(), points.len());
            for (at, found) in points.iter().zip(&output[0]) {
                let wanted =
                    cylinder.sample_smoothed(&signal, Shape(at.shape), Phase::new(at.phase), width);
                assert!((found - wanted).abs() < 2e-5, "{found} for {wanted} at speed {speed}");
            }
        }
    }
}
