//! Nothing that a musician has made is lost: by saving and reopening, by a reset, or by a change of rate.

use super::*;
use crate::project::Fields;
use nice_plug::prelude::Params;
use untangle_engine::Address;
use untangle_engine::Setting::{self, *};

/// The fields of version 1, as a project stored them. It is on B, and holds 165 Hz, where A holds 220 Hz.
const STORED: &str = include_str!("../../../tests/fixtures/fields-1.json");

const NEW_FIELDS: [&str; 4] = ["frozen", "controllers", "preset", "comparison"];

impl Rig {
    fn reopened(&self) -> Self {
        let new = Self::new(Product::Effect);
        Setting::ALL.iter().for_each(|&it| new.session.params.get(it).store_plain(self.value(it)));
        new.session.deserialize_fields(&self.session.serialize_fields());
        new
    }

    /// Gives `check` the instance, and then its project reopened, after each thing that a host may do.
    fn after_each_upset(mut self, check: impl Fn(&mut Self, &str)) {
        check(&mut self.reopened(), "reopened");
        check(&mut self.reopened().reopened(), "saved again unplayed");
        self.processor.reset();
        check(&mut self, "reset");
        self.processor.activate(2, 44_100.0);
        self.processor.activate(1, RATE);
        check(&mut self, "at a new rate");
        check(&mut self.reopened(), "reopened after all that");
    }

    fn freeze(&mut self, hertz: f64) {
        self.play(&in_a_room(&tone(hertz, 0.6), [0.5, 0.0], -70.0), &[]);
        self.automate(Freeze, true);
        self.play(&tone(hertz, 0.5), &[]);
    }

    #[track_caller]
    fn assert_holds(&mut self, hertz: f64, case: &str) {
        let output = self.play(&silence(1.5), &[]);
        let held = between(&output, 1.0, 1.5);
        assert_at_most!((level(held) - level(&tone(hertz, 0.5))).abs(), 0.5, "{case}");
        assert_at_most!(Spectrum::of(held).cents_off(hertz), 1.0, "{case}");
    }

    fn stored_tone(&self) -> (f64, f64) {
        let tone = self.session.tone().sound.tone.clone();
        let middle = tone.mark(tone.frames() as i64 / 2);
        let seconds = tone.frames() as f64 / tone.rate();
        ((tone.rate() / f64::from(middle.period)).round(), (10.0 * seconds).round() / 10.0)
    }
}

fn registered(channel: u8, number: u8, value: u8) -> [Event; 3] {
    let send =
        |(controller, value)| Event::Controller(channel, controller, f32::from(value) / 127.0);
    [(101, 0), (100, number), (6, value)].map(send)
}

#[test]
fn a_frozen_sound_goes_on_sounding() {
    for preset in ["Default", "Freeze pedal"] {
        let mut rig = Rig::new(Product::Effect);
        rig.pick("Presets", preset);
        rig.automate(Output, 0.0);
        rig.freeze(165.0);
        rig.play(&tone(300.0, 1.0), &[]);
        rig.after_each_upset(|rig, case| rig.assert_holds(165.0, &format!("{preset}, {case}")));
    }
}

#[test]
fn a_freeze_on_the_stored_tone_keeps_its_place() {
    let mut rig = Rig::new(Product::Effect);
    rig.automate(Capture, true);
    rig.play(&[tone(165.0, 1.0), tone(220.0, 1.0), tone(330.0, 1.0)].concat(), &[]);
    rig.automate(Capture, false);
    rig.play(&silence(0.1), &[]);
    rig.finish_jobs();
    rig.automate(Source, untangle_engine::Source::Tone);
    rig.play(&silence(1.5), &[]);
    rig.automate(Freeze, true);
    rig.assert_holds(220.0, "at first");
    rig.after_each_upset(|rig, case| {
        rig.assert_holds(220.0, case);
        rig.click("Sound B");
        rig.automate(Freeze, false);
        rig.play(&silence(1.0), &[]);
        rig.click("Sound A");
        rig.assert_holds(220.0, &format!("{case}, and back from B"));
    });
}

#[test]
fn a_released_freeze_leaves_nothing_in_the_project() {
    let mut rig = Rig::new(Product::Effect);
    rig.freeze(165.0);
    assert!(rig.session.save().contains_key("frozen"));
    rig.automate(Freeze, false);
    assert!(!rig.session.save().contains_key("frozen"));
}

#[test]
fn each_side_of_a_comparison_keeps_its_settings_its_name_and_its_frozen_sound() {
    let mut rig = Rig::new(Product::Effect);
    rig.freeze(220.0);
    rig.click("Sound B");
    rig.pick("Presets", "Capo");
    rig.automate(Pitch, 12.0);
    assert_eq!(rig.shift(), 12.0);
    rig.after_each_upset(|rig, case| {
        assert_eq!(rig.shift(), 12.0, "{case}");
        assert_eq!(rig.session.contents.lock().project.preset.name, "Capo", "{case}");
        rig.click("Sound A");
        rig.assert_holds(220.0, case);
        rig.click("Sound B");
    });
}

