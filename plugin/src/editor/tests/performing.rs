use super::*;
use nice_plug::prelude::Params;
use untangle_engine::Setting::{self, *};

const STORED: &str = include_str!("../../../tests/fixtures/pedals-1.txt");

impl Rig {
    pub(super) fn pedal(&mut self, number: u8, travel: f32) {
        self.play(&silence(0.1), &[Event::Controller(3, number, travel)]);
        self.ui.run_steps(2);
    }

    pub(super) fn learn(&mut self, control: &str, number: u8) {
        let place = self.find(control).center();
        self.click_at(place, PointerButton::Secondary, 1);
        self.click("Learn a MIDI controller");
        self.assert_shows("Move the pedal or knob");
        self.pedal(number, 0.0);
    }

    /// The semitones by which a tone is shifted.
    pub(super) fn shift(&mut self) -> f64 {
        self.play(&silence(0.1), &[]);
        let heard = Spectrum::of(between(&self.play(&tone(220.0, 0.5), &[]), 0.2, 0.5)).strongest();
        (120.0 * (heard / 220.0).log2()).round() / 10.0
    }

    fn shown(&self, setting: Setting) -> Option<f32> {
        self.ui.state().edit.pedals.value(setting)
    }
}

#[test]
fn a_learned_pedal_moves_the_sound_and_the_knob_until_the_parameter_is_moved() {
    let mut rig = Rig::new(Product::Effect);
    rig.learn("Pitch", 11);
    rig.assert_shows("CC 11 now moves Pitch");
    let gestures = *rig.host.finished.lock();
    rig.pedal(11, 1.0);
    assert_eq!((rig.shift(), rig.shown(Pitch), rig.value(Pitch)), (12.0, Some(12.0), 0.0));
    assert_eq!(*rig.host.finished.lock(), gestures, "it wrote automation");

    rig.click_at(rig.rect("Pitch").center(), PointerButton::Primary, 2);
    assert_eq!((rig.shift(), rig.shown(Pitch)), (0.0, None));
    rig.pedal(11, 0.5);
    assert_eq!(rig.shift(), 6.0);
    rig.automate(Pitch, -3.0);
    assert_eq!(rig.shift(), -3.0);
}

#[test]
fn a_mapping_is_edited_removed_and_brought_back_by_undo() {
    let mut rig = Rig::new(Product::Effect);
    rig.learn("Pitch", 4);
    rig.click("Pedals tab");
    rig.assert_shows("CC 4: Pitch");
    rig.click("Swap");
    rig.click("Pitch at the toe");
    rig.ui.event(Input::Text("-5 st".into()));
    rig.ui.key_press(egui::Key::Enter);
    rig.ui.run_steps(3);
    rig.click("Latch");
    assert_eq!(rig.session.save()["pedals"], "1:CC 4 moves Pitch from 12 to -5, latching");
    rig.pedal(4, 1.0);
    rig.click("Remove");
    assert_eq!((rig.shift(), rig.session.save().get("pedals")), (0.0, None));
    rig.click("Undo");
    rig.assert_shows("CC 4: Pitch");
}

#[test]
fn a_projects_pedals_of_version_one_open_and_newer_ones_are_kept() {
    let mut rig = Rig::new(Product::Effect);
    rig.session.deserialize_fields(&[("pedals".to_owned(), STORED.to_owned())].into());
    rig.pedal(11, 0.5);
    assert_eq!(rig.shift(), -12.0);
    assert_eq!(rig.session.serialize_fields()["pedals"], STORED.trim_end());

    rig.session.deserialize_fields(&[("pedals".to_owned(), "2:new".to_owned())].into());
    assert_eq!((rig.shift(), &*rig.session.serialize_fields()["pedals"]), (0.0, "2:new"));
    rig.assert_shows("from a newer Untangle");
    rig.session.deserialize_fields(&Default::default());
    assert!(!rig.session.serialize_fields().contains_key("pedals"));
}

#[test]
fn a_presets_pedals_come_and_go_with_it_and_the_users_stay() {
    let mut rig = Rig::new(Product::Effect);
    rig.learn("Bypass", 80);
    let settings = |rig: &Rig| {
        rig.session.contents.lock().project.pedals.clone().iter().map(|it| it.0).collect::<Vec<_>>()
    };
    rig.pick("Presets", "Dive bomb");
    rig.pedal(11, 0.0);
    assert_eq!((rig.shift(), settings(&rig)), (-24.0, vec![Bypass, Pitch]));
    rig.pick("Presets", "Freeze pedal");
    assert_eq!((rig.shift(), settings(&rig)), (0.0, vec![Bypass, Freeze]));
}

#[test]
fn a_frozen_sound_is_kept_as_the_tone() {
    for preset in ["Freeze pedal", "Default"] {
        let mut rig = Rig::new(Product::Effect);
        rig.pick("Presets", preset);
        rig.click("Motion tab");
        rig.play(&in_a_room(&tone(165.0, 0.6), [0.5, 0.0], -70.0), &[]);
        rig.automate(Freeze, true);
        rig.play(&tone(300.0, 12.0), &[]);
        rig.click("Keep");
        rig.finish_jobs();
        let mut reopened = Rig::new(Product::Sampler);
        reopened.session.deserialize_fields(&rig.session.serialize_fields());
        assert_at_most!((reopened.sounded(60) - 165.0).abs(), 0.1, "{preset}");
    }
}

#[test]
fn the_knob_shows_where_the_lfo_has_it() {
    let mut rig = Rig::new(Product::Effect);
    rig.pick("Presets", "Octave jumps");
    rig.play(&tone(220.0, 0.1), &[]);
    rig.assert_shows("The LFO has Pitch at 12.00 st");
    rig.play(&tone(220.0, 0.1), &[]);
    rig.assert_shows("The LFO has Pitch at 0.00 st");
}
