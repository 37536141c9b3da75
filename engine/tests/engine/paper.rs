//! The engine walks the cylinder step by step. Here it is held to the core's closed formula.

use untangle_core::{Cylinder, Grid, Kernel, Period, Phase, Shape};
use untangle_engine::{Follower, Heading, Quality, Setting, Shifter, ShifterSetup, Tick};
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

#[test]
fn paper_quality_at_a_known_period_is_the_papers_formula() {
    let (input, mut random) = (noise(1.0, 7), fastrand::Rng::with_seed(7));
    let mut cases = vec![
        (100.5, 1.0, 1.0),
        (80.25, 0.5, 0.5),
        (11.0 / 3.0, 1.0, 2.0),
        (218.3, 1.0, 1.001),
        (50.7, 9.0, 0.3),
    ];
    cases.extend((0..30).map(|_| {
        (4.0 + 400.0 * random.f64(), 0.2 + 3.0 * random.f64(), up(1.0, 48.0 * random.f64() - 24.0))
    }));
    for (period, v, ratio) in cases {
        let (channels, tick, period) = (1, Tick::audible(RATE), Period(period));
        let setup = ShifterSetup {
            channels,
            input_rate: RATE,
            output_rate: RATE,
            tick,
            period: Some(period),
            memory: 0,
            length: f64::INFINITY,
        };
        let paper = [(Setting::Quality, Quality::Paper.into())].into_iter().collect();
        let mut shifter = Shifter::new(setup, &paper, None);
        let (mut output, mut blocks) = (Vec::new(), input.chunks(Follower::BLOCK));
        while (output.len() as f64) * v < 40_000.0 {
            let shape = v * output.len() as f64;
            while shifter.is_hungry(shape) {
                shifter.input().push(&[blocks.next().unwrap_or(&[0.0; 64])]);
            }
            let heading = Heading { shape, shape_speed: v, ratio };
            output.extend(shifter.step(heading, heading).flatten());
        }

        let cylinder = Cylinder::new(period, Kernel::Linear, Kernel::Linear).on_grid(Grid::Skew);
        let first = (2.0 * period.0 / v) as usize + 1;
        let at = |i: usize| {
            cylinder.sample(
                &input,
                Shape(v * i as f64 / period.0),
                Phase::new(ratio * i as f64 / period.0),
            )
        };
        let wanted: Vec<f32> = (first..output.len()).map(at).collect();
        assert_at_most!(residue(&output[first..], &wanted), -95.0, "{period:?}, v {v}, α {ratio}");
    }
}
