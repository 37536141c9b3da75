//! Tests the paper's applications, with the commands that `docs/command-line.md` gives for them.

use crate::{TestDir, words};
use std::f64::consts::TAU;
use untangle_testkit::{RATE, assert_at_most, measure::*, signal::*};

/// Synthesises a plucked string, whose upper harmonics decay fastest.
fn string(hertz: f64, seconds: f64) -> Vec<f32> {
    sampled(seconds, |t| {
        (1..9)
            .map(f64::from)
            .map(|k| 0.3 / k * (TAU * k * hertz * t).sin() * (-0.5 * k * t).exp())
            .sum()
    })
}

#[test]
fn a_time_expanded_bat_call_is_heard_at_its_true_length() {
    // At the 38.4 kHz in its header, the call sweeps from about 3.8 to 2.6 kHz in 0.16 s. It is
    // time-expanded, so the real call is ten times as fast.
    let call =
        shaped(&voice(0.125, |t| 4800.0 - 12_800.0 * t, &[0.5]), |t| (4.0 * TAU * t).sin().powi(2));
    let dir = TestDir::new();
    dir.write("in.wav", 38_400, &[&[silence(0.5), call, silence(0.375)].concat()]);
    let guano = b"guan\x1a\0\0\0GUANO|Version: 1.0\nTE: 10\n";
    dir.put("bat.wav", [&dir.bytes("in.wav")[..], guano].concat());
    for input in ["bat.wav", "in.wav --input-rate 384000"] {
        let output = dir.render(&format!("shift {input} out.wav --ratio 0.1 --rate 48000"));
        assert_eq!((dir.read("out.wav").0, output.len()), (48_000, 6000));
        assert_at_most!((centre(&output) - 0.5625 / 8.0).abs(), 0.0002);
        assert_at_most!((Spectrum::of(&output).centroid() / 3200.0 - 1.0).abs(), 0.02);
        assert_at_most!((peak(&output) - 0.5).abs(), 0.03);
    }
}

#[test]
fn infrasound_is_raised_into_hearing() {
    let dir = TestDir::new();
    dir.write("in.wav", 200, &[&tone_at(200.0, 7.0, 10.0)]);
    let output = dir.render("shift in.wav out.wav --ratio 40 --rate 48000");
    assert_eq!(output.len(), frames(10.0));
    assert_at_most!(Spectrum::of(between(&output, 2.0, 8.0)).impurity(&[280.0]), -50.0);
}

#[test]
fn stretching_noise_narrows_its_peaks_by_the_factor() {
    let dir = TestDir::with(&noise(2.0, 1));
    for factor in [4.0, 16.0] {
        let spectrum = Spectrum::of(
            &dir.render(&format!("shift in.wav out.wav --frequency 400 --speed {}", 1.0 / factor)),
        );
        // Each peak has the spectrum of the leap kernel. For the S-curve kernel, integrating that
        // gives −2.19 dB of the power within a quarter of the spacing, and −0.36 dB within a half.
        let within = |width: f64| {
            spectrum.share(|hertz| (hertz / 400.0 - (hertz / 400.0).round()).abs() < width / factor)
        };
        assert_at_most!((within(0.25) + 2.19).abs(), 0.3, "factor {factor}");
        assert_at_most!((within(0.5) + 0.36).abs(), 0.06, "factor {factor}");
    }
}

#[test]
fn a_loop_keeps_the_attack_and_repeats_without_a_seam() {
    let sound = string(233.3, 2.0);
    let dir = TestDir::with(&sound);
    for (options, entry, cycle) in
        [("--start 0.5 --end 1", 0.5, 1.0), ("--start 1 --end 0.5 --curve sine", 0.75, 0.25 * TAU)]
    {
        let output = dir.render(&format!("loop in.wav out.wav --sfz {options}"));
        let smpl = words(&dir.chunk("out.wav", b"smpl").unwrap());
        let key = smpl[3] as f64 + smpl[4] as f64 / 2f64.powi(32);
        let first = smpl[11];
        let last = smpl[12];
        assert_at_most!((key - 69.0 - 12.0 * (233.3f64 / 440.0).log2()).abs(), 0.002);
        assert_eq!((first, last + 1), (frames(entry), output.len()));
        assert!(output[..first] == sound[..first]);
        let periods = (last + 1 - first) as f64 * 233.3 / RATE;
        assert_at_most!((periods - periods.round()).abs(), 0.01);
        assert_at_most!((periods - 233.3 * cycle).abs(), 0.51);

        let played = [&output[..], &output[first..]].concat();
        for joint in [first, last] {
            assert_at_most!(
                Spectrum::of(&played[joint - 2400..joint + 2400]).share(|hertz| hertz > 2500.0),
                -85.0,
                "{options}"
            );
        }
        let sfz = String::from_utf8(dir.bytes("out.sfz")).unwrap();
        assert!(sfz.contains(&format!("pitch_keycenter=58\ntune=-2\nloop_mode=loop_continuous\nloop_start={first}\nloop_end={last}\n")), "{sfz}");
    }
    // A stored loop is read back, and used when no ends are given.
    assert!(dir.run("analyze out.wav").contains("Stored loop frames 36000 to"));
    dir.run("loop out.wav again.wav");
    assert_eq!(words(&dir.chunk("again.wav", b"smpl").unwrap())[11], 36_000);
}

#[test]
fn with_no_ends_given_the_loop_is_in_the_steady_part() {
    let dir = TestDir::with(&shaped(&tone(196.0, 3.0), |t| {
        (t / 0.5).min(1.0) * (-4.0 * (t - 2.0).max(0.0)).exp()
    }));
    let output = dir.render("loop in.wav out.wav");
    let cycle = &output[words(&dir.chunk("out.wav", b"smpl").unwrap())[11]..];
    assert!(cycle.len() > frames(0.5));
    assert_at_most!(swing(cycle, 0.02), 0.3);
}

