//! A panic ends the part that it is in, and nothing else.

use super::*;

fn assert_shifts(rig: &mut Rig) {
    rig.automate(Setting::Pitch, 12.0);
    let output = rig.play(&sine(220.0, 0.6), &[]);
    assert_at_most!(Spectrum::of(between(&output, 0.2, 0.6)).cents_off(440.0), 0.5);
}

#[test]
fn a_panic_in_a_job_is_reported_and_the_next_job_runs() {
    let mut rig = Rig::new(Product::Effect);
    rig.session.request(Job::Panic);
    rig.finish_jobs();
    rig.assert_shows("by a fault of its own");
    assert_shifts(&mut rig);
    rig.load("next.wav", tone(300.0, 0.5), RATE);
    rig.assert_shows("Loaded next.wav");
}

#[test]
fn a_panic_in_the_editor_ends_its_gestures_and_lasts_until_it_is_opened_again() {
    let mut rig = Rig::new(Product::Effect);
    let knob = rig.rect("Formant").center();
    rig.button(knob, PointerButton::Primary, true);
    rig.ui.event(Input::PointerMoved(knob + vec2(0.0, 30.0)));
    rig.ui.step();
    assert_eq!(rig.host.open.lock().len(), 1);

    rig.choose(Path::new("any.wav"), |_| panic!("a test asked for it"));
    rig.assert_shows("The editor has stopped");
    assert!(rig.host.open.lock().is_empty());
    assert_shifts(&mut rig);

    let context = rig.ui.ctx.clone();
    rig.ui.state_mut().open(&context);
    rig.ui.run_steps(2);
    assert!(rig.shows("Formant") && !rig.shows("The editor has stopped"));
}

#[test]
fn loading_and_clearing_a_tone_change_the_project() {
    let mut rig = Rig::new(Product::Sampler);
    assert!(!rig.session.take_change());
    rig.load("note.wav", tone(300.0, 0.5), RATE);
    assert!(rig.session.take_change());
    for button in ["Clear", "Undo"] {
        rig.click(button);
        rig.finish_jobs();
        assert!(rig.session.take_change(), "{button}");
    }
}
