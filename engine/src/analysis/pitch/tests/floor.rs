use crate::analysis::pitch::floor::NoiseFloor;
use crate::analysis::pitch::hum::Periodicity;
use crate::tape::Presence;
use crate::tape::Presence::*;

/// Pitches in hertz.
const HUM: Option<f32> = Some(50.0);
const BASS: Option<f32> = Some(73.4);
const FLUTE: Option<f32> = Some(500.0);

/// Seconds, the decibels at their start and their end, and a pitch.
type Stretch = (f32, [f32; 2], Option<f32>);

fn steady(seconds: f32, decibels: f32, period: Option<f32>) -> Stretch {
    (seconds, [decibels; 2], period)
}

/// What the sound is taken for at the end of the last stretch.
fn presence(stretches: &[Stretch]) -> Presence {
    let (mut floor, mut found) = (NoiseFloor::default(), Background);
    for &(seconds, [from, to], period) in stretches {
        let hops = (seconds * 375.0) as u16;
        for hop in 0..hops {
            let decibels = from + (to - from) * f32::from(hop) / f32::from(hops);
            found = floor
                .push(
                    10f32.powf(decibels / 10.0),
                    period.map(|hertz| Periodicity { hertz, mismatch: 0.01 }),
                )
                .1;
        }
    }
    found
}

#[test]
fn hum_is_never_a_note() {
    let (hum, note) = (steady(1.0, -55.0, HUM), steady(1.0, -20.0, BASS));
    for hertz in [49.9, 50.1, 60.0, 100.0, 120.2] {
        for seconds in [0.03, 0.3, 3.0] {
            assert_eq!(presence(&[steady(seconds, -45.0, Some(hertz))]), Background, "{hertz} Hz");
        }
    }
    assert_eq!(presence(&[hum, note]), Note);
    assert_eq!(presence(&[hum, note, steady(0.05, -55.0, HUM)]), Background);
    assert_eq!(presence(&[note, hum]), Background, "the take began with the note");
    assert_eq!(presence(&[hum, note, steady(60.0, -55.0, HUM)]), Background, "a long rest");
}

#[test]
fn a_steady_noise_counts_until_a_far_louder_note_shows_it_up() {
    let noise = steady(1.0, -42.0, None);
    assert_eq!(presence(&[noise]), Provisional);
    assert_eq!(presence(&[noise, steady(1.0, -32.0, BASS), noise]), Provisional);
    assert_eq!(presence(&[noise, steady(1.0, -15.0, BASS), noise]), Background);
}

#[test]
fn a_quiet_player_counts() {
    let (hiss, loud) = (steady(1.0, -85.0, None), steady(1.0, -15.0, BASS));
    for (name, stretches) in [
        ("over hiss", &[hiss, steady(5.0, -65.0, BASS)][..]),
        ("after a loud note", &[hiss, loud, steady(3.0, -60.0, BASS)]),
        ("after a loud note, with no noise at all", &[loud, steady(3.0, -50.0, BASS)]),
        ("on an earlier clip's floor", &[steady(1.0, -55.0, HUM), loud, steady(1.0, -55.0, BASS)]),
        ("at the pitch of hum, out of the room", &[hiss, steady(1.0, -50.0, HUM)]),
        ("too high for hum", &[loud, steady(3.0, -60.0, FLUTE)]),
        ("dying away", &[(6.0, [-15.0, -60.0], BASS)]),
        ("dying, then sustained", &[(1.0, [-15.0, -45.0], BASS), steady(2.0, -45.0, BASS)]),
        ("a quiet string", &[loud, (2.0, [-45.0, -52.0], Some(49.0))]),
        ("too loud for a room", &[steady(1.0, -3.0, HUM), steady(2.0, -26.0, BASS)]),
    ] {
        assert!(presence(stretches) >= Sound, "{name}");
    }
}

#[test]
fn a_soft_syllable_that_passes_the_pitch_of_hum_counts() {
    let (vowel, breath) = (steady(0.3, -22.0, Some(220.0)), steady(0.2, -38.0, None));
    for hertz in [100.0, 120.0, 150.0, 180.0] {
        assert_eq!(
            presence(&[vowel, breath, steady(0.05, -36.0, Some(hertz))]),
            Sound,
            "{hertz} Hz"
        );
    }
}

#[test]
fn hum_that_is_lower_than_speech_is_known_at_once_between_two_syllables() {
    let (vowel, breath) = (steady(0.3, -22.0, Some(220.0)), steady(0.2, -48.0, None));
    for hertz in [50.0, 60.0] {
        assert_eq!(presence(&[vowel, breath, steady(0.05, -48.0, Some(hertz))]), Background);
    }
}

#[test]
fn the_floor_follows_the_amplifier() {
    let (hum, note) = (|seconds, level| steady(seconds, level, HUM), steady(1.0, -12.0, BASS));
    let quiet = steady(0.3, -52.0, BASS);
    assert_eq!(presence(&[hum(1.0, -50.0), note, hum(1.0, -70.0), quiet]), Note, "turned down");
    assert_eq!(
        presence(&[hum(1.0, -60.0), note, hum(30.0, -45.0), note, hum(1.0, -45.0)]),
        Background
    );
}

#[test]
fn digital_silence_is_no_floor_and_does_not_end_one() {
    let (hum, note) = (steady(1.0, -55.0, HUM), steady(1.0, -20.0, BASS));
    let gap = steady(1.0, -200.0, None);
    assert_eq!(presence(&[gap, hum, note, hum]), Background);
    assert_eq!(presence(&[hum, note, gap, steady(0.1, -55.0, HUM)]), Background);
}

#[test]
fn quiet_noise_is_suspect_from_the_start() {
    assert_eq!(presence(&[steady(0.1, -60.0, None)]), Faint);
    assert_eq!(presence(&[steady(0.1, -30.0, None)]), Sound);
}
