use crate::{perform, shift};
use std::f64::consts::TAU;
use untangle_engine::{Address, Event, Latency, MidiMode, Quality, Setting::*};
use untangle_testkit::{assert_at_most, measure::*, signal::*};

#[test]
fn steady_tones_come_out_pure_in_tune_and_as_loud() {
    for hertz in [30.5, 87.0, 233.0, 1047.0, 4150.0] {
        let input = tone(hertz, 3.0);
        for semitones in [-24.0, -5.0, 0.07, 7.0, 24.0] {
            let output = shift(&input, semitones);
            let (output, wanted) = (between(&output, 0.4, 2.9), up(hertz, semitones));
            let spectrum = Spectrum::of(output);
            assert_at_most!(spectrum.impurity(&[wanted]), -80.0, "{hertz} Hz by {semitones}");
            assert_at_most!(spectrum.cents_off(wanted), 0.1, "{hertz} Hz by {semitones}");
            assert_at_most!(
                (level(output) - level(&input)).abs(),
                0.2,
                "{hertz} Hz by {semitones}"
            );
        }
    }
}

#[test]
fn the_extremes_of_pitch_are_in_tune_at_every_quality_and_latency() {
    let input = tone(311.0, 2.0);
    // Paper has no band limit, so four octaves up most of its harmonics alias.
    for (quality, limit) in
        [(Quality::Paper, -10.0), (Quality::Standard, -70.0), (Quality::High, -80.0)]
    {
        for latency in [Latency::Live, Latency::Normal, Latency::Bass] {
            for semitones in [-48.0, 48.0] {
                let settings =
                    [(Pitch, semitones), (Quality, quality.into()), (Latency, latency.into())];
                let spectrum = Spectrum::of(between(&perform(&input, &settings, &[]), 0.3, 1.9));
                let wanted = up(311.0, semitones.into());
                assert_at_most!(spectrum.cents_off(wanted), 0.2, "{settings:?}");
                assert_at_most!(spectrum.impurity(&[wanted]), limit, "{settings:?}");
            }
        }
    }
}

#[test]
fn harmonics_pushed_past_the_band_vanish() {
    let input = voice(1.2, |_| 913.0, &saw(21));
    for semitones in [1.0, 7.0, 12.5, 24.0] {
        let spectrum = Spectrum::of(between(&shift(&input, semitones), 0.2, 1.1));
        assert_at_most!(spectrum.impurity(&[up(913.0, semitones)]), -70.0, "{semitones} st");
    }
}

#[test]
fn high_quality_keeps_a_quick_tremolo_better() {
    let tremolo = |hertz: f64| shaped(&sine(hertz, 1.5), |t| 1.0 + 0.5 * (TAU * 25.0 * t).sin());
    let stray = |quality: Quality| {
        let settings = [(Pitch, 7.0), (Quality, quality.into()), (Latency, Latency::Bass.into())];
        let spectrum = Spectrum::of(between(&perform(&tremolo(300.0), &settings, &[]), 0.3, 1.3));
        spectrum.share(|hertz| (hertz - up(300.0, 7.0)).abs() > 35.0)
    };
    assert_at_most!(stray(Quality::High), stray(Quality::Standard) - 10.0);
}

#[test]
fn vibrato_and_slides_are_shifted_whole() {
    let vibrato: fn(f64) -> f64 = |t| up(220.0, 0.5 * (TAU * 6.0 * t).sin());
    let slide: fn(f64) -> f64 = |t| up(150.0, 12.0 * t);
    for (pitch, semitones) in
        [(vibrato, -12.0), (vibrato, 0.1), (vibrato, 7.0), (slide, -5.0), (slide, 12.0)]
    {
        let output = shift(&voice(1.5, pitch, &saw(10)), semitones);
        let ideal = voice(1.5, |t| up(pitch(t), semitones), &saw(10));
        for start in (0..12).map(|step| 0.2 + 0.087 * f64::from(step)) {
            let [got, wanted] =
                [&output, &ideal].map(|signal| Spectrum::of(between(signal, start, start + 0.1)));
            assert_at_most!(got.cents_off(wanted.strongest()), 5.0, "{semitones} st at {start} s");
            // Nodes that were out of phase would cancel the upper harmonics.
            let upper = |hertz| hertz > 6.5 * wanted.strongest();
            assert_at_most!(
                (got.share(upper) - wanted.share(upper)).abs(),
                0.3,
                "{semitones} st at {start} s"
            );
        }
    }
}

