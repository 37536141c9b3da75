use crate::{perform, shift};
use untangle_engine::{Event, PeriodMode, Setting::*};
use untangle_testkit::{assert_at_most, measure::*, signal::*};

/// Noise around `hertz`, as breath or a consonant has it.
fn band(hertz: f64, width: f64) -> Vec<f32> {
    let radius = (-std::f64::consts::PI * width / 48e3).exp();
    let angle = std::f64::consts::TAU * hertz / 48e3;
    let mut noise = noise(2.0, 5);
    // Three resonators in a row leave nothing near the top of the band, which a shift would cut.
    for _ in 0..3 {
        let mut last = [0.0; 2];
        for x in &mut noise {
            last = [
                f64::from(*x) * (1.0 - radius) + 2.0 * radius * angle.cos() * last[0]
                    - radius * radius * last[1],
                last[0],
            ];
            *x = last[0] as f32;
        }
    }
    let gain = 0.3 / peak(&noise);
    shaped(&noise, |_| gain)
}

#[test]
fn breath_and_consonants_keep_their_level_and_do_not_buzz() {
    for (name, input) in [
        ("breath", band(1500.0, 4000.0)),
        ("sh", band(3200.0, 2500.0)),
        ("s", band(7000.0, 3500.0)),
    ] {
        for semitones in [-12.0, -3.0, 0.1, 5.0, 12.0] {
            let output = shift(&input, semitones);
            let output = between(&output, 0.2, 1.9);
            assert_at_most!((level(output) - level(&input)).abs(), 0.5, "{name} by {semitones}");
            assert_at_most!(buzz(output), 0.15, "{name} by {semitones}");
        }
    }
}

#[test]
fn frozen_noise_is_still_noise() {
    let input = band(3000.0, 6000.0);
    let output = perform(&input, &[], &[(0.5, Event::Set(Freeze, 1.0))]);
    assert_at_most!((level(between(&output, 0.6, 2.0)) - level(&input)).abs(), 1.0);
    assert_at_most!(buzz(between(&output, 0.6, 2.0)), 0.25);
}

#[test]
fn every_note_of_a_chord_comes_out_in_tune_and_as_loud() {
    for (name, intervals, most_stray) in
        [("a power chord", &[0.0, 7.0][..], -50.0), ("a major triad", &[0.0, 4.0, 7.0], -28.0)]
    {
        let pitches: Vec<f64> = intervals.iter().map(|&interval| up(220.0, interval)).collect();
        let input =
            pitches.iter().fold(silence(2.0), |sum, &hertz| mixed(&sum, 0.5, &sine(hertz, 2.0)));
        for semitones in [-12.0, -2.0, 7.0] {
            let (output, case) = (shift(&input, semitones), format!("{name} by {semitones}"));
            let spectrum = Spectrum::of(between(&output, 0.3, 1.9));
            assert_at_most!((level(&output) - level(&input)).abs(), 0.1, "{case}");
            let cents = |hertz: f64, pitch| 1200.0 * (hertz / up(pitch, semitones)).log2().abs();
            let is_stray = |hertz| pitches.iter().all(|&pitch| cents(hertz, pitch) > 100.0);
            assert_at_most!(spectrum.share(is_stray), most_stray, "{case}");
            for &pitch in &pitches {
                let note = spectrum.share(|hertz| cents(hertz, pitch) < 50.0);
                assert_at_most!(
                    (note + decibels(pitches.len() as f64)).abs(),
                    0.1,
                    "{pitch} Hz in {case}"
                );
            }
        }
    }
}

#[test]
fn a_manual_period_and_a_low_speed_make_a_tone_of_noise() {
    let settings = [
        (Period, PeriodMode::Manual.into()),
        (ManualFrequency, 300.0),
        (Speed, 0.05),
        (Retrigger, 2.0),
    ];
    let output = perform(&noise(3.0, 1), &settings, &[]);
    let spectrum = Spectrum::of(between(&output, 1.0, 3.0));
    assert_at_most!(
        spectrum.share(|hertz| (hertz - (hertz / 300.0).round() * 300.0).abs() > 15.0),
        -15.0
    );
}
