//! The top row: the name, presets, the A/B comparison, undo, the manual and the window's scale.

use super::controls::Controls;
use super::layout::Slice;
use super::presets::PresetBar;
use super::theme;
use super::theme::{AMBER, BLUE, TEXT};
use super::widgets::switch;
use crate::product::Product;
use crate::project::geometry::ZOOMS;
use crate::session::{Job, Suggestion, Way};
use egui::{Align2, Popup, PopupCloseBehavior, Rect, Stroke, Ui, pos2, vec2};

/// Draws the contents of a menu that only the standalone application has.
pub type DeviceMenu = Box<dyn FnMut(&mut Ui, &Controls) + Send>;

pub fn show(
    ui: &mut Ui,
    rect: Rect,
    controls: &mut Controls,
    presets: &mut PresetBar,
    devices: Option<&mut DeviceMenu>,
) {
    let mut row = rect.shrink2(vec2(2.0, 0.5 * (rect.height() - switch::HEIGHT - 2.0)));
    logo(ui, row.take_left(184.0), controls.session.params.product);
    let (scale, manual) = (row.take_right(52.0), row.take_right(58.0));
    let devices = devices.map(|menu| (row.take_right(60.0), menu));
    presets.show(ui, row.take_left((row.width() - 222.0).min(404.0)), controls);
    compare(ui, row.take_left(98.0), controls);
    for (way, help) in [(Way::Undo, "Takes back the last change."), (Way::Redo, "Makes it again.")]
    {
        let is_possible = controls.session.contents.lock().history.has(way);
        if switch::action(ui, row.take_left(50.0), &format!("{way:?}"), help, is_possible) {
            controls.travel(way);
        }
    }
    if let Some((place, menu)) = devices {
        let button = switch::button(ui, place, "Devices", "Devices", None, true);
        let panel = Popup::from_toggle_button_response(&button)
            .close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        panel.show(|ui| menu(ui, controls));
    }
    if switch::action(ui, manual, "Manual", "Opens the manual in your browser.", true) {
        controls.session.request(Job::OpenManual);
    }
    scale_menu(ui, scale, controls);
}

fn compare(ui: &Ui, rect: Rect, controls: &Controls) {
    let is_on_b = controls.session.contents.lock().project.comparison.is_on_b;
    let cell = |left: f32, width| {
        Rect::from_min_size(rect.min + vec2(left, 0.0), vec2(width, rect.height()))
    };
    for (left, side, is_heard) in [(0.0, "A", !is_on_b), (26.0, "B", is_on_b)] {
        let help = "A and B hold two sounds, so that you can compare them. The project keeps both.";
        if switch::selector(ui, cell(left, 24.0), [&format!("Sound {side}"), side], help, is_heard)
            && !is_heard
        {
            controls.session.edit(|project| {
                let side = project.change_sides(|it| controls.own_value(it));
                side.map(|it| Suggestion { settings: it.settings, frozen: it.frozen })
                    .unwrap_or_default()
            });
        }
    }
    let help = if is_on_b { "Copies sound B to A." } else { "Copies sound A to B." };
    if switch::action(ui, cell(52.0, 46.0), "Copy", help, true) {
        controls.session.edit(|project| {
            project.copy_to_other_side(|it| controls.own_value(it));
            Suggestion::default()
        });
    }
}

fn scale_menu(ui: &Ui, rect: Rect, controls: &Controls) {
    let percent = |zoom: f32| format!("{:.0} %", 100.0 * zoom);
    let chosen = percent(controls.session.geometry.lock().zoom);
    Popup::menu(&switch::button(ui, rect, "Window scale", &chosen, None, true)).show(|ui| {
        for zoom in ZOOMS {
            if ui.button(percent(zoom)).clicked() {
                controls.session.geometry.lock().zoom = zoom;
            }
        }
    });
}

/// A helix, with its far side in the other colour.
fn logo(ui: &Ui, rect: Rect, product: Product) {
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
    if let Some(kind) = product.name().strip_prefix("Untangle ") {
        theme::text(
            ui.painter(),
            name.right_bottom() + vec2(6.0, -1.5),
            Align2::LEFT_BOTTOM,
            kind,
            14.0,
            AMBER,
        );
    }
}
