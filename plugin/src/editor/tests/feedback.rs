use super::*;
use crate::editor::widgets::keyboard::outline;
use untangle_engine::{Address, MidiMode, Setting::*};

#[test]
fn the_estimate_follows_the_input() {
    let mut rig = Rig::new(Product::Effect);
    assert!(rig.shows("Sing or play") && rig.shows("No pitch"));
    rig.play(&tone(up(220.0, 0.1), 1.0), &[]);
    rig.assert_shows("A3 +10 cents, 221.27 Hz, 216.93 samples, 100 % sure");
    assert!(!rig.shows("Sing or play"));
    assert!(rig.shows("Input peak: -8 dB") && rig.shows("Latency 15.0 ms"));
    rig.play(&noise(0.5, 1), &[]);
    assert!(rig.shows("No pitch"));
}

#[test]
fn a_frozen_sound_stays_on_show_even_for_an_editor_that_opens_later() {
    let mut rig = Rig::new(Product::Effect);
    rig.processor.process(Block {
        channels: &mut [&mut tone(440.0, 3.0)],
        sidechain: None,
        events: std::iter::empty(),
        transport: None,
        is_watched: false,
    });
    rig.automate(Freeze, true);
    rig.processor.process(Block {
        channels: &mut [&mut noise(20.0, 1)],
        sidechain: None,
        events: std::iter::empty(),
        transport: None,
        is_watched: false,
    });
    assert!(rig.ui.state_mut().watcher.pieces.is_empty(), "a closed editor must cost nothing");
    rig.play(&noise(6.0, 2), &[]);
    assert!(rig.shows("A4 +0 cents"));
    rig.assert_shows("Latency 15.0 ms, Frozen");
}

#[test]
fn it_says_when_no_notes_have_arrived() {
    let mut rig = Rig::new(Product::Effect);
    rig.automate(MidiMode, MidiMode::Retune);
    rig.play(&silence(0.1), &[]);
    assert!(rig.shows("No MIDI notes have arrived"));
    rig.play(&silence(0.1), &[Event::NoteOn(Address::new(0, 60), 1.0)]);
    assert!(!rig.shows("No MIDI notes have arrived"));
}

#[test]
fn the_keyboard_plays_chords_and_closing_the_editor_ends_them() {
    let mut rig = Rig::new(Product::Effect);
    rig.automate(Gate, true);
    let key = |number| outline(rig.rect("Keyboard"), number).center_bottom() - vec2(0.0, 3.0);
    let (latched, pressed) = (key(67), key(63));
    rig.click_at(latched, PointerButton::Secondary, 1);
    rig.button(pressed, PointerButton::Primary, true);
    let spectrum = Spectrum::of(between(&rig.play(&sine(300.0, 1.0), &[]), 0.2, 1.0));
    for semitones in [3.0, 7.0] {
        assert_at_most!((spectrum.partial(up(300.0, semitones)) + 3.0).abs(), 0.1);
    }
    let mut closed = sine(300.0, 0.5);
    rig.processor.process(Block {
        channels: &mut [&mut closed],
        sidechain: None,
        events: std::iter::empty(),
        transport: None,
        is_watched: false,
    });
    assert_eq!(peak(between(&closed, 0.3, 0.5)), 0.0);
}

#[test]
fn the_pitch_view_draws_each_voice() {
    let mut rig = Rig::new(Product::Effect);
    rig.assert_shows("Pitch view, with 0 voices");
    [Harmony1Level, Harmony3Level].into_iter().for_each(|level| rig.automate(level, 50.0));
    rig.play(&tone(220.0, 0.5), &[]);
    rig.assert_shows("Pitch view, with 3 voices");
}

#[test]
fn it_sleeps_on_a_silent_track_and_wakes_for_sound_and_for_a_change() {
    let mut rig = Rig::new(Product::Effect);
    let alarm = Alarm::new(rig.session.clone(), Arc::default(), &rig.ui.state().watcher);
    let is_awake_in = |rig: &mut Rig, input: &[f32]| {
        alarm.has_news();
        rig.play(input, &[]);
        alarm.has_news()
    };
    assert!(is_awake_in(&mut rig, &tone(220.0, 0.3)));
    assert!(is_awake_in(&mut rig, &silence(5.5)));
    assert!(!is_awake_in(&mut rig, &shaped(&noise(0.5, 1), |_| 1e-3)));
    rig.ui.run_steps(150);
    assert!(!rig.ui.ctx.has_requested_repaint());
    rig.automate(Mix, 50.0);
    assert!(alarm.has_news() && !alarm.has_news());
    assert!(is_awake_in(&mut rig, &tone(330.0, 0.6)));
    rig.assert_shows("E4 +2 cents");
}

#[test]
fn a_chord_shows_its_notes_by_name() {
    let mut rig = Rig::new(Product::Effect);
    rig.play(&chord(&[50, 57, 65], 1.0), &[]);
    rig.assert_shows("D3 A3 F4");
    rig.play(&tone(330.0, 1.0), &[]);
    rig.assert_shows("E4 +2 cents");
}
