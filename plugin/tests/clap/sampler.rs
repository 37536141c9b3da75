use crate::{play, sampler, start};
use std::f64::consts::TAU;
use untangle_testkit::host::Action::{Express, Midi, Off, On};
use untangle_testkit::host::{Expression, Setup, set};
use untangle_testkit::{assert_at_most, measure::*, signal::*};

/// A tone whose level tells how far through it the shape is: 20 dB down in each second.
fn fading() -> Vec<f32> {
    shaped(&tone(220.0, 2.0), |t| 10f64.powf(-t))
}

/// The second of [`fading`] that is sounding at `time`.
fn shape_at(output: &[f32], time: f64) -> f64 {
    let window = between(output, time - 0.05, time + 0.05);
    1.0 + (level(between(&fading(), 0.95, 1.05)) - level(window)) / 20.0
}

#[test]
fn it_sounds_in_tune_at_first_use_and_only_when_played() {
    let mut host = start(Setup::SAMPLER, &[("MIDI Mode", "Retune")]);
    let output = play(&mut host, &silence(2.0), &[(0.2, On(69, 1.0))]);
    assert_eq!((host.latency(), peak(between(&output, 0.0, 0.2))), (0, 0.0));
    assert_at_most!(Spectrum::of(between(&output, 0.7, 1.7)).impurity(&[440.0]), -30.0);
    assert!(level(between(&output, 0.7, 1.7)) > -25.0);
}

#[test]
fn every_key_is_in_tune_and_has_the_same_envelope() {
    for key in [36, 48, 59, 67, 84] {
        let output = play(
            &mut sampler(&fading(), &[("Loop", "Off")]),
            &silence(2.3),
            &[(0.0, On(key, 1.0))],
        );
        assert_at_most!(
            Spectrum::of(between(&output, 0.2, 1.7)).cents_off(up(220.0, f64::from(key) - 60.0)),
            0.2,
            "key {key}"
        );
        for time in [0.3, 1.0, 1.8] {
            assert_at_most!((shape_at(&output, time) - time).abs(), 0.02, "key {key}");
        }
        assert_at_most!(peak(between(&output, 2.1, 2.3)), 1e-6, "key {key}");
    }
}

#[test]
fn the_root_key_is_the_recording_and_other_keys_keep_its_attack() {
    let sound = mixed(&fading(), 2.0, &shaped(&noise(2.0, 1), |t| f64::from(t < 0.002)));
    let verbatim = play(&mut sampler(&sound, &[]), &silence(1.0), &[(0.0, On(60, 1.0))]);
    assert_at_most!(residue(&verbatim, &sound[..48_000]), -140.0);
    let lower = play(&mut sampler(&sound, &[]), &silence(0.1), &[(0.0, On(48, 1.0))]);
    let every_other: Vec<f32> = lower.iter().step_by(2).take(96).copied().collect();
    assert_at_most!(residue(&every_other, &sound[..96]), -100.0);
}

#[test]
fn speed_position_freeze_and_slide_move_the_shape() {
    let shape = |settings: &[_], script: &[_], time| {
        let script = [&[(0.0, On(64, 1.0))], script].concat();
        shape_at(
            &play(
                &mut sampler(&fading(), &[&[("Loop", "Off")], settings].concat()),
                &silence(2.0),
                &script,
            ),
            time,
        )
    };
    let cases = [
        (shape(&[("Speed", "0.5")], &[], 1.6), 0.8),
        (shape(&[("Speed", "3")], &[], 0.5), 1.5),
        (shape(&[("Speed", "-1")], &[], 0.5), 1.5),
        (shape(&[("Position", "25")], &[], 0.5), 1.0),
        (
            shape(
                &[("Speed", "0")],
                &[(0.2, set("Position", "80")), (0.6, set("Position", "30"))],
                1.0,
            ),
            0.6,
        ),
        (shape(&[], &[(0.7, set("Freeze", "On"))], 1.9), 0.7),
        (
            shape(
                &[("Speed", "0"), ("MPE", "On")],
                &[(0.2, Express(64, Expression::Brightness, 0.5))],
                1.0,
            ),
            1.0,
        ),
        (shape(&[("Speed", "0"), ("MPE", "On")], &[(0.2, Midi([0xB0, 74, 32]))], 1.0), 0.5),
    ];
    for (case, (got, wanted)) in cases.into_iter().enumerate() {
        assert_at_most!((got - wanted).abs(), 0.03, "case {case}");
    }
}