#[test]
fn packing_shrinks_the_file_and_unpacking_restores_the_sound() {
    let sound = mixed(&string(147.3, 3.0), 1.0, &shaped(&noise(3.0, 1), |t| (-t / 0.002).exp()));
    let dir = TestDir::with(&sound);
    for (factor, smaller, error) in
        [(2, 1.8, -50.0), (5, 4.0, -45.0), (10, 8.0, -40.0), (25, 18.0, -30.0), (50, 30.0, -20.0)]
    {
        dir.run(&format!("pack in.wav small.wav -f --factor {factor}"));
        assert_at_most!(
            smaller,
            dir.bytes("in.wav").len() as f64 / dir.bytes("small.wav").len() as f64,
            "factor {factor}"
        );
        let packed = dir.read("small.wav").1.remove(0);
        let output = dir.render("unpack small.wav out.wav");
        assert_at_most!(Spectrum::of(&packed).cents_off(147.3), 5.0, "factor {factor}");
        assert_at_most!(residue(&output, &sound), error, "factor {factor}");
        assert!(output[..600] == sound[..600], "the attack must be kept");
    }
}

#[test]
fn packing_follows_vibrato_and_adapts_to_a_busy_stretch() {
    let error = |sound: &[f32], options: &str| {
        let dir = TestDir::with(sound);
        dir.run(&format!("pack in.wav small.wav {options}"));
        (
            residue(&dir.render("unpack small.wav out.wav"), sound),
            dir.bytes("small.wav").len() as f64,
        )
    };
    assert_at_most!(
        error(&voice(2.0, |t| up(220.0, 0.5 * (TAU * 5.0 * t).sin()), &saw(8)), "--factor 10").0,
        -25.0
    );
    let flutter = shaped(&tone(220.0, 3.0), |t| {
        1.0 + 0.5 * (TAU * 18.0 * t).sin() * (-((t - 1.5) / 0.25).powi(2)).exp()
    });
    let even = error(&flutter, "--factor 10");
    let adaptive = error(&flutter, "--factor 10 --adaptive");
    assert_at_most!(adaptive.0, even.0 - 6.0);
    // With the pitch given, neither file stores a pitch table, which would add 5 % to its size.
    let [even, adaptive] = ["", "--adaptive"]
        .map(|way| error(&flutter, format!("--factor 10 --frequency 220 {way}").trim()).1);
    assert_at_most!((adaptive / even - 1.0).abs(), 0.03);
}

/// The fixture was written by version 1 of the packed format, and must never be regenerated.
#[test]
fn the_first_packed_format_still_unpacks() {
    let dir = TestDir::new();
    dir.put("small.wav", include_bytes!("../fixtures/packed-1.wav"));
    assert_at_most!(residue(&dir.render("unpack small.wav out.wav"), &string(440.0, 0.25)), -45.0);
}

#[test]
fn a_wavetable_holds_the_rings_in_phase_and_band_limited() {
    let dir = TestDir::with(&string(1234.5, 1.0));
    let table = dir.render("wavetable in.wav out.wav --frames 10");
    assert_eq!((table.len(), dir.chunk("out.wav", b"smpl")), (10 * 2048, None));
    assert!(dir.chunk("out.wav", b"clm ").unwrap().starts_with(b"<!>2048 "));
    assert_eq!(words(&dir.chunk("out.wav", b"srge").unwrap()), [1, 2048]);
    for (index, cycle) in (0u8..).zip(table.chunks(2048)) {
        let t = 0.05 + 0.1 * f64::from(index);
        let ring = |point: u16| {
            (1..9)
                .map(f64::from)
                .map(|k| (TAU * k * f64::from(point) / 2048.0).sin() * (-0.5 * k * t).exp() / k)
                .sum::<f64>() as f32
        };
        let wanted: Vec<f32> = (0..2048).map(ring).collect();
        assert_at_most!(
            residue(cycle, &shaped(&wanted, |_| peak(cycle) / peak(&wanted))),
            -38.0,
            "cycle {index}"
        );
        assert_at_most!(
            Spectrum::of(&cycle.repeat(8)).share(|hertz| hertz > 21.0 * RATE / 2048.0),
            -120.0
        );
    }
}

#[test]
fn a_song_is_played_in_tune_and_in_time() {
    let dir = TestDir::with(&tone(146.0, 0.5));
    // A4 for one beat at 120 bpm, then E4 for two beats at 60 bpm. The second note ends with a
    // note-on of velocity 0.
    let track = b"\x00\x90\x45\x7f\x60\x80\x45\x00\x00\xff\x51\x03\x0f\x42\x40\x00\x90\x40\x7f\x81\x40\x40\x00\x00\xff\x2f\x00";
    dir.put("song.mid", [&b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x1b"[..], track].concat());
    let output = dir.render("play in.wav song.mid out.wav");
    assert_at_most!(Spectrum::of(between(&output, 0.05, 0.5)).cents_off(440.0), 0.2);
    assert_at_most!(Spectrum::of(between(&output, 0.6, 2.5)).impurity(&[up(440.0, -5.0)]), -60.0);
    assert!(peak(between(&output, 2.45, 2.5)) > 0.3 && peak(&output[frames(2.58)..]) < 1e-4);
    let longer = dir.render("play in.wav song.mid out.wav --root A4 --set release=1s");
    assert_at_most!(Spectrum::of(between(&longer, 0.05, 0.5)).cents_off(146.0), 0.2);
    assert!(longer.len() > frames(3.5));
}
