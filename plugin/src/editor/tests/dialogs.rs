use super::*;

#[test]
fn an_open_dialog_stalls_nothing_and_can_be_cancelled_or_abandoned() {
    let mut rig = Rig::new(Product::Effect);
    rig.click("Load");
    rig.answer(std::future::pending());
    rig.drag("Mix", vec2(0.0, 60.0));
    assert_eq!(rig.value(Setting::Mix), 75.0);
    rig.answer(std::future::ready(None));
    rig.ui.run_steps(3);
    assert!(rig.ui.state().dialog.is_none() && rig.shows("Built-in tone"));
    rig.assert_shows("No file was chosen");
    rig.click("Load");
    rig.answer(std::future::pending());
    rig.ui.step();
}
