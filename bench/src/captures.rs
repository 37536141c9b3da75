//! Measures how soon a take can be played, through the CLAP bundle and in real time.

use crate::shifters::BLOCK_FRAMES;
use anyhow::{Result, ensure};
use std::path::Path;
use std::time::{Duration, Instant};
use untangle_testkit::RATE;
use untangle_testkit::host::{Action, Host, Setup, set};
use untangle_testkit::signal::{frames, in_a_room, sine};

/// The take is so high that it is told from the built-in tone by its zero crossings.
const TAKE_HERTZ: f64 = 3900.0;

/// The crossings are counted in windows of this many frames (2 ms).
const WINDOW_FRAMES: usize = 96;

fn is_take(window: &[f32]) -> bool {
    let crossings = window.windows(2).filter(|x| x[0] * x[1] < 0.0).count() as f64;
    (crossings - 2.0 * TAKE_HERTZ * WINDOW_FRAMES as f64 / RATE).abs() < 2.0
}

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
        let after = &output[0][end + host.latency()..][..frames(0.8)];
        let wait =
            after.chunks(WINDOW_FRAMES).rposition(|it| !is_take(it)).map_or(0, |last| last + 1)
                * WINDOW_FRAMES;
        ensure!(wait < after.len(), "the take was not heard");
        println!("| {seconds} | {:.0} |", 1e3 * wait as f64 / RATE);
    }
    Ok(())
}
