//! The window's size and scale.

use super::*;
use crate::geometry::Geometry;
use nice_plug::prelude::Params;

fn geometry(rig: &Rig) -> Geometry {
    *rig.params.geometry.lock()
}

#[test]
fn the_corner_and_the_scale_are_saved_with_the_project() {
    let mut rig = Rig::new(Role::Effect);
    rig.drag("Resize the window", vec2(-120.0, -70.0));
    assert_eq!(rig.ui.ctx.content_rect().size(), vec2(1000.0, 650.0));
    rig.click("Window scale");
    rig.click("150 %");
    assert_eq!(rig.ui.ctx.zoom_factor(), 1.5);

    let reopened = Parameters::new(Role::Effect);
    reopened.deserialize_fields(&rig.params.serialize_fields());
    assert_eq!(*reopened.geometry.lock(), Geometry { size: vec2(1000.0, 650.0), zoom: 1.5 });
}

#[test]
fn the_corner_stays_held_while_the_pointer_is_outside_the_window() {
    let mut rig = Rig::new(Role::Effect);
    let corner = rig.rect("Resize the window").center();
    rig.button(corner, PointerButton::Primary, true);
    rig.ui.event(Input::PointerGone);
    rig.ui.run_steps(2);
    rig.button(corner + vec2(80.0, 40.0), PointerButton::Primary, false);
    rig.ui.event(Input::PointerMoved(corner));
    rig.ui.run_steps(2);
    assert_eq!(geometry(&rig).size, vec2(1200.0, 760.0));
}

#[test]
fn the_scale_gives_way_in_a_window_that_the_host_keeps_small() {
    let mut rig = Rig::new(Role::Effect);
    rig.click("Window scale");
    rig.click("200 %");
    rig.ui.set_size(vec2(1400.0, 1000.0) / 2.0);
    rig.ui.run_steps(2);
    assert_eq!(geometry(&rig), Geometry { size: USUAL_SIZE, zoom: 2.0 }, "the host may be slow");
    rig.ui.input_mut().time = Some(rig.ui.ctx.time() + 3.0);
    rig.ui.step();
    assert_eq!(geometry(&rig), Geometry { size: vec2(1400.0, 1000.0) / 1.5, zoom: 1.5 });
}

#[test]
fn a_stored_geometry_is_brought_into_range() {
    assert_eq!(Geometry::parse("3 4 9000"), Some(Geometry { size: SMALLEST_SIZE, zoom: 2.0 }));
    assert_eq!(Geometry::parse("NaN 700 100"), None);
}