#[test]
fn legato_stays_level_and_pure_even_at_a_tiny_detune() {
    let notes = [196.0, 262.0, 220.0, 330.0, 147.0];
    let input = voice(2.5, |t| notes[(2.0 * t) as usize], &saw(8));
    for semitones in [-7.0, -0.1, 0.03, 0.1, 5.0] {
        let output = shift(&input, semitones);
        assert_at_most!(swing(between(&output, 0.1, 2.4), 0.015), 1.5, "{semitones} st");
        for (start, hertz) in (0u8..).map(|note| 0.5 * f64::from(note)).zip(notes) {
            let spectrum = Spectrum::of(between(&output, start + 0.04, start + 0.47));
            assert_at_most!(
                spectrum.impurity(&[up(hertz, semitones)]),
                -70.0,
                "{semitones} st, {hertz} Hz"
            );
            assert_at_most!(
                (spectrum.partial(up(4.0 * hertz, semitones)) + 13.88).abs(),
                0.2,
                "{semitones} st, {hertz} Hz"
            );
        }
    }
}

#[test]
fn retune_flattens_vibrato_and_glide_takes_its_time() {
    let input = voice(2.5, |t| up(196.0, 0.4 * (TAU * 5.0 * t).sin()), &[0.3]);
    let settings = [(MidiMode, MidiMode::Retune.into()), (Voices, 1.0), (Glide, 400.0)];
    let press = |key| Event::NoteOn(Address::new(0, key), 1.0);
    let output = perform(&input, &settings, &[(0.1, press(57)), (1.5, press(69))]);
    let cents_off = |centre: f64, hertz| {
        Spectrum::of(between(&output, centre - 0.04, centre + 0.04)).cents_off(hertz)
    };
    for centre in [0.7, 0.75, 0.8, 0.85, 0.9] {
        assert_at_most!(cents_off(centre, 220.0), 5.0);
    }
    assert_at_most!(cents_off(1.7, up(220.0, 6.0)), 15.0);
    assert_at_most!(cents_off(2.0, 440.0), 5.0);
}

#[test]
fn fm_has_bessels_sidebands_and_does_not_alias() {
    let settings = [(Pitch, 7.0), (FmDepth, 2.0), (FmRatio, 0.13)];
    let spectrum = Spectrum::of(between(&perform(&sine(440.0, 1.5), &settings, &[]), 0.4, 1.4));
    for (order, bessel) in (0u8..).zip([0.223_891, 0.576_725, 0.352_834, 0.128_943f64]) {
        for side in [-0.13, 0.13] {
            let partial = spectrum.partial(up(440.0, 7.0) * (1.0 + side * f64::from(order)));
            assert_at_most!((partial - decibels(bessel.powi(2))).abs(), 0.05, "order {order}");
        }
    }
    for latency in [Latency::Live, Latency::Normal] {
        let settings = [(Pitch, 12.0), (FmDepth, 3.0), (FmRatio, 2.0), (Latency, latency.into())];
        let output = perform(&voice(1.5, |_| 517.0, &saw(38)), &settings, &[]);
        assert_at_most!(Spectrum::of(between(&output, 0.4, 1.4)).impurity(&[1034.0]), -55.0);
    }
}

#[test]
fn live_lags_by_under_three_quarters_of_a_period_and_a_little() {
    for hertz in [41.0, 82.0, 330.0, 1000.0] {
        let burst = shaped(&tone(hertz, 1.0), |t| (0.5 * TAU * t).sin().powi(2));
        let input = [silence(0.1), burst, silence(0.1)].concat();
        for semitones in [-12.0, -2.0, 7.0, 12.0] {
            let output =
                perform(&input, &[(Pitch, semitones), (Latency, Latency::Live.into())], &[]);
            assert_at_most!(
                centre(&output) - centre(&input),
                0.75 / hertz + 0.0015,
                "{hertz} Hz by {semitones}"
            );
        }
    }
}
