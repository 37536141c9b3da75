use super::*;
use egui::Key;
use untangle_engine::{Scale, Setting::*};

#[test]
fn a_knob_drags_in_one_gesture_and_resets_on_a_double_click() {
    let mut rig = Rig::new(Role::Effect);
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
    let mut rig = Rig::new(Role::Effect);
    rig.drag("Pitch", vec2(0.0, -44.0));
    assert!((rig.value(Pitch) - 7.0).abs() < 1e-4);
    rig.click("Snap");
    rig.drag("Pitch", vec2(0.0, -45.0));
    assert!((rig.value(Pitch) - 14.5).abs() < 1e-3);
}

#[test]
fn the_wheel_steps_a_knob() {
    let mut rig = Rig::new(Role::Effect);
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
    let mut rig = Rig::new(Role::Effect);
    for (text, key) in [("3:2", Key::Enter), ("loud", Key::Enter), ("-5", Key::Escape)] {
        rig.click("Pitch value");
        rig.ui.event(Input::Text(text.to_owned()));
        rig.ui.key_press(key);
        rig.ui.run_steps(3);
        assert!((rig.value(Pitch) - 7.019_55).abs() < 1e-4, "{text}");
    }
}

#[test]
fn the_pad_sets_pitch_and_speed_together() {
    let mut rig = Rig::new(Role::Effect);
    let pad = rig.rect("Pitch and Speed pad").shrink(8.0);
    rig.drag_with(PointerButton::Primary, pad.center(), pad.lerp_inside([0.375, 0.25]));
    assert!((rig.value(Pitch) - 12.0).abs() < 1e-4 && (rig.value(Speed) - 0.5).abs() < 1e-4);
}

#[test]
fn every_parameter_is_reached_by_name_and_by_mouse_alone_at_the_smallest_size() {
    let mut rig = Rig::sized(Role::Effect, SMALLEST_SIZE, 1.0);
    for &setting in Setting::ALL {
        let (spec, before) = (setting.spec(), rig.value(setting));
        let tab = format!("{:?} tab", spec.group);
        if rig.shows(&tab) {
            rig.click(&tab);
        }
        match spec.scale {
            Scale::Toggle => rig.click(spec.name),
            Scale::Choice(names) => {
                rig.click(&format!("{}: {}", spec.name, names[(before as usize + 1) % names.len()]))
            }
            _ => {
                rig.drag(spec.name, vec2(0.0, if before == spec.limits().1 { 40.0 } else { -40.0 }))
            }
        }
        assert_ne!(rig.value(setting), before, "{}", spec.name);
    }
}

#[test]
fn the_cylinder_scrubs_moves_the_loop_and_zooms() {
    let mut rig = Rig::new(Role::Instrument);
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
fn the_live_cylinder_scrubs_back_in_time() {
    let mut rig = Rig::new(Role::Effect);
    rig.play(&tone(220.0, 3.0), &[]);
    let cylinder = rig.rect("Cylinder");
    rig.drag_with(PointerButton::Primary, cylinder.center(), cylinder.lerp_inside([0.55, 0.5]));
    assert_at_most!((f64::from(rig.value(Position)) - 50.0).abs(), 1.0);
}

#[test]
fn the_period_can_be_halved_doubled_and_straightened() {
    let mut rig = Rig::new(Role::Effect);
    rig.play(&tone(196.0, 1.0), &[]);
    rig.click("Halve the frequency");
    assert!(rig.value(Period) == 1.0 && (rig.value(ManualFrequency) - 98.0).abs() < 0.01);
    rig.click("Double the frequency");
    rig.drag("Straighten", vec2(40.0, 0.0));
    assert!((f64::from(rig.value(ManualFrequency)) - up(196.0, 0.1)).abs() < 0.01);
    rig.click("Period: Auto");
    assert_eq!(rig.value(Period), 0.0);
}
