use super::*;
use untangle_engine::{Scale, Setting::*};

#[test]
fn a_knob_drags_in_one_gesture_and_resets_on_a_double_click() {
    let mut rig = Rig::new(Product::Effect);
    rig.drag("Mix", vec2(0.0, 60.0));
    assert_eq!((rig.value(Mix), *rig.host.finished.lock()), (75.0, 1));
    let knob = rig.rect("Mix").center();
    rig.drag_with(PointerButton::Secondary, knob, knob + vec2(0.0, 60.0));
    assert!((rig.value(Mix) - 72.5).abs() < 0.01);
    rig.click_at(knob, PointerButton::Primary, 2);
    assert_eq!(rig.value(Mix), 100.0);
}

#[test]
fn pitch_snaps_to_semitones_unless_asked_not_to() {
    let mut rig = Rig::new(Product::Effect);
    rig.drag("Pitch", vec2(0.0, -44.0));
    assert!((rig.value(Pitch) - 7.0).abs() < 1e-4);
    rig.click("Snap");
    rig.drag("Pitch", vec2(0.0, -45.0));
    assert!((rig.value(Pitch) - 14.5).abs() < 1e-3);
}

#[test]
fn the_wheel_steps_a_knob() {
    let mut rig = Rig::new(Product::Effect);
    rig.ui.hover_at(rig.rect("Pitch").center());
    for _ in 0..3 {
        rig.ui.event(Input::MouseWheel {
            unit: egui::MouseWheelUnit::Line,
            delta: vec2(0.0, -1.0),
            phase: egui::TouchPhase::Move,
            source: egui::MouseWheelSource::Wheel,
            modifiers: Modifiers::NONE,
        });
        rig.ui.run_steps(2);
    }
    assert!((rig.value(Pitch) + 3.0).abs() < 1e-4);
}

#[test]
fn a_value_can_be_typed_and_nonsense_changes_nothing() {
    use egui::Key::{Enter, Escape};
    let mut rig = Rig::new(Product::Effect);
    for (text, key) in [("3:2", Enter), ("loud", Enter), ("-5", Escape)] {
        rig.click("Pitch value");
        rig.ui.event(Input::Text(text.to_owned()));
        rig.ui.key_press(key);
        rig.ui.run_steps(3);
        assert!((rig.value(Pitch) - 7.019_55).abs() < 1e-4, "{text}");
    }
    rig.assert_shows("“loud” was not understood. Pitch expected a value from -48.00 st");
    rig.type_in("Mix value", "-5");
    rig.assert_shows("“-5” is out of range. Mix expected a value from 0.0 % to 100.0 %.");
}

#[test]
fn a_level_takes_decibels() {
    let mut rig = Rig::new(Product::Effect);
    let full = level(between(&rig.play(&tone(220.0, 0.5), &[]), 0.2, 0.5));
    rig.type_in("Lead Level value", "-6 dB");
    assert_at_most!(
        (level(between(&rig.play(&tone(220.0, 0.5), &[]), 0.2, 0.5)) - full + 6.0).abs(),
        0.01
    );
    for (text, percent) in [("−20,0dB", 10.0), ("-inf dB", 0.0), ("0 DB", 100.0), ("-∞ dB", 0.0)]
    {
        rig.type_in("Harmony 2 Level value", text);
        assert_eq!(rig.value(Harmony2Level).round(), percent, "{text}");
    }
}

#[test]
fn only_multi_has_a_page_for_its_outputs() {
    for product in [Product::Effect, Product::Sampler, Product::Multi] {
        let mut rig = Rig::new(product);
        rig.click("Setup tab");
        assert_eq!(rig.shows("Separate Outputs"), product == Product::Multi);
    }
}

/// Each tab, and the switch that shows more of one.
fn pages() -> impl Iterator<Item = &'static str> {
    TABS.into_iter().chain(["Harmony tab", "More for each voice"])
}

/// The settings that are not a control of their own, but are within a menu.
const IN_MENUS: [Setting; 10] = [
    MidiMode,
    MelodyFrom,
    ChordsFrom,
    HarmonyMode,
    Harmony1Interval,
    Harmony2Interval,
    Harmony3Interval,
    Harmony1Octave,
    Harmony2Octave,
    Harmony3Octave,
];

