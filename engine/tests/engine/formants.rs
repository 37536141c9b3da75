use crate::perform;
use untangle_engine::{Address, Event, Latency, Setting::*};
use untangle_testkit::{assert_at_most, measure::*, signal::*};

fn vowel(hertz: f64, seconds: f64) -> Vec<f32> {
    let resonance = |k: u8| 0.05 * (-((f64::from(k) * hertz - 1300.0) / 500.0).powi(2)).exp();
    voice(seconds, |_| hertz, &(1..40).map(resonance).collect::<Vec<_>>())
}

#[test]
fn the_resonance_moves_as_far_as_formant_lets_it() {
    let cases = [
        (-12.0, 100.0, 0.0),
        (7.0, 100.0, 0.0),
        (12.0, 100.0, 0.0),
        (8.0, 50.0, 0.0),
        (0.0, 0.0, -7.0),
        (-5.0, 100.0, 6.0),
    ];
    for hertz in [98.0, 147.0] {
        let input = vowel(hertz, 1.5);
        for (pitch, formant, shift) in cases {
            for latency in [Latency::Live, Latency::Normal] {
                let settings = [
                    (Pitch, pitch),
                    (Formant, formant),
                    (FormantShift, shift),
                    (Latency, latency.into()),
                ];
                let output = perform(&input, &settings, &[]);
                let output = between(&output, 0.4, 1.4);
                let moved = pitch * (1.0 - formant / 100.0) + shift;
                let spectrum = Spectrum::of(output);
                let wanted = up(Spectrum::of(&input).centroid(), moved.into());
                assert_at_most!(
                    12.0 * (spectrum.centroid() / wanted).log2().abs(),
                    0.4,
                    "{hertz} Hz, {settings:?}"
                );
                assert_at_most!(
                    spectrum.impurity(&[up(hertz, pitch.into())]),
                    -50.0,
                    "{hertz} Hz, {settings:?}"
                );
                assert_at_most!(
                    (level(output) - level(&input)).abs(),
                    1.0,
                    "{hertz} Hz, {settings:?}"
                );
            }
        }
    }
}

#[test]
fn every_voice_of_a_chord_keeps_the_resonance() {
    let (input, keys) = (vowel(110.0, 1.5), [55, 64, 71]);
    let chord = keys.map(|key| (0.1, Event::NoteOn(Address::new(0, key), 1.0)));
    let spectrum = Spectrum::of(between(&perform(&input, &[(Formant, 100.0)], &chord), 0.4, 1.4));
    assert_at_most!(12.0 * (spectrum.centroid() / 1300.0).log2().abs(), 0.4);
    assert_at_most!(spectrum.impurity(&keys.map(|key| up(110.0, f64::from(key) - 60.0))), -50.0);
}

#[test]
fn keeping_the_resonances_adds_no_delay() {
    let burst = shaped(&vowel(123.0, 0.6), |t| (std::f64::consts::PI * t / 0.6).sin().powi(2));
    let input = [silence(0.1), burst, silence(0.1)].concat();
    for pitch in [-7.0, 5.0, 12.0] {
        let output = perform(&input, &[(Pitch, pitch), (Formant, 100.0)], &[]);
        assert_at_most!((centre(&output) - centre(&input)).abs(), 0.0015, "{pitch} st");
    }
}

#[test]
fn formant_sweeps_from_zero_and_back_without_a_click() {
    let sweep = |step: u16| (100.0 - (f32::from(step) - 100.0).abs()).max(0.0);
    let lane: Vec<_> = (0..=200)
        .map(|step| (0.3 + 0.005 * f64::from(step), Event::Set(Formant, sweep(step))))
        .collect();
    let output = perform(&vowel(131.0, 1.6), &[(Pitch, 5.0)], &lane);
    for start in [0.2, 0.7, 1.2] {
        assert_at_most!(
            Spectrum::of(between(&output, start, start + 0.2)).share(|hertz| hertz > 6000.0),
            -70.0
        );
    }
    assert_at_most!(swing(between(&output, 0.1, 1.5), 0.02), 2.5);
}
