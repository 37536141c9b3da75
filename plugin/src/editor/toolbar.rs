//! The top row: the name, presets, undo and the window's scale.

use super::controls::Controls;
use super::layout::Slice;
use super::preset_bar::PresetBar;
use super::theme::{self, AMBER, BLUE, TEXT};
use super::widgets::switch;
use crate::geometry::ZOOMS;
use crate::library::Way;
use egui::{Align2, Popup, Rect, Stroke, Ui, pos2, vec2};
use untangle_engine::Role;

pub fn show(ui: &mut Ui, rect: Rect, controls: &mut Controls, presets: &mut PresetBar) {
    let mut row = rect.shrink2(vec2(2.0, 0.5 * (rect.height() - switch::HEIGHT - 2.0)));
    logo(ui, row.take_left(184.0), controls.params.role);
    let scale = row.take_right(52.0);
    presets.show(ui, row.take_left(380.0), controls);
    row.take_left(12.0);
    for (way, help) in [(Way::Undo, "Takes back the last change."), (Way::Redo, "Makes it again.")]
    {
        let is_possible = controls.params.library.contents.lock().history.has(way);
        if switch::action(ui, row.take_left(50.0), &format!("{way:?}"), help, is_possible) {
            controls.travel(way);
        }
    }
    scale_menu(ui, scale, controls);
}

fn scale_menu(ui: &Ui, rect: Rect, controls: &Controls) {
    let percent = |zoom: f32| format!("{:.0} %", 100.0 * zoom);
    let chosen = percent(controls.params.geometry.lock().zoom);
    Popup::menu(&switch::button(ui, rect, "Window scale", &chosen, None, true)).show(|ui| {
        for zoom in ZOOMS {
            if ui.button(percent(zoom)).clicked() {
                controls.params.geometry.lock().zoom = zoom;
            }
        }
    });
}

/// A helix, with its far side in the other colour.
fn logo(ui: &Ui, rect: Rect, role: Role) {
    let at = |step: u8| {
        let (sin, cos) = (f32::from(step) * std::f32::consts::PI / 8.0).sin_cos();
        pos2(rect.left() + 4.0 + 0.5 * f32::from(step) - 2.5 * sin, rect.center().y + 9.0 * cos)
    };
    for (first, colour) in [(8, BLUE), (24, BLUE), (0, AMBER), (16, AMBER), (32, AMBER)] {
        ui.painter().line((first..=first + 8).map(at).collect(), Stroke::new(2.0, colour));
    }
    let name = theme::text(
        ui.painter(),
        rect.left_center() + vec2(34.0, 0.0),
        Align2::LEFT_CENTER,
        "Untangle",
        19.0,
        TEXT,
    );
    if role == Role::Instrument {
        theme::text(
            ui.painter(),
            name.right_bottom() + vec2(6.0, -1.5),
            Align2::LEFT_BOTTOM,
            "Sampler",
            14.0,
            AMBER,
        );
    }
}