fn with_own_controls() -> Vec<Setting> {
    Setting::ALL.iter().copied().filter(|it| !IN_MENUS.contains(it)).collect()
}

#[test]
fn one_menu_says_what_the_keys_do() {
    let mut rig = Rig::new(Product::Multi);
    for (entry, wanted) in [
        ("sing the harmonies", [1.0, 0.0, 0.0, 0.0, 1.0]),
        ("give the harmonies' chords", [1.0, 0.0, 0.0, 1.0, 0.0]),
        ("give the scale", [1.0, 0.0, untangle_engine::KeyScale::Keys.into(), 0.0, 0.0]),
        ("give the note to tune to", [1.0, 1.0, 0.0, 0.0, 0.0]),
        ("replace its pitch", [2.0, 0.0, 0.0, 0.0, 0.0]),
        ("do nothing", [0.0; 5]),
    ] {
        rig.pick("What the keys do", entry);
        assert_eq!(
            [MidiMode, MelodyFrom, KeyScale, ChordsFrom, HarmonyMode].map(|it| rig.value(it)),
            wanted,
            "{entry}"
        );
    }
    rig.click("Follow the sidechain's chords");
    assert_eq!(rig.value(ChordsFrom), 2.0);
}

#[test]
fn one_menu_gives_a_voice_its_interval() {
    let mut rig = Rig::sized(Product::Effect, SMALLEST_SIZE, 1.0);
    rig.drag("Harmony 2 Level", vec2(0.0, -250.0));
    rig.pick("Harmony 2 Steps", "Count in semitones");
    rig.click("-1");
    rig.click("5 st up");
    assert_at_most!(
        -Spectrum::of(between(&rig.play(&sine(300.0, 1.0), &[]), 0.4, 1.0))
            .partial(up(300.0, -7.0)),
        3.1
    );
}

/// The name of the control that changes a setting.
fn control(rig: &Rig, setting: Setting) -> Option<String> {
    let spec = setting.spec();
    let next = spec.format((rig.value(setting) + 1.0) % (spec.limits().1 + 1.0));
    let names = [spec.name.to_owned(), format!("{}: {next}", spec.name)];
    names.into_iter().find(|name| rig.ui.query_by_label(name).is_some())
}

#[test]
fn every_parameter_is_reached_by_name_and_by_mouse_alone_at_the_smallest_size() {
    let (mut rig, mut left) = (Rig::sized(Product::Multi, SMALLEST_SIZE, 1.0), with_own_controls());
    for page in pages() {
        rig.click(page);
        left.retain(|&setting| {
            let (spec, before) = (setting.spec(), rig.value(setting));
            let Some(name) = control(&rig, setting) else { return true };
            match setting {
                Key => rig.pick(&name, "Key of A# / Bb"),
                KeyScale => rig.pick(&name, "Custom"),
                FromKey => rig.pick(&name, "From D"),
                FromScale => rig.pick(&name, "Change from Dorian"),
                Latency => rig.pick(&name, "Bass, 35.0 ms"),
                Quality => rig.pick(&name, "Quality: High"),
                MidiOut => rig.pick(&name, "MIDI Out: Notes"),
                Polyphony => rig.pick(&name, "Polyphony On"),
                LfoTarget => rig.pick(&name, "LFO: Mix"),
                LfoShape => rig.pick(&name, "Square"),
                LfoSync => rig.pick(&name, "Sync: 1/8"),
                Restart => rig.pick(&name, "Restart on the beat: 1/32"),

                Harmony1Steps | Harmony2Steps | Harmony3Steps => rig.pick(&name, "Unison"),
                _ if matches!(spec.scale, Scale::Toggle | Scale::Choice(_)) => rig.click(&name),
                _ => {
                    rig.drag(&name, vec2(0.0, if before == spec.limits().1 { 40.0 } else { -40.0 }))
                }
            }
            rig.value(setting) == before
        });
    }
    assert_eq!(left, []);
}