#[test]
fn a_knob_and_a_latch_stay_where_they_were_left() {
    for latches in [false, true] {
        let mut rig = Rig::new(Product::Effect);
        rig.learn("Pitch", if latches { 64 } else { 11 });
        if latches {
            rig.click("Pedals tab");
            rig.click("Latch");
        }
        rig.pedal(if latches { 64 } else { 11 }, 1.0);
        rig.pedal(64, 0.0);
        rig.after_each_upset(|rig, case| assert_eq!(rig.shift(), 12.0, "{case}, {latches}"));
    }
}

#[test]
fn a_momentary_pedal_lets_go() {
    let mut rig = Rig::new(Product::Effect);
    rig.learn("Pitch", 64);
    rig.pedal(64, 1.0);
    assert_eq!(rig.shift(), 12.0);
    rig.after_each_upset(|rig, case| assert_eq!(rig.shift(), 0.0, "{case}"));
}

#[test]
fn a_zone_and_a_bend_range_that_came_by_midi_stay() {
    // The members of a zone bend by 48 semitones, unless they are told otherwise.
    for (setup, channel, bend) in [(registered(0, 0, 7), 0, 7.0), (registered(0, 6, 15), 1, 48.0)] {
        let mut rig = Rig::new(Product::Effect);
        rig.play(&silence(0.1), &setup);
        rig.after_each_upset(|rig, case| {
            let note = Address::new(channel, 60);
            rig.play(&silence(0.1), &[Event::NoteOn(note, 1.0), Event::Wheel(channel, 2.0 / bend)]);
            assert_eq!(rig.shift(), 2.0, "{case}, {bend} semitones");
        });
    }
}

#[test]
fn a_take_by_footswitch_is_kept_whatever_happens_as_it_ends() {
    let upsets: [fn(&mut Rig); 3] =
        [|_| (), |rig| rig.processor.reset(), |rig| rig.processor.activate(2, 96e3)];
    for upset in upsets {
        let mut rig = Rig::new(Product::Effect);
        rig.learn("Capture", 80);
        rig.play(&tone(165.0, 1.0), &[Event::Controller(0, 80, 1.0)]);
        rig.play(&[0.0], &[Event::Controller(0, 80, 0.0)]);
        upset(&mut rig);
        assert_eq!((rig.reopened().stored_tone(), rig.stored_tone()), ((165.0, 1.0), (165.0, 1.0)));
    }
}

#[test]
fn a_footswitch_that_bounces_as_it_opens_keeps_its_take() {
    let mut rig = Rig::new(Product::Effect);
    rig.learn("Capture", 80);
    for (seconds, travel) in [(1.0, 1.0), (0.005, 0.0), (0.02, 1.0), (0.2, 0.0)] {
        rig.play(&tone(165.0, seconds), &[Event::Controller(0, 80, travel)]);
    }
    assert_eq!(rig.reopened().stored_tone(), (165.0, 1.0));
}

#[test]
fn a_take_in_progress_is_saved_and_goes_on_through_a_change_of_rate() {
    let mut rig = Rig::new(Product::Effect);
    rig.click("Capture");
    rig.play(&tone(165.0, 1.0), &[]);
    let mut reopened = rig.reopened();
    reopened.play(&tone(300.0, 0.5), &[]);
    assert_eq!(reopened.reopened().stored_tone(), (165.0, 1.0), "it recorded over its tone");

    rig.processor.activate(1, 2.0 * RATE);
    rig.play(&tone(82.5, 4.0), &[]);
    rig.click("Capture");
    rig.play(&silence(0.1), &[]);
    assert_eq!(rig.reopened().stored_tone(), (165.0, 3.0));
}

#[test]
fn keep_works_during_a_capture() {
    let mut rig = Rig::new(Product::Effect);

    rig.freeze(165.0);
    rig.click("Capture");
    rig.play(&tone(300.0, 0.5), &[]);
    rig.click("Keep");
    rig.finish_jobs();
    assert_eq!(rig.stored_tone().0, 165.0);
    assert!(
        level(&rig.reopened().play(&silence(1.0), &[Event::NoteOn(Address::new(0, 60), 1.0)]))
            > -30.0
    );
}

#[test]
fn the_fields_of_version_one_open_whole() {
    let (mut rig, fields) =
        (Rig::new(Product::Effect), serde_json::from_str::<Fields>(STORED).unwrap());
    rig.automate(Freeze, true);
    rig.session.deserialize_fields(&fields);
    rig.assert_holds(330.0, "B, which a knob has put an octave up");
    let project = rig.session.contents.lock().project.clone();
    assert_eq!((&*project.preset.name, project.comparison.is_on_b), ("Capo", true));
    assert_eq!(project.controllers.setup.zones, Some([15, 0]));
    assert_eq!(project.controllers.setup.channels[0].bend_cents, Some(700));
    rig.click("Sound A");
    rig.assert_holds(220.0, "A");
}

#[test]
fn a_newer_or_damaged_field_is_named_and_saved_again_unchanged() {
    for name in NEW_FIELDS {
        for (text, words) in [("2:{}", "from a newer Untangle"), ("1:{\"fr", "is damaged")] {
            let mut rig = Rig::new(Product::Effect);
            rig.session.deserialize_fields(&[(name.to_owned(), text.to_owned())].into());
            assert_eq!((rig.shift(), &*rig.session.save()[name]), (0.0, text));
            rig.assert_shows(words);
        }
    }
}
