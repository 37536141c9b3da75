//! What people come to do. Each takes at most three actions from a new instance.

use super::*;
use untangle_engine::{Address, Setting::*};

fn vowel(hertz: f64) -> Vec<f32> {
    let resonance = |k: u8| 0.05 * (-((f64::from(k) * hertz - 1300.0) / 500.0).powi(2)).exp();
    voice(1.0, |_| hertz, &(1..30).map(resonance).collect::<Vec<_>>())
}

fn spectrum(rig: &mut Rig, input: &[f32], events: &[Event]) -> Spectrum {
    Spectrum::of(between(&rig.play(input, events), 0.4, 1.0))
}

#[test]
fn a_voice_is_shifted_and_still_has_its_vowel() {
    let mut rig = Rig::new(Product::Effect);
    rig.drag("Pitch", vec2(0.0, -42.0));
    rig.drag("Formant", vec2(0.0, -250.0));
    let spectrum = spectrum(&mut rig, &vowel(120.0), &[]);
    assert_at_most!(spectrum.impurity(&[up(120.0, 7.0)]), -45.0);
    assert_at_most!((spectrum.centroid() / 1300.0 - 1.0).abs(), 0.03);
    let [pitch, formant] = ["Pitch", "Formant"].map(|name| rig.rect(name).center());
    assert!(pitch.x < 100.0 && pitch.y == formant.y && formant.x - pitch.x < 100.0);
}

#[test]
fn a_voice_is_tuned_to_a_key_or_given_a_harmony() {
    // A sharp F is F sharp in D major, and the third above that is A.
    for (knob, hertz) in [("Correction", up(440.0, -3.0)), ("Harmony 1 Level", up(440.0, -0.7))] {
        let mut rig = Rig::new(Product::Effect);
        rig.pick("Key", "Key of D");
        rig.pick("Scale", "Major");
        rig.drag(knob, vec2(0.0, -250.0));
        assert_at_most!(
            -spectrum(&mut rig, &sine(up(440.0, -3.7), 1.0), &[]).partial(hertz),
            3.1,
            "{knob}"
        );
    }
}

#[test]
fn the_key_is_suggested_and_changes_only_when_that_is_accepted() {
    let mut rig = Rig::new(Product::Effect);
    let keys = [62.0, 66.0, 69.0, 67.0, 64.0, 73.0, 69.0, 62.0];
    rig.play(&voice(3.2, |t| up(440.0, keys[(t / 0.4) as usize] - 69.0), &saw(5)), &[]);
    assert_eq!([Key, KeyScale].map(|it| rig.value(it)), [0.0; 2]);
    rig.click("Sounds like D major: use it");
    assert_eq!([Key, KeyScale].map(|it| rig.value(it)), [2.0, 1.0]);
}

#[test]
fn the_suggested_key_is_forgotten_at_a_click_and_after_a_long_pause() {
    let tune = |tonic: f64| {
        let steps = [0.0, 4.0, 7.0, 5.0, 2.0, 11.0, 7.0, 0.0];
        voice(3.2, |t| up(440.0, tonic + steps[(t / 0.4) as usize] - 69.0), &saw(5))
    };
    let mut rig = Rig::new(Product::Effect);
    rig.play(&tune(62.0).repeat(3), &[]);
    rig.click("Forget the key");
    assert!(!rig.shows("Sounds like"), "it must go even while the host plays nothing");
    rig.play(&[tune(58.0).repeat(3), silence(31.0)].concat(), &[]);
    rig.assert_shows("Sounds like Bb major");
    rig.play(&tune(64.0), &[]);
    rig.assert_shows("Sounds like E major");
}

#[test]
fn a_click_above_a_key_takes_its_note_out_of_the_scale() {
    let mut rig = Rig::new(Product::Effect);
    rig.pick("Scale", "Major");
    rig.drag("Correction", vec2(0.0, -250.0));
    let dot = widgets::keyboard::outline(rig.rect("Notes of the scale"), 69).center();
    rig.click_at(dot, PointerButton::Primary, 1);
    assert_at_most!(spectrum(&mut rig, &sine(450.0, 1.0), &[]).cents_off(up(440.0, 2.0)), 0.5);
}

#[test]
fn a_captured_note_plays_in_tune_from_the_keys() {
    let mut rig = Rig::new(Product::Effect);
    rig.capture(&tone(151.0, 1.0));
    rig.latch(69);
    assert_at_most!(spectrum(&mut rig, &silence(1.0), &[]).cents_off(440.0), 0.5);

    rig.latch(69);
    rig.click("Source: Live");
    assert_at_most!(spectrum(&mut rig, &tone(200.0, 1.0), &[]).cents_off(200.0), 0.5);
}

#[test]
fn chords_are_played_on_a_frozen_note() {
    let mut rig = Rig::new(Product::Effect);
    rig.click("Freeze");
    rig.play(&sine(200.0, 0.5), &[]);
    let chord = [60, 64, 67].map(|key| Event::NoteOn(Address::new(0, key), 1.0));
    let spectrum = spectrum(&mut rig, &silence(1.0), &chord);
    for semitones in [0.0, 4.0, 7.0] {
        assert_at_most!((spectrum.partial(up(200.0, semitones)) + 4.77).abs(), 0.2);
    }
}