#[test]
fn loops_follow_the_papers_curves_without_a_seam() {
    let zig_zag: fn(f64) -> f64 = |t| 1.5 - ((t - 0.5).rem_euclid(2.0) - 1.0).abs();
    for (name, curve) in [("Zig-zag", zig_zag), ("Sine", |t| 1.0 + 0.5 * (2.0 * (t - 1.0)).sin())] {
        for key in [41, 60, 79] {
            let output = play(
                &mut sampler(&fading(), &[("Loop", name)]),
                &silence(7.0),
                &[(0.0, On(key, 1.0))],
            );
            for time in [1.2, 2.0, 2.9, 4.1, 6.2] {
                assert_at_most!(
                    (shape_at(&output, time) - curve(time)).abs(),
                    0.02,
                    "{name}, key {key}, {time} s"
                );
            }
            // With the known envelope divided out, a seam would be all that is left to stray.
            let levelled = shaped(&output, |t| 10f64.powf(curve(t)));
            assert_at_most!(
                Spectrum::of(between(&levelled, 1.0, 7.0))
                    .impurity(&[up(220.0, f64::from(key) - 60.0)]),
                -45.0,
                "{name}, key {key}"
            );
        }
    }
}

#[test]
fn transpose_keeps_the_tones_vibrato_and_retune_flattens_it() {
    let sound = voice(2.0, |t| up(220.0, 0.5 * (TAU * 5.0 * t).sin()), &[0.3]);
    for (mode, centre, depth) in [("Transpose", 440.0, 50.0), ("Retune", up(440.0, 3.0), 0.0)] {
        let output = play(
            &mut sampler(&sound, &[("MIDI Mode", mode)]),
            &silence(1.0),
            &[(0.0, On(72, 1.0))],
        );
        for crest in [0.45, 0.55] {
            let cents =
                Spectrum::of(between(&output, crest - 0.02, crest + 0.02)).cents_off(centre);
            assert_at_most!((cents - depth).abs(), 3.0, "{mode}");
        }
    }
}

#[test]
fn the_envelope_takes_its_stated_times() {
    let settings = [("Attack", "200"), ("Decay", "300"), ("Sustain", "50"), ("Release", "400")];
    let output = play(
        &mut sampler(&sine(1000.0, 1.0), &settings),
        &silence(2.0),
        &[(0.0, On(67, 1.0)), (1.0, Off(None))],
    );
    let gain = |time: f64| peak(between(&output, time - 0.001, time + 0.001)) / 0.4;
    for (time, wanted) in
        [(0.1, 0.5), (0.2, 1.0), (0.3, 0.55), (0.9, 0.5), (1.2, 0.0158), (1.4, 0.0005)]
    {
        assert_at_most!((gain(time) / wanted - 1.0).abs(), 0.03, "at {time} s");
    }
}

#[test]
fn fm_on_a_tone_has_bessels_sidebands() {
    let output = play(
        &mut sampler(
            &sine(220.0, 1.0),
            &[("FM Depth", "1"), ("FM Ratio", "0.3"), ("Speed", "0.5")],
        ),
        &silence(1.5),
        &[(0.0, On(72, 1.0))],
    );
    let spectrum = Spectrum::of(between(&output, 0.3, 1.3));
    for (hertz, bessel) in
        [(440.0, 0.765_198f64), (572.0, 0.440_051), (308.0, 0.440_051), (704.0, 0.114_903)]
    {
        assert_at_most!(
            (spectrum.partial(hertz) - decibels(bessel.powi(2))).abs(),
            0.05,
            "{hertz} Hz"
        );
    }
}

