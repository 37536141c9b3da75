//! Freeze, pressed together with a strum or a note.

use crate::{hertz, perform};
use untangle_engine::{Event, Setting::*};
use untangle_testkit::{assert_at_most, measure::*, signal::*};

#[test]
fn a_freeze_on_the_strum_holds_the_new_chord() {
    let input =
        [shaped(&chord(&[48, 55, 64], 0.6), |t| (-2.0 * t).exp()), chord(&[50, 57, 66], 1.2)]
            .concat();
    let softly = shaped(&input, |t| if t < 0.6 { 1.0 } else { (0.3 + (t - 0.6) / 0.06).min(1.0) });
    for (input, late) in
        [-0.02, 0.005, 0.04].into_iter().flat_map(|late| [(&input, late), (&softly, late)])
    {
        let output = perform(input, &[], &[(0.6 + late, Event::Set(Freeze, 1.0))]);
        let spectrum = Spectrum::of(between(&output, 1.0, 1.8));
        assert_at_most!(spectrum.partial(hertz(64)) - spectrum.partial(hertz(66)), -20.0, "{late}");
    }
}

#[test]
fn a_freeze_on_the_strum_holds_that_chord_while_the_player_strums_on() {
    let strum = |keys: &[u8], seconds| shaped(&chord(keys, seconds), |t| (-5.0 * t).exp());
    for gap in [0.19, 0.25, 0.31] {
        let others = strum(&[48, 55, 64], gap).repeat(8);
        let input =
            [strum(&[48, 55, 64], 0.3).repeat(2), strum(&[50, 57, 66], gap), others].concat();
        for late in [-0.02, 0.02] {
            let output = perform(&input, &[], &[(0.6 + late, Event::Set(Freeze, 1.0))]);
            let spectrum = Spectrum::of(between(&output, 1.5, 2.2));
            let other = spectrum.partial(hertz(64)) - spectrum.partial(hertz(66));
            assert_at_most!(other, -20.0, "{gap} {late}");
        }
    }
}

#[test]
fn a_freeze_on_a_soft_pluck_among_ringing_strings_holds_that_string_and_not_the_next() {
    let plucked = |start: f64, key: u8| {
        let string = shaped(&voice(2.0, |_| hertz(key), &saw(12)), |t| 0.25 * (-t).exp());
        [silence(start), string].concat()[..frames(2.0)].to_vec()
    };
    let ringing = [57, 61, 64].map(|key| voice(2.0, |_| hertz(key), &saw(9)));
    let ringing = ringing.iter().fold(silence(2.0), |sum, string| mixed(&sum, 0.25, string));
    let input = mixed(&mixed(&ringing, 1.0, &plucked(0.6, 66)), 1.0, &plucked(0.85, 70));
    let wanted = Spectrum::of(between(&input, 0.62, 0.84)).partial(hertz(66));
    for late in [-0.02, 0.01, 0.04] {
        let output = perform(&input, &[], &[(0.6 + late, Event::Set(Freeze, 1.0))]);
        let spectrum = Spectrum::of(between(&output, 1.3, 2.0));
        assert_at_most!((spectrum.partial(hertz(66)) - wanted).abs(), 3.0, "{late}");
        assert_at_most!(spectrum.partial(hertz(70)) - wanted, -10.0, "{late}");
    }
}

#[test]
fn a_freeze_on_the_next_note_of_a_plucked_line_holds_that_note() {
    let pluck = |key, seconds| shaped(&voice(seconds, |_| hertz(key), &saw(12)), |t| (-t).exp());
    let input = [pluck(45, 0.6), pluck(50, 1.2)].concat();
    for late in [-0.02, 0.005] {
        let output = perform(&input, &[], &[(0.6 + late, Event::Set(Freeze, 1.0))]);
        assert_at_most!(
            Spectrum::of(between(&output, 1.0, 1.8)).cents_off(hertz(50)),
            5.0,
            "{late}"
        );
    }
}

