use crate::tone_of;
use untangle_engine::Tone;
use untangle_testkit::{RATE, assert_at_most, signal::*};

fn track(signal: &[f32]) -> Tone {
    tone_of(&[signal], RATE)
}

/// The worst error in cents between two times. An unpitched mark counts as an octave.
fn worst_cents(tone: &Tone, from: f64, to: f64, hertz: f64) -> f64 {
    let marks = (frames(from)..frames(to)).step_by(64).map(|frame| tone.mark(frame as i64));
    let error = |period: f32| 1200.0 * (RATE / f64::from(period) / hertz).log2().abs();
    marks
        .map(|mark| if mark.is_pitched() { error(mark.period) } else { 1200.0 })
        .fold(0.0, f64::max)
}

#[test]
fn every_pitch_in_the_range_is_found_whatever_the_harmonics_and_the_level() {
    type Balance = fn(f64) -> f64;
    let balances: [(&str, Balance); 6] = [
        ("sine", |k| f64::from(k == 1.0)),
        ("saw", |k| 1.0 / k),
        ("pulse", |_| 0.1),
        ("odd only", |k| k % 2.0 / k),
        ("no fundamental", |k| f64::from(k > 1.0) / k),
        ("strong second", |k| if k == 2.0 { 1.0 } else { 0.15 / k }),
    ];
    for hertz in (0..=40).map(|step| 30.0 * 140f64.powf(f64::from(step) / 40.0)) {
        for (index, (name, balance)) in balances.into_iter().enumerate() {
            // The tracker listens below 4.5 kHz, and needs two harmonics there to imply a third.
            if index >= 4 && hertz > 1400.0 {
                continue;
            }
            // A faint tone that stands on a multiple of the mains is hum.
            let gain =
                if index % 2 == 0 || (hertz / 150.0 - 1.0).abs() < 0.01 { 0.2 } else { 1e-4 };
            let amplitudes: Vec<f64> =
                (1..=(9000.0 / hertz).min(40.0) as u8).map(|k| gain * balance(k.into())).collect();
            assert_at_most!(
                worst_cents(&track(&voice(0.4, |_| hertz, &amplitudes)), 0.15, 0.38, hertz),
                0.1,
                "{name} at {hertz:.1} Hz"
            );
        }
    }
}

#[test]
fn a_bright_high_note_keeps_its_octave_wherever_it_falls_between_lags() {
    for hertz in (0..60).map(|step| 1500.0 + 20.0 * f64::from(step)) {
        let pulse = voice(0.4, |_| hertz, &[0.03; 7]);
        assert_at_most!(worst_cents(&track(&pulse), 0.08, 0.38, hertz), 0.1, "{hertz} Hz");
    }
}

#[test]
fn the_ends_of_the_range_are_tracked_at_every_rate() {
    for rate in [16e3, 22_050.0, 32e3, 44_100.0, 48e3, 88_200.0, 192e3] {
        for hertz in [30.0, 3700.0, 3951.0, 4186.0] {
            let note = voice(0.4 * rate / RATE, |_| hertz * RATE / rate, &[0.3]);
            let mark = tone_of(&[note], rate).mark((0.3 * rate) as i64);
            let error = (rate / f64::from(mark.period) / hertz - 1.0).abs();
            assert!(mark.is_pitched() && error < 1e-4, "{hertz} Hz at {rate}: {mark:?}");
        }
    }
}

#[test]
fn rumble_does_not_hide_a_pitch() {
    let input = mixed(&tone(110.0, 1.0), 1.0, &sine(7.0, 1.0));
    assert_at_most!(worst_cents(&track(&input), 0.15, 0.95, 110.0), 15.0);
}

#[test]
fn noise_and_an_offset_do_not_hide_a_pitch() {
    for hertz in [55.0, 196.0, 880.0] {
        let noisy =
            mixed(&mixed(&tone(hertz, 1.0), 0.5, &noise(1.0, 1)), 1.0, &sampled(1.0, |_| 0.3));
        assert_at_most!(worst_cents(&track(&noisy), 0.15, 0.95, hertz), 15.0, "{hertz} Hz");
    }
}

#[test]
fn noise_and_silence_are_unpitched() {
    for signal in [noise(2.0, 3), silence(2.0), sampled(2.0, |_| 0.5)] {
        let tone = track(&signal);
        assert_eq!(tone.marks()[40..].iter().filter(|mark| mark.is_pitched()).count(), 0);
    }
}

#[test]
fn a_note_keeps_its_octave_as_its_odd_harmonics_fade() {
    let odd = shaped(&voice(1.5, |_| 110.0, &[0.2, 0.0, 0.1]), |t| (-5.0 * t).exp());
    let note = mixed(&odd, 1.0, &voice(1.5, |_| 220.0, &[0.2, 0.1]));
    assert_at_most!(worst_cents(&track(&note), 0.1, 1.45, 110.0), 1.0);
}

#[test]
fn a_real_octave_leap_is_followed_within_forty_milliseconds() {
    let tone =
        track(&voice(1.5, |t| if (0.5..1.0).contains(&t) { 294.0 } else { 147.0 }, &saw(10)));
    assert_at_most!(worst_cents(&tone, 0.54, 0.97, 294.0), 1.0);
    assert_at_most!(worst_cents(&tone, 1.04, 1.45, 147.0), 1.0);
}

#[test]
fn onsets_are_found_at_attacks_and_not_at_the_pulses_of_a_low_note() {
    let pluck = |hertz| shaped(&voice(0.5, |_| hertz, &[0.01; 60]), |t| (-6.0 * t).exp());
    let tone = track(&[silence(0.25), pluck(31.0), pluck(41.0), pluck(110.0)].concat());
    let onsets: Vec<f64> = tone.onsets().map(|frame| frame as f64 / RATE).collect();
    assert_eq!(onsets.len(), 3, "{onsets:?}");
    onsets
        .iter()
        .zip([0.25, 0.75, 1.25])
        .for_each(|(onset, wanted)| assert_at_most!((onset - wanted).abs(), 0.0003));
}
