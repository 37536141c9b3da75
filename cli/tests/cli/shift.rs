//! Tests that the options of `untangle shift` have the measured effect on the sound.

use crate::TestDir;
use std::f64::consts::TAU;
use untangle_core::{Cylinder, Grid, Kernel, Period, Phase, Shape};
use untangle_testkit::{assert_at_most, measure::*, signal::*};

#[test]
fn with_no_options_the_output_is_the_input() {
    let sound = [tone(110.0, 0.3), noise(0.2, 1)].concat();
    assert!(TestDir::with(&sound).render("shift in.wav out.wav") == sound);
}

#[test]
fn pitch_and_speed_are_independent_and_the_result_is_aligned() {
    let swell = shaped(&tone(220.0, 1.00003), |t| (0.5 * TAU * t).sin().powi(2));
    let dir = TestDir::with(&swell);
    for (options, ratio, speed) in [
        ("--pitch -12", 0.5, 1.0),
        ("--ratio 3:2 --speed 0.4", 1.5, 0.4),
        ("--speed 3 --quality high", 1.0, 3.0),
        ("--speed 8", 1.0, 8.0),
    ] {
        let output = dir.render(&format!("shift in.wav out.wav {options}"));
        assert_eq!(output.len(), (swell.len() as f64 / speed).round() as usize);
        assert_at_most!(Spectrum::of(&output).cents_off(220.0 * ratio), 0.5, "{options}");
        assert_at_most!((centre(&output) - 0.5 / speed).abs(), 0.002, "{options}");
        assert_at_most!((level(&output) - level(&swell)).abs(), 0.1, "{options}");
    }
}

#[test]
fn a_negative_speed_plays_the_timbre_backwards() {
    let output = TestDir::with(&shaped(&tone(220.0, 2.0), |t| 10f64.powf(-t)))
        .render("shift in.wav out.wav --speed -2");
    assert_at_most!(
        (level(between(&output, 0.7, 0.8)) - level(between(&output, 0.2, 0.3)) - 20.0).abs(),
        0.3
    );
}

#[test]
fn paper_quality_is_the_papers_formula() {
    let sound = noise(1.0, 2);
    let output = TestDir::with(&sound)
        .render("shift in.wav out.wav --quality paper --period 100.3 --ratio 1.37 --speed 0.61");
    let cylinder = Cylinder::new(Period(100.3), Kernel::Linear, Kernel::Linear).on_grid(Grid::Skew);
    let at = |i: usize| {
        cylinder.sample(&sound, Shape(0.61 * i as f64 / 100.3), Phase::new(1.37 * i as f64 / 100.3))
    };
    assert_at_most!(
        residue(&output[400..78_000], &(400..78_000).map(at).collect::<Vec<_>>()),
        -95.0
    );
}

#[test]
fn curves_steer_pitch_shape_and_phase() {
    let dir = TestDir::with(&shaped(&sine(300.0, 2.0), |t| 10f64.powf(-t)));
    dir.put("pitch.csv", "0,0\n0.5,0\n1.5,12\n");
    dir.put("shape.csv", "0,0\n1.5,1.5\n2.5,0.5\n3,0.5\n");
    dir.put("phase.csv", "0,0\n2,40\n");
    let bent = dir.render("shift in.wav out.wav --pitch-curve pitch.csv");
    for (time, semitones) in [(0.3, 0.0), (1.0, 6.0), (1.8, 12.0)] {
        assert_at_most!(
            Spectrum::of(between(&bent, time - 0.04, time + 0.04)).cents_off(up(300.0, semitones)),
            6.0
        );
    }
    let wandering = dir.render("shift in.wav out.wav --shape-curve shape.csv");
    assert_eq!(wandering.len(), frames(3.0));
    for (time, shape) in [(1.0, 1.0), (2.0, 1.0), (2.8, 0.5)] {
        assert_at_most!(
            (level(between(&wandering, time - 0.02, time + 0.02)) - level(&sine(300.0, 1.0))
                + 20.0 * shape)
                .abs(),
            0.2
        );
    }
    let turned = dir.render("shift in.wav out.wav --phase-curve phase.csv");
    assert_at_most!(Spectrum::of(between(&turned, 0.2, 1.8)).cents_off(320.0), 0.5);
}

