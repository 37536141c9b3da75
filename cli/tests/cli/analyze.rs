//! Tests `untangle analyze`: its summary, its pitch track and its picture.

use crate::TestDir;
use serde_json::{Value, json};
use untangle_testkit::{assert_at_most, signal::*};

fn summary(dir: &TestDir, options: &str) -> Value {
    serde_json::from_str(&dir.run(format!("analyze in.wav --json {options}").trim())).unwrap()
}

#[test]
fn the_summary_gives_the_format_and_the_pitch() {
    let dir = TestDir::with(&sine(443.0, 1.0));
    let found = summary(&dir, "");
    assert_eq!([&found["sample_rate"], &found["channels"], &found["frames"]], [48_000, 1, 48_000]);
    assert_at_most!((found["peak"].as_f64().unwrap() - 0.4).abs(), 1e-5);
    assert_at_most!((found["frequency_hz"].as_f64().unwrap() - 443.0).abs(), 0.001);
    assert!(dir.run("analyze in.wav").contains("443.00 Hz, A4 +12 cents"));
}

#[test]
fn unpitched_silent_and_tiny_sounds_have_no_frequency() {
    for sound in [noise(1.0, 1), silence(1.0), vec![0.5], sine(440.0, 0.001)] {
        assert_eq!(summary(&TestDir::with(&sound), "")["frequency_hz"], json!(null));
    }
}

#[test]
fn tracking_scales_from_one_hertz_to_768_kilohertz() {
    let dir = TestDir::with(&tone(1000.0, 1.0));
    for rate in [1.0, 100.0, 3000.0, 8000.0, 192e3, 384e3, 768e3] {
        let hertz =
            summary(&dir, &format!("--input-rate {rate}"))["frequency_hz"].as_f64().unwrap();
        assert_at_most!((hertz / (rate / 48.0) - 1.0).abs(), 1e-4, "at {rate} Hz");
    }
    let elephant = summary(&TestDir::with(&voice(3.0, |_| 14.0, &[0.5])), "");
    assert_at_most!((elephant["frequency_hz"].as_f64().unwrap() - 14.0).abs(), 0.01);
}

#[test]
fn the_track_follows_the_pitch_and_leaves_gaps_where_there_is_none() {
    let dir = TestDir::with(&[voice(1.0, |t| 200.0 + 100.0 * t, &saw(5)), noise(0.5, 1)].concat());
    dir.run("analyze in.wav --csv track.csv");
    let text = String::from_utf8(dir.bytes("track.csv")).unwrap();
    assert!(text.starts_with("seconds,frequency_hz,confidence\n") && text.lines().count() > 500);
    for cells in text.lines().skip(1).map(|line| line.split(',').collect::<Vec<_>>()) {
        match cells[0].parse::<f64>().unwrap() {
            seconds @ 0.05..0.97 => assert_at_most!(
                (cells[1].parse::<f64>().unwrap() - 200.0 - 100.0 * seconds).abs(),
                0.3
            ),
            1.05.. => assert_eq!(cells[1], ""),
            _ => {}
        }
    }
}

#[test]
fn the_picture_has_level_stripes_only_at_the_right_period() {
    let dir = TestDir::with(&tone(220.0, 1.0));
    let unevenness = |options: &str| {
        dir.run(&format!("analyze in.wav --png out.png --force{options}"));
        let mut reader =
            png::Decoder::new(std::io::Cursor::new(dir.bytes("out.png"))).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        let line = reader.next_frame(&mut pixels).unwrap().line_size;
        let differences =
            pixels.chunks(line).map(|row| f64::from(row[3 * 300].abs_diff(row[3 * 900])));
        differences.sum::<f64>() / 400.0
    };
    assert_at_most!(unevenness(""), 1.0);
    assert!(unevenness(" --frequency 221") > 40.0);
}

#[test]
fn a_given_frequency_takes_the_trackers_place() {
    let dir = TestDir::with(&tone(220.0, 0.5));
    assert_eq!(summary(&dir, "--frequency 110")["frequency_hz"], 110.0);
    assert!(dir.run("analyze in.wav --period 480 --csv -").ends_with(",100,1.000\n"));
}
