//! The kinds of fault that users report against shifters, trackers and samplers. Those that
//! concern the window or files are among the editor's tests.

use crate::{adjust, captured, effect, play, play_channels, sampler, start};
use std::f64::consts::{PI, TAU};
use untangle_testkit::host::Action::{self, Choke, Midi, Off, On};
use untangle_testkit::host::{Setup, set};
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

const LATENCIES: [&str; 3] = ["Live", "Normal", "Bass"];

#[test]
fn changes_of_ratio_neither_click_nor_dip() {
    type Lane = fn(f64) -> f64;
    let lanes: [(&str, Lane); 3] = [
        ("steps", |t| [0.0, 7.0, -12.0, 0.0, -1.0, 12.0][(t * 4.0) as usize % 6]),
        ("ramps", |t| 12.0 * (TAU * t).sin()),
        ("wobble", |t| 0.2 * (TAU * 3.0 * t).sin()),
    ];
    for (name, lane) in lanes {
        for latency in LATENCIES {
            let script: Vec<_> = (0..3000)
                .map(|step| f64::from(step) / 1e3)
                .map(|t| (t, set("Pitch", lane(t))))
                .collect();
            let output = play(&mut effect(&[("Latency", latency)]), &sine(233.0, 3.0), &script);
            let output = between(&output, 0.1, 2.9);
            assert_at_most!(
                Spectrum::of(output).share(|hertz| hertz > 3000.0),
                -80.0,
                "{name}, {latency}"
            );
            assert_at_most!(swing(output, 0.01), 0.3, "{name}, {latency}");
        }
    }
}

#[test]
fn it_is_transparent_at_rest_and_again_at_the_next_note() {
    let chord = mixed(&tone(196.0, 1.0), 1.0, &tone(247.0, 1.0));
    for sound in [voice(1.0, |t| 30.0 + 15e3 * t * t, &[0.5]), noise(1.0, 1), chord] {
        for latency in LATENCIES {
            assert_at_most!(
                residue(&play(&mut effect(&[("Latency", latency)]), &sound, &[]), &sound),
                -140.0,
                "{latency}"
            );
            let input = [shaped(&tone(150.0, 1.0), |t| (-6.0 * t).exp()), sound.clone()].concat();
            let output = play(
                &mut effect(&[("Latency", latency), ("Pitch", "5")]),
                &input,
                &[(0.5, set("Pitch", 0))],
            );
            assert_at_most!(
                residue(between(&output, 1.01, 2.0), between(&input, 1.01, 2.0)),
                -140.0,
                "{latency}"
            );
        }
    }
}

#[test]
fn the_reported_latency_is_true() {
    for (latency, frames, lowest) in
        [("Live", 0, None), ("Normal", 720, Some(75.0)), ("Bass", 1680, Some(30.0))]
    {
        let impulse = sampled(0.2, |t| f64::from(t == 0.1));
        for settings in [
            [("Mix", "0"), ("Pitch", "7")],
            [("Mix", "50"), ("Pitch", "0")],
            [("Bypass", "On"), ("Pitch", "7")],
        ] {
            let mut host = effect(&[("Latency", latency), settings[0], settings[1]]);
            assert_eq!(host.latency(), frames);
            assert_at_most!(
                residue(&play(&mut host, &impulse, &[]), &impulse),
                -140.0,
                "{latency}, {settings:?}"
            );
        }
        for hertz in lowest.into_iter().flat_map(|lowest| [lowest, 2.3 * lowest, 440.0, 2000.0]) {
            let burst = [
                silence(0.1),
                shaped(&tone(hertz, 0.6), |t| (PI * t / 0.6).sin().powi(2)),
                silence(0.1),
            ]
            .concat();
            for pitch in ["-24", "-7", "1", "12", "24"] {
                let output =
                    play(&mut effect(&[("Latency", latency), ("Pitch", pitch)]), &burst, &[]);
                assert_at_most!(
                    (centre(&output) - centre(&burst)).abs(),
                    0.0015,
                    "{latency}, {hertz} Hz, {pitch} st"
                );
            }
        }
    }
}