#[test]
fn formants_and_fm_reach_the_engine() {
    let vowel: Vec<f64> =
        (1..30).map(|k| 0.05 * (-(f64::from(k - 10) / 4.0).powi(2)).exp()).collect();
    let kept = TestDir::with(&voice(1.0, |_| 120.0, &vowel))
        .render("shift in.wav out.wav --pitch 7 --formant 100");
    assert_at_most!((Spectrum::of(&kept).centroid() / 1200.0 - 1.0).abs(), 0.02);
    let bell = TestDir::with(&sine(400.0, 1.0))
        .render("shift in.wav out.wav --ratio 2 --speed 0.5 --fm-depth 1 --fm-ratio 0.3");
    assert_at_most!(
        (Spectrum::of(&bell).partial(1040.0) - decibels(0.440_051f64.powi(2))).abs(),
        0.05
    );
}

#[test]
fn several_files_go_into_a_folder_whatever_their_names_and_channels() {
    let (dir, sound) = (TestDir::new(), tone(200.0, 0.5));
    let channels: Vec<Vec<f32>> =
        (0..11).map(|channel| shaped(&sound, |_| f64::from(channel) / 10.0)).collect();
    dir.write("日本語-é.WAV", 44_100, &channels.iter().map(Vec::as_slice).collect::<Vec<_>>());
    dir.write("really-wav.mp3", 8000, &[&[0.5]]);
    dir.run("shift 日本語-é.WAV really-wav.mp3 new/ --pitch 12");
    let (rate, output) = dir.read("new/日本語-é.wav");
    assert_eq!((rate, output.len(), peak(&output[0])), (44_100, 11, 0.0));
    assert_at_most!(residue(&shaped(&output[5], |_| 2.0), &output[10]), -120.0);
    assert_at_most!(Spectrum::of(&output[10]).cents_off(400.0), 0.5);
    assert_eq!(dir.read("new/really-wav.wav").1[0].len(), 1);
}

#[test]
fn integer_output_is_close_and_is_turned_down_where_it_would_clip() {
    let sound = sine(300.0, 0.2);
    for (bits, limit) in [(16, -83.0), (24, -130.0)] {
        assert_at_most!(
            residue(
                &TestDir::with(&sound).render(&format!("shift in.wav out.wav --bits {bits}")),
                &sound
            ),
            limit
        );
    }
    let dir = TestDir::with(&shaped(&sound, |_| 5.0));
    assert!(dir.complaint("shift in.wav loud.flac", 0).contains("turned down by 6.1 dB"));
    let output = dir.render("shift loud.flac out.wav");
    assert_at_most!(residue(&output, &shaped(&sound, |_| 0.999 / 0.4)), -120.0);

    dir.complaint("shift in.wav mix.wav --bits 24 --set harmony-1-level=50 --stems .", 0);
    let [mix, lead, harmony] =
        ["mix.wav", "mix-lead.wav", "mix-harmony-1.wav"].map(|it| dir.read(it).1.remove(0));
    assert_at_most!((peak(&mix) - 0.999).abs(), 1e-6);
    assert_at_most!(residue(&mixed(&lead, 1.0, &harmony), &mix), -100.0);
}

#[test]
fn samples_that_are_not_numbers_are_silenced_with_a_warning() {
    let mut sound = tone(200.0, 0.5);
    (sound[5000], sound[6000]) = (f32::NAN, f32::INFINITY);
    let dir = TestDir::with(&sound);
    let run = dir.try_run("shift in.wav out.wav --pitch 5");
    assert!(
        run.status.success()
            && String::from_utf8(run.stderr).unwrap().contains("2 samples were not numbers")
    );
    assert_at_most!(peak(&dir.read("out.wav").1[0]), 0.8);
}

#[test]
fn the_level_of_a_fluttering_breath_is_on_time() {
    let breath = shaped(&noise(3.0, 3), |t| 10f64.powf((TAU * 14.0 * t).sin() - 1.0));
    let output = TestDir::with(&breath).render("shift in.wav out.wav --pitch -5");
    let stretches = output.chunks(frames(0.01)).zip(breath.chunks(frames(0.01)));
    let errors: Vec<f32> = stretches.map(|(a, b)| (level(a) - level(b)) as f32).collect();
    let rms = 10f64.powf(level(&errors) / 20.0);
    assert_at_most!(rms, 0.9, "without levelling it is over 1 dB");
}