fn press(rig: &mut Rig, key: egui::Key) {
    rig.ui.key_press(key);
    rig.ui.run_steps(2);
}

fn tab_to(rig: &mut Rig, name: &str) {
    for _ in 0..110 {
        if rig.ui.get_by_label(name).is_focused() {
            return;
        }
        press(rig, egui::Key::Tab);
    }
    panic!("Tab does not reach {name}");
}

#[test]
fn every_parameter_is_reached_and_changed_by_the_keyboard_alone() {
    use egui::Key::{ArrowDown, ArrowUp, Enter};
    let (mut rig, mut left) = (Rig::new(Product::Multi), with_own_controls());
    rig.automate(KeyScale, untangle_engine::KeyScale::Custom);
    left.retain(|&it| it != KeyScale);
    // In the order of the screen, so that Tab need not go round and round.
    for page in pages() {
        tab_to(&mut rig, page);
        press(&mut rig, Enter);
        for _ in 0..80 {
            press(&mut rig, egui::Key::Tab);
            let is_focused = |name: String| rig.ui.get_by_label(&name).is_focused();
            let Some(at) = left.iter().position(|&it| control(&rig, it).is_some_and(is_focused))
            else {
                continue;
            };
            let (setting, before) = (left[at], rig.value(left[at]));
            let is_button = setting.spec().scale == Scale::Toggle
                || control(&rig, setting).unwrap().contains(':');
            for key in if is_button { &[Enter][..] } else { &[ArrowUp, ArrowDown] } {
                if rig.value(setting) == before {
                    press(&mut rig, *key);
                }
            }
            left.retain(|&it| it != setting || rig.value(it) == before);
        }
    }
    assert_eq!(left, []);
}

#[test]
fn the_keyboard_types_a_value_and_plays_a_key_and_the_space_bar_is_the_hosts() {
    use egui::Key::{ArrowRight, Enter, Space};
    let mut rig = Rig::new(Product::Effect);
    tab_to(&mut rig, "Pitch");
    press(&mut rig, Enter);
    rig.ui.event(Input::Text("5".to_owned()));
    press(&mut rig, Enter);
    assert!((rig.value(Pitch) - 5.0).abs() < 1e-4 && rig.ui.get_by_label("Pitch").is_focused());

    tab_to(&mut rig, "Bypass");
    press(&mut rig, Space);
    assert_eq!(rig.value(Bypass), 0.0);
    assert_eq!(focus::Claim::of(&rig.ui.ctx), focus::Claim::Navigation);

    tab_to(&mut rig, "Keyboard");
    [ArrowRight, ArrowRight, Enter].into_iter().for_each(|key| press(&mut rig, key));
    let output = rig.play(&sine(200.0, 0.6), &[]);
    assert_at_most!(Spectrum::of(between(&output, 0.2, 0.6)).cents_off(up(200.0, 7.0)), 0.5);
}

#[test]
fn the_keys_return_to_the_host_after_a_value_is_typed_with_the_mouse() {
    let mut rig = Rig::new(Product::Effect);
    rig.click("Pitch value");
    assert_eq!(focus::Claim::of(&rig.ui.ctx), focus::Claim::All);
    rig.ui.event(Input::Text("5".to_owned()));
    press(&mut rig, egui::Key::Enter);
    assert_eq!((rig.value(Pitch).round(), focus::Claim::of(&rig.ui.ctx)), (5.0, focus::Claim::Tab));
}

#[test]
fn the_cylinder_scrubs_moves_the_loop_and_zooms() {
    let mut rig = Rig::new(Product::Sampler);
    let cylinder = rig.rect("Cylinder");
    let at = |share: f32| cylinder.lerp_inside([share, 0.6]);
    rig.drag_with(PointerButton::Primary, at(0.1), at(0.6));
    rig.drag("Loop Start handle", vec2(0.1 * cylinder.width(), 0.0));
    rig.drag("Loop End handle", vec2(0.2 * cylinder.width(), 0.0));
    for (setting, wanted) in [(Position, 60.0), (LoopStart, 35.0), (LoopEnd, 95.0)] {
        assert!((rig.value(setting) - wanted).abs() < 0.1, "{setting:?}");
    }
    rig.click("Zoom in");
    rig.drag_with(PointerButton::Primary, at(0.6), at(0.9));
    assert!((rig.value(Position) - 80.0).abs() < 0.1);
}