#[test]
fn thirty_two_voices_sound_and_stealing_them_does_not_click() {
    let swell = shaped(&sine(261.0, 1.0), |t| (0.5 * TAU * (t / 0.04).min(0.5)).sin().powi(2));
    let script: Vec<_> = (0..48).map(|note| (0.02 * f64::from(note), On(40 + note, 1.0))).collect();
    let output = play(&mut sampler(&swell, &[("Voices", "32")]), &silence(3.5), &script);
    assert_at_most!(Spectrum::of(between(&output, 0.5, 1.1)).share(|hertz| hertz > 4000.0), -70.0);
    let spectrum = Spectrum::of(between(&output, 1.5, 3.5));
    let sounding =
        (40..88u8).filter(|&key| spectrum.partial(up(261.0, f64::from(key) - 60.0)) > -20.0);
    assert_eq!(sounding.collect::<Vec<_>>(), (56..88).collect::<Vec<_>>());
}

#[test]
fn each_capture_plays_at_once_in_a_bounce_and_the_same_at_any_block_size() {
    let pitches = [220.0, 330.0, 147.0, 262.0];
    let input: Vec<f32> =
        pitches.iter().flat_map(|&hertz| [tone(hertz, 0.3), silence(0.7)].concat()).collect();
    let takes = (0..4u8)
        .map(f64::from)
        .flat_map(|t| [(t, set("Capture", "On")), (t + 0.3, set("Capture", "Off"))]);
    let script: Vec<_> = takes.collect();
    let bounce = |block: usize| {
        let setup = Setup { offline: true, ..Setup::EFFECT };
        let mut host = start(setup, &[("Source", "Tone"), ("Pitch", "7")]);
        let script: Vec<_> =
            script.iter().map(|(t, action)| (frames(*t), action.clone())).collect();
        host.play(std::slice::from_ref(&input), &script, || block)[0].split_off(host.latency())
    };
    let output = bounce(256);
    for (take, hertz) in (0u8..).map(f64::from).zip(pitches) {
        assert_at_most!(
            Spectrum::of(between(&output, take + 0.32, take + 0.95)).impurity(&[up(hertz, 7.0)]),
            -60.0,
            "{hertz} Hz"
        );
    }
    for block in [37, 256, 4096] {
        assert!(output == bounce(block), "blocks of {block}");
    }
}

#[test]
fn a_capture_of_silence_keeps_the_tone_and_one_of_over_thirty_seconds_goes_on() {
    let mut host = crate::start(Setup { offline: true, ..Setup::EFFECT }, &[("Capture", "On")]);
    let input = [silence(1.0), sine(300.0, 30.0), sine(500.0, 1.0), silence(1.0)].concat();
    play(
        &mut host,
        &input,
        &[
            (32.0, set("Capture", "Off")),
            (32.2, set("Capture", "On")),
            (32.8, set("Capture", "Off")),
        ],
    );
    crate::adjust(&mut host, &[("Source", "Tone"), ("Position", "99"), ("Speed", "0")]);
    assert_at_most!(
        Spectrum::of(between(&play(&mut host, &silence(1.0), &[]), 0.2, 1.0)).cents_off(500.0),
        0.5
    );
}

#[test]
fn a_first_capture_of_the_full_length_plays_back_whole() {
    let sound = [sine(300.0, 0.7), tone(200.0, 28.0), sine(500.0, 1.0)].concat();
    let mut host = sampler(&sound, &[("Loop", "Off")]);
    let output = play(&mut host, &silence(29.7), &[(0.0, On(60, 1.0))]);
    assert_at_most!(residue(&output, &sound), -140.0);
}

#[test]
fn swapping_the_tone_under_a_held_key_does_not_click() {
    let swell =
        |hertz| shaped(&sine(hertz, 1.0), |t| (0.5 * TAU * (t / 0.04).min(0.5)).sin().powi(2));
    let mut host = sampler(&swell(200.0), &[]);
    let before = play(&mut host, &silence(0.7013), &[(0.0, On(64, 1.0))]);
    assert!(host.restore(&crate::captured(&swell(300.0))));
    let after = play(&mut host, &silence(0.7), &[]);
    assert_at_most!(Spectrum::of(between(&after, 0.1, 0.7)).cents_off(up(300.0, 4.0)), 0.5);
    assert_at_most!(Spectrum::of(&[before, after].concat()).share(|hertz| hertz > 3000.0), -70.0);
}
