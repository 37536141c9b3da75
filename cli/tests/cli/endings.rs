//! Tests that nothing which delays the sound cuts off the end of a file.

use crate::TestDir;
use untangle_testkit::{assert_at_most, measure::*, signal::*};

fn energy(sound: &[f32]) -> f64 {
    level(sound) + 10.0 * (sound.len() as f64).log10()
}

#[test]
fn a_file_grows_by_its_delay_and_keeps_its_last_note() {
    let input = [silence(1.0), tone(220.0, 0.15)].concat();
    let (dir, harmony) = (TestDir::with(&input), "--set harmony-1-level=100 --set lead-level=0");
    for (options, seconds, stretch) in [
        ("--set position=10", 1.35, 1.0),
        ("--set position=100 --pitch 3", 3.15, 1.0),
        ("--set position=10 --speed 0.5", 2.7, 2.0),
        ("--set position=10 --speed -1", 1.35, 1.0),
        ("--set position=10 --fm-depth 0.1", 1.35, 1.0),
        (&format!("--set harmony-1-delay=100 {harmony}"), 1.25, 1.0),
        (&format!("--set harmony-1-delay=100 --set position=10 {harmony}"), 1.45, 1.0),
        (&format!("--set harmony-1-delay=100 --speed -1 {harmony}"), 1.25, 1.0),
        (&format!("--set humanize=100 {harmony}"), 1.171, 1.0),
        ("--speed -1 --set restart=1/4", 2.0, 1.0),
        ("--speed 0.5 --set restart=1/4", 1.3, 2.0),
        ("--set harmony-1-delay=100", 1.15, 1.0),
        ("--set position=10 --set mix=0", 1.15, 1.0f64),
    ] {
        dir.complaint(&format!("shift in.wav out.wav --force {options}"), 0);
        let output = dir.read("out.wav").1.remove(0);
        assert_eq!(output.len(), frames(seconds), "{options}");
        assert_at_most!(
            (energy(&output) - energy(&input) - 10.0 * stretch.log10()).abs(),
            1.0,
            "{options}"
        );
    }
}
