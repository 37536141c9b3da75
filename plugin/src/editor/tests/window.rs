//! The window's size and scale.

use super::*;
use crate::project::geometry::Geometry;
use nice_plug::prelude::Params;

fn geometry(rig: &Rig) -> Geometry {
    *rig.session.geometry.lock()
}

#[test]
fn the_corner_and_the_scale_are_saved_with_the_project() {
    let mut rig = Rig::new(Product::Effect);
    rig.drag("Resize the window", vec2(-120.0, -70.0));
    assert_eq!(rig.ui.ctx.content_rect().size(), vec2(1000.0, 650.0));
    rig.click("Window scale");
    rig.click("150 %");
    assert_eq!(rig.ui.ctx.zoom_factor(), 1.5);

    let reopened = Rig::new(Product::Effect);
    reopened.session.deserialize_fields(&rig.session.serialize_fields());
    assert_eq!(
        *reopened.session.geometry.lock(),
        Geometry { size: vec2(1000.0, 650.0), zoom: 1.5 }
    );
}

#[test]
fn the_corner_stays_held_while_the_pointer_is_outside_the_window() {
    let mut rig = Rig::new(Product::Effect);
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
    let mut rig = Rig::new(Product::Effect);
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

#[test]
fn a_window_opens_at_a_zoom_that_fits_the_screen() {
    use crate::editor::dimensions::Plan;
    use crate::editor::system::Screen;
    let (usual, large) = (Geometry::default(), Geometry { size: vec2(1200.0, 760.0), zoom: 2.0 });
    for (geometry, screen, [system, host], pixels) in [
        (usual, vec2(1920.0, 1080.0), [None, None], (1120, 720)),
        (usual, vec2(1920.0, 1080.0), [Some(1.5), Some(2.0)], (1344, 864)),
        (usual, vec2(1920.0, 1080.0), [None, Some(1.5)], (1344, 864)),
        (usual, vec2(1366.0, 768.0), [Some(1.0), None], (1008, 648)),
        (usual, vec2(3840.0, 2160.0), [Some(2.0), None], (2240, 1440)),
        (large, vec2(2560.0, 1600.0), [None, None], (2400, 1520)),
        (large, vec2(1920.0, 1080.0), [None, None], (1500, 950)),
    ] {
        let size = Plan::new(geometry, Some(Screen { size: screen, scale: system }), host).size();
        assert_eq!((size.width, size.height), pixels, "{screen} at {system:?} or {host:?}");
    }
}
