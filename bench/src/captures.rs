//! Measures how soon a take can be played, through the CLAP bundle and in real time.

use crate::shifters::BLOCK_FRAMES;
use anyhow::{Context, Result};
use std::path::Path;
use std::time::{Duration, Instant};
use untangle_testkit::RATE;
use untangle_testkit::host::{Action, Host, Setup, set};
use untangle_testkit::signal::{frames, in_a_room, sine};

/// The take is so high that it is told from the built-in tone by its slope, which no other sound here reaches.
const TAKE_HERTZ: f64 = 3900.0;
const TAKE_SLOPE: f32 = 0.12;

pub fn report(bundle: &Path) -> Result<()> {
    println!("\n| Stereo take, s | Heard after, ms |\n|--:|--:|");
    for seconds in [1.0, 3.0, 10.0, 40.0] {
        let mut host = Host::load(bundle, Setup { channels: 2, ..Setup::EFFECT });
        let (input, end) =
            (in_a_room(&sine(TAKE_HERTZ, seconds), [0.0, 1.0], -70.0), frames(seconds));
        let start =
            [set("Source", "Tone"), set("Gate", "On"), set("Capture", "On")].map(|it| (0, it));
        let script =
            [&start[..], &[(end, set("Capture", "Off")), (end, Action::On(60, 1.0))]].concat();
        let (mut due, block) =
            (Instant::now(), Duration::from_secs_f64(BLOCK_FRAMES as f64 / RATE));
        let output = host.play(&[input.clone(), input], &script, || {
            due += block;
            std::thread::sleep(due.saturating_duration_since(Instant::now()));
            BLOCK_FRAMES
        });
        let after = &output[0][end + host.latency()..];
        let wait = after.windows(2).position(|x| (x[1] - x[0]).abs() > TAKE_SLOPE);
        println!(
            "| {seconds} | {:.0} |",
            1e3 * wait.context("the take was not heard")? as f64 / RATE
        );
    }
    Ok(())
}
