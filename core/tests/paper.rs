//! Checks each of the paper's claims on random cases with fixed seeds.

use fastrand::Rng;
use std::f64::consts::TAU;
use untangle_core::{Cylinder, Grid, Kernel, Knots, Period, Phase, PhaseMap, Shape, Step, Stream};

const KERNELS: [Kernel; 4] = [Kernel::Constant, Kernel::Linear, Kernel::Cubic, Kernel::Sinc(6)];

/// A kernel so long that its own interpolation error does not affect the tests.
const LONG_SINC: Kernel = Kernel::Sinc(16);
const FRAMES: usize = 4000;

fn cases(mut check: impl FnMut(&mut Rng)) {
    (0..60).for_each(|seed| check(&mut Rng::with_seed(seed)));
}

fn within(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

fn noise(random: &mut Rng) -> Vec<f32> {
    (0..FRAMES).map(|_| random.f32() - 0.5).collect()
}

fn sampled(period: f64, x: impl Fn(f64) -> f64) -> Vec<f32> {
    (0..FRAMES).map(|n| x(n as f64 / period) as f32).collect()
}

fn wave(turns: f64) -> f64 {
    (TAU * turns).sin() + 0.5 * (2.0 * TAU * turns + 1.0).cos() + 0.2 * (3.0 * TAU * turns).sin()
}

/// Returns a cylinder with a random period, grid and pair of `kernels`. Tests that land exactly on
/// the constant kernel's discontinuity leave that kernel out.
fn any_cylinder(random: &mut Rng, kernels: &[Kernel]) -> (Cylinder<Period>, f64, Kernel) {
    let period = within(random, 20.0, 60.0);
    let [step, leap] = [(); 2].map(|()| kernels[random.usize(..kernels.len())]);
    let grid = if random.bool() { Grid::Exact } else { Grid::Skew };
    (Cylinder::new(Period(period), step, leap).on_grid(grid), period, step)
}

fn any_point(random: &mut Rng) -> (Shape, Phase) {
    (Shape(within(random, 20.0, 45.0)), Phase::new(random.f64()))
}

#[track_caller]
fn assert_near(got: f32, want: impl Into<f64>, tolerance: f64) {
    let want = want.into();
    assert!((f64::from(got) - want).abs() <= tolerance, "{got} is not {want}");
}

#[test]
fn the_unit_helix_is_the_input() {
    cases(|random| {
        let ((cylinder, period, _), x) = (any_cylinder(random, &KERNELS[1..]), noise(random));
        for n in 1000..1100 {
            let t = n as f64 / period;
            assert_near(cylinder.sample(&x, Shape(t), Phase::new(t)), x[n], 1e-6);
        }
    });
}

#[test]
fn equal_speeds_resample_and_equal_curves_warp_time() {
    cases(|random| {
        let ((cylinder, period, step), x) = (any_cylinder(random, &KERNELS[1..]), noise(random));
        let (v, warp) = (within(random, 0.2, 3.0), random.f64());
        for time in (0..100).map(|n| f64::from(n) / period) {
            for t in [20.0 + v * time, 20.0 + v * time + warp * (5.0 * time).sin()] {
                let resampled = step.read(&x, t * period, 1.0);
                assert_near(cylinder.sample(&x, Shape(t), Phase::new(t)), resampled, 1e-6);
            }
        }
    });
}

#[test]
fn the_model_is_linear() {
    cases(|random| {
        let (cylinder, ..) = any_cylinder(random, &KERNELS);
        let (x, z, gain) = (noise(random), noise(random), 4.0 * random.f32());
        let mix: Vec<f32> = x.iter().zip(&z).map(|(x, z)| gain * x + z).collect();
        let (t, phi) = any_point(random);
        let parts = gain * cylinder.sample(&x, t, phi) + cylinder.sample(&z, t, phi);
        assert_near(cylinder.sample(&mix, t, phi), parts, 1e-5);
    });
}

#[test]
fn a_delay_screws_the_cylinder_along_the_unit_helix() {
    cases(|random| {
        let ((cylinder, period, _), x) = (any_cylinder(random, &KERNELS), noise(random));
        let delay = random.usize(1..200);
        let delayed = [vec![0.0; delay], x.clone()].concat();
        let ((t, phi), tau) = (any_point(random), delay as f64 / period);
        let earlier = cylinder.sample(&x, Shape(t.0 - tau), phi.turned(-tau));
        assert_near(cylinder.sample(&delayed, t, phi), earlier, 1e-6);
    });
}

#[test]
fn a_static_wave_is_on_every_ring() {
    cases(|random| {
        let period = within(random, 20.0, 60.0);
        let (x, (t, phi)) = (sampled(period, wave), any_point(random));
        for leap in KERNELS {
            let cylinder = Cylinder::new(Period(period), LONG_SINC, leap);
            assert_near(cylinder.sample(&x, t, phi), wave(phi.turns()), 1e-4);
        }
    });
}

#[test]
fn an_envelope_that_the_kernel_keeps_parts_from_the_wave() {
    type Envelope = fn(f64) -> f64;
    let pairs: [(Kernel, Envelope); 4] = [
        (Kernel::Constant, |_| 0.7),
        (Kernel::Linear, |t| 1.0 - t / 30.0),
        (Kernel::Cubic, |t| (t - 30.0) * (t - 35.0) / 100.0),
        (LONG_SINC, |t| (TAU * 0.3 * t).sin()),
    ];
    cases(|random| {
        let (period, (t, phi)) = (within(random, 20.0, 60.0), any_point(random));
        for (leap, envelope) in pairs {
            let x = sampled(period, |t| envelope(t) * wave(t));
            let got = Cylinder::new(Period(period), LONG_SINC, leap).sample(&x, t, phi);
            assert_near(got, envelope(t.0) * wave(phi.turns()), 3e-4);
        }
    });
}

#[test]
fn frequency_b_plus_n_becomes_b_v_plus_n_alpha() {
    cases(|random| {
        let period = within(random, 20.0, 60.0);
        let b = within(random, -0.35, 0.35);
        let n = f64::from(random.u8(0..6));
        let (v, alpha) = (within(random, 0.5, 2.0), within(random, 0.25, 4.0));
        let x = sampled(period, |t| (TAU * (b + n) * t).cos());
        let cylinder = Cylinder::new(Period(period), LONG_SINC, LONG_SINC);
        for time in (0..8).map(|i| (20.0 + 2.9 * f64::from(i)) / v) {
            let got = cylinder.sample(&x, Shape(v * time), Phase::new(alpha * time));
            assert_near(got, (TAU * (b * v + n * alpha) * time).cos(), 3e-4);
        }
    });
}

#[test]
fn reads_stray_less_than_one_rounded_period() {
    cases(|random| {
        let (period, (t, phi)) = (within(random, 2.0, 60.0), any_point(random));
        let cylinder = Cylinder::new(Period(period), Kernel::Linear, Kernel::Linear);
        let (r, next) = cylinder.on_grid(Grid::Skew).span(t, phi);
        assert!((0.0..period.round() / period).contains(&(t.0 - r / period)));
        assert!((next - r - period.round()).abs() < 1e-9);
    });
}

#[test]
fn the_skew_grid_is_the_papers_formula() {
    cases(|random| {
        let (period, u, (t, phi)) = (within(random, 3.0, 60.0), noise(random), any_point(random));
        let lerp = |a: f32, b: f32, at: f64| a + at as f32 * (b - a);
        let (l, leap) = ((t.0 - phi.turns()).fract(), period.round() as usize);
        let r = t.0 * period - l * period.round();
        let [a, b] = [r as usize, r as usize + leap].map(|n| lerp(u[n], u[n + 1], r.fract()));
        let cylinder = Cylinder::new(Period(period), Kernel::Linear, Kernel::Linear);
        assert_near(cylinder.on_grid(Grid::Skew).sample(&u, t, phi), lerp(a, b, l), 1e-6);
    });
}

#[test]
fn shapes_beyond_the_boundaries_are_the_first_and_last_whole_ones() {
    cases(|random| {
        let (period, phi) = (within(random, 20.0, 60.0), Phase::new(random.f64()));
        let (x, end) = (noise(random), (FRAMES - 1) as f64 / period);
        let linear = Cylinder::new(Period(period), Kernel::Linear, Kernel::Linear);
        for (outside, edge) in [(-9.0, 1.0), (0.6, 1.0), (end - 0.4, end - 1.0), (1e9, end - 1.0)] {
            let want = linear.sample(&x, Shape(edge), phi);
            assert_near(linear.sample(&x, Shape(outside), phi), want, 1e-6);
        }
        // Any node outside the signal would pull a constant towards zero.
        let (cylinder, ..) = any_cylinder(random, &KERNELS);
        for t in [-1.0, 1e9] {
            assert_near(cylinder.sample(&[1.0; FRAMES], Shape(t), phi), 1.0, 1e-6);
        }
        assert_eq!(cylinder.sample(&[], Shape(3.0), phi), 0.0);
    });
}

#[test]
fn a_phase_map_straightens_a_glide() {
    cases(|random| {
        let (period, bend) = (within(random, 40.0, 60.0), within(random, -5e-5, 1e-4));
        let theta = |n: f64| n * (1.0 + bend * n) / period;
        let map = Knots::new(4.0, (0..=1000).map(|i| theta(f64::from(4 * i))).collect::<Vec<_>>());
        let (map, x, (t, phi)) =
            (map.unwrap(), sampled(1.0, |n| wave(theta(n))), any_point(random));
        assert!((map.turns(map.position(t.0)) - t.0).abs() < 1e-9);
        let got = Cylinder::new(map, LONG_SINC, Kernel::Cubic).sample(&x, t, phi);
        assert_near(got, wave(phi.turns()), 3e-4);
    });
    assert!(Knots::new(1.0, [0.0, 1.0, 1.0]).is_none());
}

#[test]
fn a_stream_equals_the_whole_in_the_stated_memory() {
    cases(|random| {
        let (period, x) = (within(random, 5.0, 60.0), noise(random));
        let [step, leap] = [(); 2].map(|()| KERNELS[random.usize(1..4)]);
        let cylinder = Cylinder::new(Period(period), step, leap);
        let mut window = vec![0.0; 4 * (leap.reach() * period.ceil() as usize + step.reach() + 1)];
        let mut stream = Stream::new(cylinder, x.iter().copied(), &mut window);
        let (mut t, mut phi) = (-1.0, Phase::default());
        while t < FRAMES as f64 / period + 3.0 {
            (t, phi) = (t + 40.0 * random.f64() / period, phi.turned(random.f64()));
            assert_near(
                stream.sample(Shape(t), phi, 1.0),
                cylinder.sample(&x, Shape(t), phi),
                1e-6,
            );
        }
    });
}

#[test]
fn smoothing_along_the_leap_removes_what_shrinking_would_alias() {
    cases(|random| {
        let (period, phi) = (within(random, 18.0, 22.0), Phase::new(random.f64()));
        let t = Shape(within(random, 80.0, 100.0));
        let cylinder = Cylinder::new(Period(period), LONG_SINC, LONG_SINC);
        // Shrinking time by 4 keeps only the partials whose offset `b` from a harmonic is under an
        // eighth of the fundamental.
        let slow = |t: f64| (TAU * 0.05 * t).cos();
        let x = sampled(period, |t| slow(t) * wave(t) + (TAU * 2.3 * t).sin());
        assert_near(cylinder.sample_smoothed(&x, t, phi, 4.0), slow(t.0) * wave(phi.turns()), 1e-3);
        let edge = cylinder.sample_smoothed(&sampled(period, wave), Shape(0.0), phi, 4.0);
        assert_near(edge, wave(phi.turns()), 1e-4);
    });
}
