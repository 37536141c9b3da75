use super::*;
use untangle_engine::Setting::*;

#[test]
fn every_kind_of_change_is_undone_and_redone_whole() {
    let mut rig = Rig::new(Product::Effect);
    let look = |rig: &Rig| {
        let values: Vec<_> =
            Setting::ALL.iter().map(|&it| (100.0 * rig.value(it)).round()).collect();
        let name = rig.session.contents.lock().project.preset.name.clone();
        let is_on_b = rig.session.contents.lock().project.comparison.is_on_b;
        (values, rig.session.save(), name, is_on_b)
    };
    let changes: [&dyn Fn(&mut Rig); 7] = [
        &|rig| rig.drag("Pitch", vec2(0.0, -30.0)),
        &|rig| rig.pick("Presets", "Trio"),
        &|rig| rig.capture(&tone(165.0, 0.5)),
        &|rig| _ = rig.load("note.wav", tone(300.0, 0.5), RATE),
        &|rig| rig.click("Clear"),
        &|rig| rig.click("Freeze"),
        &|rig| rig.click("Sound B"),
    ];
    let mut looks = vec![look(&rig)];
    for change in changes {
        change(&mut rig);
        rig.finish_jobs();
        assert!(!looks.contains(&look(&rig)));
        looks.push(look(&rig));
    }
    let (back, forth) = ((0..7).rev().map(|it| ("Undo", it)), (1..=7).map(|it| ("Redo", it)));
    for (button, index) in back.chain(forth) {
        rig.click(button);
        assert!(look(&rig) == looks[index], "{button} to {index}");
    }
}

#[test]
fn a_capture_that_a_load_replaced_plays_again_and_automation_is_left_alone() {
    let mut rig = Rig::new(Product::Effect);
    rig.capture(&sine(165.0, 0.5));
    rig.load("noise.wav", noise(0.5, 1), RATE);
    rig.automate(Pitch, 12.0);
    rig.click("Undo");
    assert_at_most!((rig.sounded(57) - 440.0).abs(), 0.1);
}

#[test]
fn a_and_b_each_keep_their_sound_and_their_presets_name() {
    let mut rig = Rig::new(Product::Effect);
    let look = |rig: &Rig| {
        (rig.value(Pitch).round(), rig.session.contents.lock().project.preset.name.clone())
    };
    rig.pick("Presets", "Octaver");
    rig.click("Sound B");
    assert_eq!(look(&rig), (-12.0, "Octaver".into()));
    rig.pick("Presets", "Capo");
    rig.automate(Bypass, true);
    for (button, pitch, name) in [
        ("Sound A", -12.0, "Octaver"),
        ("Sound A", -12.0, "Octaver"),
        ("Undo", 3.0, "Capo"),
        ("Sound A", -12.0, "Octaver"),
        ("Sound B", 3.0, "Capo"),
        ("Copy", 3.0, "Capo"),
        ("Sound A", 3.0, "Capo"),
    ] {
        rig.click(button);
        assert_eq!((look(&rig), rig.value(Bypass)), ((pitch, name.into()), 1.0), "{button}");
    }
}