#[test]
fn the_live_cylinder_scrubs_back_in_time_and_stays_there_only_when_frozen() {
    let mut rig = Rig::new(Product::Effect);
    rig.play(&tone(220.0, 3.0), &[]);
    rig.click("Show the cylinder");
    let cylinder = rig.rect("Cylinder");
    rig.click("Cylinder");
    rig.drag_with(PointerButton::Primary, cylinder.center(), cylinder.lerp_inside([0.55, 0.5]));
    assert_eq!(rig.value(Position), 0.0);
    rig.click("Freeze");
    rig.drag_with(PointerButton::Primary, cylinder.center(), cylinder.lerp_inside([0.55, 0.5]));
    assert_at_most!((f64::from(rig.value(Position)) - 51.0).abs(), 1.5);
}

#[test]
fn a_tones_period_can_be_halved_doubled_and_straightened_but_not_a_live_melodys() {
    let mut rig = Rig::new(Product::Effect);
    rig.play(&tone(196.0, 1.0), &[]);
    rig.click("Setup tab");
    rig.click("Halve the frequency");
    rig.drag("Straighten", vec2(40.0, 0.0));
    assert_eq!(rig.value(Period), 0.0);

    rig.load("note.wav", tone(196.0, 1.0), RATE);
    rig.play(&silence(0.1), &[]);
    rig.click("Halve the frequency");
    assert!(rig.value(Period) == 1.0 && (rig.value(ManualFrequency) - 98.0).abs() < 0.01);
    rig.click("Double the frequency");
    rig.drag("Straighten", vec2(40.0, 0.0));
    assert!((f64::from(rig.value(ManualFrequency)) - up(196.0, 0.1)).abs() < 0.01);
}

#[test]
fn a_control_that_does_nothing_says_why() {
    let mut rig = Rig::new(Product::Effect);
    for is_idle in [true, false] {
        rig.ui.hover_at(rig.rect("Correction Time").center());
        rig.ui.run_steps(60);
        assert_eq!(rig.shows("No effect now. Raise Correction first."), is_idle);
        rig.automate(Correction, 50.0);
    }
    assert!(!Rig::new(Product::Sampler).shows("Source: Live"));
}

#[test]
fn the_first_tab_is_the_editors_own() {
    let mut rig = Rig::new(Product::Effect);
    rig.ui.run_steps(3);
    press(&mut rig, egui::Key::ArrowDown);
    assert!(
        rig.ui.ctx.egui_wants_keyboard_input()
            && focus::Claim::of(&rig.ui.ctx) == focus::Claim::Tab
    );
    press(&mut rig, egui::Key::Tab);
    assert!(rig.ui.get_by_label("Previous preset").is_focused());
}

#[test]
fn the_cylinder_is_shown_when_it_has_something_to_show_or_is_asked_for() {
    let mut rig = Rig::new(Product::Effect);
    let mut is_shown_after = |control| {
        rig.click(control);
        rig.ui.query_by_label("Cylinder").is_some()
    };
    let controls =
        ["Tune tab", "Freeze", "Freeze", "Show the cylinder", "Freeze", "Show the cylinder"];
    assert_eq!(controls.map(&mut is_shown_after), [false, true, false, true, true, false]);
}

#[test]
fn the_tone_waits_for_a_key_when_it_is_chosen() {
    let mut rig = Rig::new(Product::Effect);
    rig.pick("Presets", "Natural tuning");
    rig.click("Source: Tone");
    assert_at_most!(peak(between(&rig.play(&sine(200.0, 0.6), &[]), 0.3, 0.6)), 1e-4);
    rig.click("Source: Live");
    assert!(peak(between(&rig.play(&sine(200.0, 0.6), &[]), 0.3, 0.6)) > 0.1);
}
