//! `cargo xtask plots`: draws the pictures in `docs/method.md` with the real code, so that they
//! show what it does.

mod live;
mod page;

use crate::shell;
use anyhow::Result;
use page::{INPUT, OTHER, OURS, Row, draw};
use std::f64::consts::TAU;
use std::path::Path;
use untangle_core::{Curve, Cylinder, Grid, Kernel, Loop, Period, Phase, Playhead, Shape};

/// The test tones' period, in frames. As in the paper it is long, so that each wave can be seen.
const PERIOD: usize = 100;

/// The test tones' length, in periods.
const TURNS: usize = 9;

/// The pitch ratio of every comparison.
const RATIO: f64 = 2.3;

/// A test tone: its name, its exact value as a function of shape and phase, and the FM depth to
/// play it with.
type Case = (&'static str, fn(f64, f64) -> f64, f64);

const CASES: [Case; 4] = [
    ("enveloped", |t, phase| (0.6 - 0.4 * (TAU * 0.22 * t).cos()) * (TAU * phase).cos(), 0.0),
    ("detuned", |t, phase| (TAU * (phase + 0.2 * t)).cos(), 0.0),
    ("fm", |t, phase| (TAU * (phase + 0.2 * t)).cos(), 0.2),
    ("percussive", |t, phase| (-0.6 * t).exp() * (TAU * phase).cos(), 0.0),
];

pub fn run() -> Result<()> {
    let folder = Path::new("docs/images");
    std::fs::create_dir_all(folder)?;
    for (name, surface, depth) in CASES {
        draw(&folder.join(format!("{name}.svg")), &comparison(surface, depth))?;
    }
    draw(
        &folder.join("loops.svg"),
        &[("Zig-zag", Curve::ZigZag), ("Sine", Curve::Sine)].map(shape_curve),
    )?;
    draw(&folder.join("waves.svg"), &live::waves())?;
    draw(&folder.join("correction.svg"), &live::corrections())?;
    draw(&folder.join("chord.svg"), &live::chord_spectra())?;
    cylinders(folder)?;
    println!("The figures are in {}.", folder.display());
    Ok(())
}

fn comparison(surface: fn(f64, f64) -> f64, depth: f64) -> [Row; 4] {
    let times = (0..=TURNS * PERIOD).map(|frame| frame as f64 / PERIOD as f64);
    let input: Vec<f32> = times.clone().map(|t| surface(t, t) as f32).collect();
    let play = |sound: &dyn Fn(f64, f64) -> f64| -> Vec<f64> {
        times.clone().map(|t| sound(t, RATIO * t + depth * (TAU * RATIO * t).sin())).collect()
    };
    let cylinder =
        Cylinder::new(Period(PERIOD as f64), Kernel::Linear, Kernel::Linear).on_grid(Grid::Skew);
    let ideal = play(&surface);
    let judged = |name: &str, colour, output: Vec<f64>| {
        // Both methods lose a period at each end, so those are left out of the error.
        let inside = ideal.iter().zip(&output).take((TURNS - 1) * PERIOD).skip(PERIOD);
        let (signal, error) = inside
            .fold((0.0, 0.0), |(signal, error), (a, b)| (signal + a * a, error + (a - b).powi(2)));
        (format!("{name}: error {:.0} dB", 10.0 * f64::log10(error / signal)), colour, output)
    };
    [
        ("Input".into(), INPUT, input.iter().map(|&x| x.into()).collect()),
        ("Ideal".into(), INPUT, ideal.clone()),
        judged("Wavetable oscillator", OTHER, play(&|t, phase| wavetable(&input, t, phase))),
        judged(
            "Cylinder",
            OURS,
            play(&|t, phase| cylinder.sample(&input, Shape(t), Phase::new(phase)).into()),
        ),
    ]
}

/// A plain wavetable oscillator, for comparison. It chops the input into periods and crossfades
/// from each to the next. Each period is heard alone when `t` is at its middle.
fn wavetable(input: &[f32], t: f64, phase: f64) -> f64 {
    let wave = (t - 0.5).clamp(0.0, TURNS as f64 - 1.000_001);
    let at = Phase::new(phase).turns() * PERIOD as f64;
    let read = |wave: usize| {
        let [a, b] = [0, 1].map(|step| f64::from(input[wave * PERIOD + at as usize + step]));
        a + at.fract() * (b - a)
    };
    read(wave as usize) + wave.fract() * (read(wave as usize + 1) - read(wave as usize))
}

fn shape_curve((name, curve): (&str, Curve)) -> Row {
    let (looped, mut playhead) = (Loop::new(curve, 0.0, 1.0), Playhead::new(-1.0));
    let step = |_| {
        looped.advance(&mut playhead, 1.0 / PERIOD as f64);
        playhead.position
    };
    (format!("{name}: the shape over time"), OTHER, (0..TURNS * PERIOD).map(step).collect())
}

/// Runs `untangle analyze --png` on the built-in tone twice: with the tracked period, and with a
/// wrong one.
fn cylinders(folder: &Path) -> Result<()> {
    let tone = shell::target_folder()?.join("built-in.wav");
    untangle_files::builtin_tone().save(&tone, untangle_files::Depth::Float)?;
    for (name, options) in
        [("cylinder.png", &[][..]), ("cylinder-wrong.png", &["--frequency", "263.5"])]
    {
        let mut command = shell::cargo();
        command.args("run --quiet --package untangle -- analyze".split(' ')).arg(&tone);
        shell::run(
            command
                .arg("--png")
                .arg(folder.join(name))
                .args(options)
                .stdout(std::process::Stdio::null()),
        )?;
    }
    Ok(())
}
