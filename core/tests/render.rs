//! Checks that the block renderer, which Untangle plays through, agrees with the paper's formula.

use untangle_core::render::*;
use untangle_core::{Cylinder, Kernel, Ladder, Phase, PhaseMap, Shape, SincDesign, Step, Taps};

struct Noise(Vec<f32>);

impl Signal for Noise {
    fn window(&self, _: usize, first: i64, length: usize) -> &[f32] {
        &self.0[first as usize..][..length]
    }
}

/// A phase map for a glide: the first period in frames, and the frames by which it grows in each
/// turn.
#[derive(Clone, Copy, Debug)]
struct Glide(f64, f64);

impl PhaseMap for Glide {
    fn turns(&self, position: f64) -> f64 {
        2.0 * position / (self.0 + (self.0 * self.0 + 2.0 * self.1 * position).sqrt())
    }

    fn position(&self, turns: f64) -> f64 {
        turns * (self.0 + 0.5 * self.1 * turns)
    }
}

const FRAMES: usize = 6000;
const START: f64 = 8.0;

/// Renders a straight path on the cylinder, with shape speed `v` and phase speed `alpha` in turns
/// per frame. The map positions a node only when it is about to sound. After that the node is only
/// given its pace, and the renderer moves it.
fn walk(
    signal: &Noise,
    map: Glide,
    step: StepKernel,
    leap: Kernel,
    v: f64,
    alpha: f64,
) -> Vec<f32> {
    let (way, mut output) = ((v - alpha).signum(), Vec::new());
    let mut nodes = Nodes::new(Position::default() + map.position(START), false);
    let mut turn = 0.0;
    while output.len() < FRAMES {
        let now = output.len() as f64;
        let place =
            |k: f64, frames: f64| map.position(START + alpha * (now + frames) + turn + way * k);
        let node = |k| Node::at(Position::default() + place(k, 0.0));
        let kernel = match leap {
            Kernel::Linear => LeapKernel::Linear { correlation: 1.0 },
            Kernel::Smooth => LeapKernel::Smooth { correlation: 1.0 },
            Kernel::Cubic => LeapKernel::Cubic { outer: [node(-1.0), node(2.0)] },
            _ => LeapKernel::Grains { steepness: 1.0 },
        };
        let (progress, rate) = (((v - alpha) * now - turn).abs(), (v - alpha).abs());
        let crossing =
            nodes.crossing.get_or_insert(Crossing { to: node(1.0), kernel, progress, rate });
        let frames = (ceil(crossing.frames_left()) as usize).clamp(1, 16);
        let pace = |k| (place(k, frames as f64) - place(k, 0.0)) / frames as f64;
        (nodes.node.pace, crossing.to.pace) = (pace(0.0), pace(1.0));
        if let LeapKernel::Cubic { outer } = &mut crossing.kernel {
            (outer[0].pace, outer[1].pace) = (pace(-1.0), pace(2.0));
        }

        let (speed, modulator, mut out) = (Ramp::at(1.0), &Modulator::default(), [[0.0; RUN]]);
        let segment = Segment { signal, step, first: 0, frames, speed, modulator, limit: None };
        segment.add(&nodes, &[1.0; RUN][..frames], &mut out, 0);
        output.extend(&out[0][..frames]);
        nodes.advance(frames as f64, frames as f64, None);
        turn += if nodes.crossing.is_none() { way } else { 0.0 };
    }
    output
}

fn assert_agree(step: StepKernel, closed_step: impl Step + Copy) {
    let mut random = fastrand::Rng::with_seed(1);
    let signal = Noise((0..40_000).map(|_| random.f32() - 0.5).collect());
    // Grains that fill the whole crossfade equal the smoothstep kernel.
    let kernels = [Kernel::Linear, Kernel::Smooth, Kernel::Cubic].map(|kernel| (kernel, kernel));
    for (played, closed) in kernels.into_iter().chain([(Kernel::Constant, Kernel::Smooth)]) {
        for map in [Glide(100.37, 0.0), Glide(100.37, 0.03), Glide(140.0, -0.05)] {
            for (v, alpha) in [(1.0, 1.4983), (1.0, 0.5), (0.13, 1.0), (2.3, 0.77), (0.0, 1.26)] {
                let (v, alpha) = (v / map.0, alpha / map.0);
                let cylinder = Cylinder::new(map, closed_step, closed);
                let output = walk(&signal, map, step, played, v, alpha);
                for (frame, sample) in (0..).map(f64::from).zip(output) {
                    let (shape, phase) = (Shape(START + v * frame), Phase::new(alpha * frame));
                    let error = (sample - cylinder.sample(&signal.0, shape, phase)).abs();
                    // In a glide, the renderer approximates the map's curve by straight lines.
                    let limit = if map.1 == 0.0 { 1e-5 } else { 5e-4 };
                    assert!(error < limit, "{played:?}, {map:?}, frame {frame}: {error}");
                }
            }
        }
    }
}

#[test]
fn every_leap_kernel_is_the_cylinders_with_linear_steps() {
    assert_agree(StepKernel::Linear, Kernel::Linear);
}

#[test]
fn every_leap_kernel_is_the_cylinders_with_sinc_steps() {
    let storage = vec![Taps::default(); SincDesign::STANDARD.ladder_storage()];
    let ladder = Ladder::new(SincDesign::STANDARD, storage).unwrap();
    assert_agree(StepKernel::Sinc(ladder.rung(1.0)), &ladder);
}

#[test]
fn a_crossing_keeps_the_power_at_any_correlation() {
    for (to, correlation) in
        [(0.0, 0.0), (0.2, 0.0), (0.5, 0.0), (0.5, 0.6), (0.9, 0.3), (0.4, 1.0)]
    {
        let (a, b) = equal_power(to, correlation);
        assert!(
            (a * a + b * b + 2.0 * correlation * a * b - 1.0).abs() < 0.005,
            "{to}, {correlation}"
        );
    }
}