#[test]
fn the_host_is_told_of_every_change_of_latency() {
    let mut host = effect(&[("Pitch", "4")]);
    assert_eq!((host.restarts, host.latency_changes), (0, 1), "loading needs no restart");
    for round in 0..60 {
        let output = host.play(
            &[tone(200.0, 0.02)],
            &[(round, set("Latency", LATENCIES[round * 2 % 3]))],
            || 64,
        );
        assert_eq!((host.latency(), host.restarts), ([0, 720, 1680][round * 2 % 3], round + 1));
        assert_eq!(host.latency_changes, round + 2);
        assert_at_most!(peak(&output[0]), 0.6);
    }
}

#[test]
fn a_captured_tone_outlives_resets_and_restarts() {
    let mut host = effect(&[("Capture", "On")]);
    play(
        &mut host,
        &tone(185.0, 0.6),
        &[(0.5, set("Capture", "Off")), (0.5, set("Source", "Tone"))],
    );
    for rate in [48e3, 48e3, 96e3] {
        host.restart(Setup { rate, ..Setup::EFFECT });
        host.reset();
        let output = play(&mut host, &silence(1.5), &[]);
        assert_at_most!(
            Spectrum::of(between(&output, 0.2, 1.5)).cents_off(185.0 * RATE / rate),
            0.2
        );
    }
}

#[test]
fn retune_finds_the_true_octave() {
    let weak = voice(1.5, |_| 110.0, &[0.01, 0.2, 0.05, 0.1]);
    let missing = voice(1.5, |_| 110.0, &[0.0, 0.1, 0.1, 0.1]);
    let odd = voice(1.5, |_| 110.0, &[0.1, 0.0, 0.15, 0.0, 0.05]);
    let leaps = |from: f64, to: f64| voice(1.5, |t| if t < 0.4 { from } else { to }, &saw(6));
    for (input, harmonic) in [
        (weak, 2.0),
        (missing, 3.0),
        (odd, 3.0),
        (leaps(110.0, 220.0), 1.0),
        (leaps(220.0, 110.0), 1.0),
    ] {
        let output = play(&mut effect(&[("MIDI Mode", "Retune")]), &input, &[(0.0, On(60, 1.0))]);
        let (spectrum, middle_c) = (Spectrum::of(between(&output, 0.5, 1.4)), up(440.0, -9.0));
        assert_at_most!(spectrum.impurity(&[middle_c]), -60.0);
        assert_at_most!(-spectrum.partial(harmonic * middle_c), 5.0);
    }
}

#[test]
fn bass_notes_are_in_tune_at_every_latency() {
    for hertz in [31.0, 41.0, 55.0] {
        for latency in LATENCIES {
            let output =
                play(&mut effect(&[("Latency", latency), ("Pitch", "7")]), &tone(hertz, 2.0), &[]);
            let spectrum = Spectrum::of(between(&output, 0.3, 1.9));
            assert_at_most!(spectrum.cents_off(up(hertz, 7.0)), 0.2, "{hertz} Hz, {latency}");
            assert_at_most!(spectrum.impurity(&[up(hertz, 7.0)]), -70.0, "{hertz} Hz, {latency}");
        }
    }
}

/// The time that blocks take is in the benchmark. Here is its usual cause: a tail of denormals.
#[test]
fn silence_after_a_note_is_exactly_silent() {
    let input = [shaped(&tone(3000.0, 2.0), |t| (-60.0 * t).exp()), silence(60.0)].concat();
    let output = play(&mut effect(&[("Pitch", "7"), ("Mix", "70")]), &input, &[]);
    assert_eq!(output.iter().position(|x| x.is_subnormal()), None);
    assert_eq!(peak(between(&output, 1.0, 62.0)), 0.0);
}

