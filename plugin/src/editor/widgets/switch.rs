//! Buttons, toggles and rows of choices.

use crate::editor::controls::Controls;
use crate::editor::layout::columns;
use crate::editor::theme::{self, AMBER, BACKDROP, BLUE, CARD, DIM, LINE, RAISED, TEXT};
use egui::accesskit::Role;
use egui::{Align2, Color32, Id, Rect, Response, Sense, Ui, WidgetInfo, vec2};
use untangle_engine::{Scale, Setting};

pub const HEIGHT: f32 = 24.0;

/// A button that shows `words`, and is known as `name`. It is filled with `lit`, if any.
pub fn button(
    ui: &Ui,
    rect: Rect,
    name: &str,
    words: &str,
    lit: Option<Color32>,
    enabled: bool,
) -> Response {
    let response = ui.interact(
        rect,
        Id::unique(("button", name)),
        if enabled { Sense::click() } else { Sense::hover() },
    );
    response.widget_info(|| WidgetInfo::selected(Role::Button, enabled, lit.is_some(), name));
    let attended = enabled && (response.hovered() || response.has_focus());
    let (fill, ink) = match lit {
        Some(colour) => (colour, BACKDROP),
        None => (if attended { LINE } else { RAISED }, TEXT),
    };
    let [fill, ink] = [fill, ink].map(|c| if enabled { c } else { c.lerp_to_gamma(CARD, 0.65) });
    ui.painter().rect_filled(rect, 4.0, fill);
    theme::text(&ui.painter_at(rect), rect.center(), Align2::CENTER_CENTER, words, 12.5, ink);
    response
}

/// A plain button. Returns whether it was clicked.
pub fn action(ui: &Ui, rect: Rect, words: &str, help: &str, enabled: bool) -> bool {
    button(ui, rect, words, words, None, enabled).on_hover_text(help).clicked()
}

pub fn toggle(ui: &Ui, rect: Rect, controls: &mut Controls, setting: Setting) {
    let (spec, on) = (setting.spec(), controls.is(setting, true));
    let colour = if setting == Setting::Freeze { BLUE } else { AMBER };
    let response =
        button(ui, rect, spec.name, spec.name, on.then_some(colour), !controls.is_idle(setting));
    if response.on_hover_text(spec.help).clicked() {
        controls.set(setting, !on);
    }
}

pub fn choices(ui: &Ui, rect: Rect, controls: &mut Controls, setting: Setting) {
    let spec = setting.spec();
    let Scale::Choice(names) = spec.scale else { return };
    for ((index, words), cell) in (0u8..).zip(names).zip(columns(rect, names.len())) {
        let name = format!("{}: {words}", spec.name);
        let lit = controls.is(setting, index).then_some(AMBER);
        let response =
            button(ui, cell.shrink2(vec2(1.0, 0.0)), &name, words, lit, !controls.is_idle(setting));
        if response.on_hover_text(spec.help).clicked() {
            controls.set(setting, index);
        }
    }
}

/// The same, with the setting's name to the left.
pub fn named_choices(ui: &Ui, rect: Rect, controls: &mut Controls, setting: Setting) {
    theme::text(
        ui.painter(),
        rect.left_center(),
        Align2::LEFT_CENTER,
        setting.spec().name,
        12.0,
        DIM,
    );
    choices(ui, rect.with_min_x(rect.min.x + 66.0), controls, setting);
}