/// A dull line whose notes hardly decay, and run into each other as a bass player's do.
fn legato_line(keys: &[u8], seconds: f64) -> Vec<f32> {
    let hertz = |t: f64| hertz(keys[((t / seconds) as usize).min(keys.len() - 1)]);
    shaped(&voice(2.0, hertz, &[0.3, 0.15, 0.04]), |t| (-0.3 * t).exp())
}

#[test]
fn a_freeze_on_a_note_of_a_legato_line_holds_that_note_while_the_line_goes_on() {
    for keys in [[33, 36, 38, 40, 43, 45], [60, 62, 64, 67, 69, 72]] {
        for (seconds, late) in [(0.3, -0.02), (0.3, 0.01), (0.16, 0.0), (0.16, 0.035), (0.11, 0.02)]
        {
            let press = [(3.0 * seconds + late, Event::Set(Freeze, 1.0))];
            let output = perform(&legato_line(&keys, seconds), &[], &press);
            let held = Spectrum::of(between(&output, 1.3, 2.0));
            assert_at_most!(held.cents_off(hertz(keys[3])), 10.0, "{keys:?} {seconds} {late}");
        }
    }
}

#[test]
fn automation_at_the_end_of_a_sustained_note_holds_that_note_and_a_later_press_the_next() {
    for key in (28..88).step_by(5) {
        let input = [tone(hertz(key), 0.6), tone(hertz(key + 5), 1.0)].concat();
        for (late, wanted) in [(-0.02, key), (0.0, key), (0.04, key + 5)] {
            let output = perform(&input, &[], &[(0.6 + late, Event::Set(Freeze, 1.0))]);
            let held = Spectrum::of(between(&output, 1.0, 1.6));
            assert_at_most!(held.cents_off(hertz(wanted)), 10.0, "{key} {late}");
        }
    }
}

#[test]
fn a_freeze_on_the_first_note_over_a_level_hum_holds_that_note_and_not_its_attack() {
    let note = shaped(&tone(220.0, 1.0), |t| (t / 0.03).min(1.0));
    for hum in [0.001, 0.01] {
        let input = mixed(&[silence(0.6), note.clone()].concat(), hum, &sine(100.0, 1.6));
        for late in [0.002, 0.006, 0.012] {
            let output = perform(&input, &[], &[(0.6 + late, Event::Set(Freeze, 1.0))]);
            let error = level(between(&output, 1.1, 1.6)) - level(&note);
            assert_at_most!(error.abs(), 1.0, "{hum} {late}");
        }
    }
}

#[test]
fn a_freeze_just_before_a_final_consonant_holds_the_vowel() {
    let vowel = shaped(&tone(220.0, 0.6), |t| 0.7 + 0.5 * t);
    let consonant = shaped(&noise(0.1, 1), |t| 0.5 * (-30.0 * t).exp());
    let input = [vowel, consonant, silence(0.3), tone(330.0, 1.0)].concat();
    for early in [0.005, 0.02, 0.035] {
        let output = perform(&input, &[], &[(0.6 - early, Event::Set(Freeze, 1.0))]);
        let held = Spectrum::of(between(&output, 1.4, 2.0));
        assert_at_most!(held.impurity(&[220.0]), -30.0, "{early}");
    }
}

#[test]
fn a_freeze_at_the_very_end_of_a_note_holds_it_without_a_gap() {
    for sound in [tone(220.0, 0.6), tone(55.0, 0.6), chord(&[48, 55, 64], 0.6)] {
        let input = [&sound, &silence(0.6)[..]].concat();
        for early in [0.0, 0.01, 0.02] {
            let output = perform(&input, &[], &[(0.6 - early, Event::Set(Freeze, 1.0))]);
            let levels = between(&output, 0.5, 1.1).chunks_exact(frames(0.02)).map(level);
            assert_at_most!(level(&sound) - levels.fold(0.0, f64::min), 4.0, "{early}");
        }
    }
}