#[test]
fn the_stereo_image_is_kept() {
    let (sound, shifted) = (tone(196.0, 1.2), up(196.0, 7.0));
    let mut host = start(Setup { channels: 2, ..Setup::EFFECT }, &[("Pitch", "7")]);
    for (left, right) in [(1.0, 0.0), (0.0, 1.0), (1.0, -1.0)] {
        let output =
            play_channels(&mut host, &[shaped(&sound, |_| left), shaped(&sound, |_| right)], &[]);
        let along = mixed(&shaped(&output[0], |_| left), right as f32, &output[1]);
        assert_at_most!(Spectrum::of(between(&along, 0.2, 1.1)).impurity(&[shifted]), -80.0);
        assert_eq!(peak(&mixed(&shaped(&output[0], |_| right), -left as f32, &output[1])), 0.0);
    }
    // The delay between the channels is a part of the waveshape, and shrinks with the period.
    adjust(&mut host, &[("Pitch", "12")]);
    let output = play_channels(
        &mut host,
        &[sound.clone(), [&[0.0; 14], &sound[..sound.len() - 14]].concat()],
        &[],
    );
    assert_at_most!(residue(&output[1][10_007..40_007], &output[0][10_000..40_000]), -70.0);
}

#[test]
fn a_tone_keeps_its_pitch_and_its_length_at_any_rate() {
    let mut recorder = start(Setup { rate: 44_100.0, ..Setup::EFFECT }, &[("Capture", "On")]);
    recorder.play(&[tone_at(44_100.0, 220.0, 1.1)], &[(44_100, set("Capture", "Off"))], || 512);
    let state = recorder.save();
    for rate in [22_050.0, 48e3, 96e3, 192e3] {
        let mut host = start(Setup { rate, ..Setup::SAMPLER }, &[]);
        assert!(host.restore(&state));
        adjust(&mut host, &[("Source", "Tone"), ("Loop", "Off"), ("Pitch", "3")]);
        let output = play(&mut host, &silence(1.5 * rate / RATE), &[]);
        let spectrum = Spectrum::of(between(&output, 0.1 * rate / RATE, 0.9 * rate / RATE));
        assert_at_most!(spectrum.cents_off(up(220.0, 3.0) * RATE / rate), 0.2, "{rate} Hz");
        assert_at_most!(spectrum.impurity(&[up(220.0, 3.0) * RATE / rate]), -70.0, "{rate} Hz");
        assert_at_most!((centre(&output) * RATE / rate - 0.5).abs(), 0.01, "{rate} Hz");
    }
}

#[test]
fn the_size_of_blocks_changes_nothing() {
    let mut random = fastrand::Rng::with_seed(1);
    let action = |step: usize| match step % 4 {
        0 => On(random.u8(50..75), random.f64()),
        1 => Action::Move(random.usize(..4), random.f64()),
        2 => set("Formant", 100 * random.u8(..2)),
        _ => Off(random.bool().then_some(60)),
    };
    let script: Vec<_> = (0..300).map(|step| 317 * step).zip((0..).map(action)).collect();
    let input = [[tone(147.0, 0.8), noise(0.4, 1), tone(330.0, 0.8)].concat()];
    let whole = effect(&[]).play(&input, &script, || 4096);
    let mut size = || if random.bool() { random.usize(..4) } else { random.usize(..=4096) };
    assert!(effect(&[]).play(&input, &script, &mut size) == whole);
    assert!(effect(&[]).play(&input, &script, || 1) == whole);
}

