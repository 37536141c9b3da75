use crate::{effect, play};
use untangle_testkit::host::{Action, set};
use untangle_testkit::{assert_at_most, measure::*, signal::*};

#[test]
fn pitch_shifts_and_takes_a_ratio() {
    for (text, ratio) in [("-12", 0.5), ("3:2", 1.5), ("1.25x", 1.25)] {
        let output = play(&mut effect(&[("Pitch", text)]), &tone(220.0, 1.2), &[]);
        let spectrum = Spectrum::of(between(&output, 0.2, 1.1));
        assert_at_most!(spectrum.cents_off(220.0 * ratio), 0.1, "{text}");
        assert_at_most!(spectrum.impurity(&[220.0 * ratio]), -80.0, "{text}");
    }
}

#[test]
fn automation_and_notes_land_on_their_own_frame() {
    let input = sampled(0.3, |t| 0.3 + (3000.0 * t).sin() / 2.0);
    for action in [set("Output", "-12"), set("Pitch", "12"), Action::On(72, 0.5)] {
        for frame in [4801, 4830, 5119] {
            let output = play(&mut effect(&[]), &input, &[(frame as f64 / 48e3, action.clone())]);
            let first = output.iter().zip(&input).position(|(y, x)| (y - x).abs() > 5e-5).unwrap();
            assert!(
                (frame..=frame + 2).contains(&first),
                "{action:?} at {frame} was heard at {first}"
            );
        }
    }
}

#[test]
fn mix_and_output_set_the_levels() {
    let output = play(
        &mut effect(&[("Pitch", "7"), ("Mix", "25"), ("Output", "-6")]),
        &sine(300.0, 1.2),
        &[],
    );
    let (output, gain) = (between(&output, 0.2, 1.1), level(&sine(300.0, 1.0)) - 6.0);
    for (hertz, share) in [(300.0, 0.75f64), (up(300.0, 7.0), 0.25)] {
        assert_at_most!(
            (Spectrum::of(output).partial(hertz) + level(output) - gain - decibels(share.powi(2)))
                .abs(),
            0.05
        );
    }
}

#[test]
fn no_switch_clicks() {
    let switches = [
        ("Bypass", "On", "Off"),
        ("Mix", "0", "100"),
        ("Output", "-24", "0"),
        ("Quality", "High", "Standard"),
        ("Period", "Manual", "Auto"),
        ("Freeze", "On", "Off"),
        ("Gate", "On", "Off"),
        ("FM Depth", "1", "0"),
        ("Formant Shift", "5", "0"),
        ("Position", "30", "0"),
    ];
    for (name, on, off) in switches {
        let output = play(
            &mut effect(&[("Pitch", "3")]),
            &sine(220.0, 2.0),
            &[(0.9013, set(name, on)), (1.1007, set(name, off))],
        );
        assert_at_most!(
            Spectrum::of(between(&output, 0.5, 1.5)).share(|hertz| hertz > 3000.0),
            -70.0,
            "{name}"
        );
    }
}