#[test]
fn a_freeze_on_a_dull_note_under_a_ringing_chord_has_that_note() {
    let note = voice(1.2, |_| hertz(66), &[0.07, 0.014]);
    let note = shaped(&note, |t| (t / 0.01).min(1.0) * (-t).exp());
    let ringing = shaped(&chord(&[48, 52, 57], 1.8), |t| (-0.5 * t).exp());
    let input = mixed(&ringing, 1.0, &[silence(0.6), note].concat());
    let wanted = Spectrum::of(between(&input, 0.7, 1.1)).partial(hertz(66));
    for late in [-0.02, 0.01, 0.035] {
        let output = perform(&input, &[], &[(0.6 + late, Event::Set(Freeze, 1.0))]);
        let held = Spectrum::of(between(&output, 1.2, 1.8)).partial(hertz(66));
        assert_at_most!((held - wanted).abs(), 3.0, "{late}");
    }
}

#[test]
fn a_freeze_on_a_stab_holds_it_at_its_level_although_it_is_damped_at_once() {
    let stab = |keys: &[u8]| shaped(&chord(keys, 0.6), |t| (60.0 * (0.15 - t)).exp().min(1.0));
    let input = [stab(&[48, 55, 64]), stab(&[50, 57, 66]), chord(&[48, 55, 64], 1.2)].concat();
    let in_silence = [&silence(0.6), &input[frames(0.6)..]].concat();
    for (input, late) in
        [(&input, 0.01), (&in_silence, 0.01), (&in_silence, -0.02), (&in_silence, -0.5)]
    {
        let output = perform(input, &[], &[(0.6 + late, Event::Set(Freeze, 1.0))]);
        let held = between(&output, 1.7, 2.4);
        assert_at_most!((level(held) - level(between(input, 0.62, 0.74))).abs(), 3.0, "{late}");
        let spectrum = Spectrum::of(held);
        assert_at_most!(spectrum.partial(hertz(64)) - spectrum.partial(hertz(66)), -20.0, "{late}");
    }
}

#[test]
fn a_freeze_on_a_consonant_waits_for_the_note() {
    let consonant = shaped(&noise(0.12, 1), |_| 0.3);
    let input = [silence(0.6), consonant, silence(0.05), tone(220.0, 1.0)].concat();
    let output = perform(&input, &[], &[(0.645, Event::Set(Freeze, 1.0))]);
    assert_at_most!(Spectrum::of(between(&output, 1.2, 1.7)).impurity(&[220.0]), -30.0);
}

#[test]
fn a_soft_chord_that_was_frozen_as_it_was_struck_outlasts_a_loud_one() {
    let softly = |keys: &[u8]| shaped(&chord(keys, 0.9), |t| 0.1 * (-t).exp());
    let input =
        [softly(&[48, 55, 64]), softly(&[50, 57, 66]), shaped(&chord(&[48, 55, 64], 1.5), |_| 2.0)]
            .concat();
    let output = perform(&input, &[], &[(0.92, Event::Set(Freeze, 1.0))]);
    let spectrum = Spectrum::of(between(&output, 2.7, 3.3));
    assert_at_most!(spectrum.partial(hertz(64)) - spectrum.partial(hertz(66)), -20.0);
}

#[test]
fn a_freeze_has_every_string_of_a_slow_strum() {
    for (gap, pressed) in [(0.05, 0.0), (0.05, 0.31), (0.1, 0.31)] {
        let mut input = silence(2.0);
        for (key, index) in [48, 52, 55, 59, 62].into_iter().zip(0..) {
            let string = [silence(0.3 + gap * f64::from(index)), chord(&[key], 2.1)].concat();
            input = mixed(&input, 1.0, &string[..input.len()]);
        }
        let output = perform(&input, &[(Polyphony, 2.0)], &[(pressed, Event::Set(Freeze, 1.0))]);
        let spectrum = Spectrum::of(between(&output, 1.2, 2.0));
        let loss = spectrum.partial(hertz(48)) - spectrum.partial(hertz(62));
        assert_at_most!(loss, 4.0, "{gap} {pressed}");
    }
}