#[test]
fn nothing_that_is_not_a_number_comes_out_or_lingers() {
    for settings in [
        &[][..],
        &[("Bypass", "On")],
        &[("Mix", "50")],
        &[("Capture", "On")],
        &[("Formant", "100")],
    ] {
        let mut input = tone(196.0, 2.5);
        for (frame, poison) in
            (20_000..).step_by(700).zip([f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e30, -1e9])
        {
            input[frame..frame + 3].fill(poison);
        }
        let mut host = effect(&[&[("Pitch", "12")], settings].concat());
        let output = play(
            &mut host,
            &input,
            &[
                (0.43, set("Freeze", "On")),
                (1.0, set("Freeze", "Off")),
                (1.0, set("Capture", "Off")),
            ],
        );
        assert_at_most!(peak(&output), 1.5, "{settings:?}");
        assert_at_most!(
            Spectrum::of(between(&output, 1.3, 2.4)).impurity(&[196.0]),
            -60.0,
            "{settings:?}"
        );
    }
}

#[test]
fn every_voice_ends() {
    let pedal = |down: u8| Midi([0xB0, 64, down]);
    let endings = [
        vec![Off(None)],
        vec![Choke(None)],
        vec![pedal(127), Midi([0xB0, 120, 0])],
        vec![Midi([0xB0, 123, 0])],
        vec![pedal(127), Midi([0xB0, 123, 0]), pedal(0)],
        vec![pedal(127), Off(None), On(60, 1.0), Off(Some(60)), pedal(0)],
        vec![pedal(127), Off(None), Midi([0xB0, 121, 0])],
        vec![set("MIDI Mode", "Off"), Off(Some(60)), Off(Some(67)), set("MIDI Mode", "Retune")],
        vec![set("Source", "Tone"), Off(Some(60)), set("Source", "Live"), Off(Some(67))],
        vec![set("Voices", 1), On(60, 1.0), Off(Some(60)), set("MPE", "On"), Midi([0x90, 67, 0])],
    ];
    for ending in endings {
        let mut script = vec![(0.1, On(60, 1.0)), (0.1, On(67, 1.0))];
        script.extend((0u8..).map(|step| 0.3 + 0.02 * f64::from(step)).zip(ending.clone()));
        let output = play(&mut effect(&[("Gate", "On")]), &tone(200.0, 0.8), &script);
        assert!(peak(between(&output, 0.2, 0.3)) > 0.1);
        assert_eq!(peak(between(&output, 0.6, 0.8)), 0.0, "{ending:?}");
    }
}

#[test]
fn retune_with_no_midi_passes_the_input() {
    let input = tone(207.0, 0.5);
    assert_at_most!(
        residue(&play(&mut effect(&[("MIDI Mode", "Retune")]), &input, &[]), &input),
        -140.0
    );
}

#[test]
fn a_restored_tone_plays_at_once_with_no_editor_and_no_file() {
    let mut host = effect(&[]);
    assert!(host.restore(&captured(&tone(330.0, 0.5))));
    let output = play(&mut host, &silence(0.3), &[(0.0, On(60, 1.0))]);
    assert_at_most!(residue(&output, &tone(330.0, 0.3)), -140.0);
}

#[test]
fn awkward_loops_are_seamless() {
    for (start, end) in [
        ("40", "41"),
        ("50", "50"),
        ("90", "100"),
        ("80", "20"),
        ("0", "100"),
        ("100", "100"),
        ("0", "0"),
    ] {
        for (key, curve) in [(96, "Zig-zag"), (60, "Zig-zag"), (43, "Sine")] {
            let mut host = sampler(
                &sine(217.0, 0.5),
                &[("Loop", curve), ("Loop Start", start), ("Loop End", end)],
            );
            let output = play(&mut host, &silence(2.5), &[(0.0, On(key, 1.0))]);
            let output = between(&output, 0.1, 2.5);
            let case = format!("{start} to {end} %, key {key}");
            assert_at_most!(
                Spectrum::of(output).impurity(&[up(217.0, f64::from(key) - 60.0)]),
                -60.0,
                "{case}"
            );
            assert_at_most!(swing(output, 0.02), 0.3, "{case}");
        }
    }
}
