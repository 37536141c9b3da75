//! A drop-down menu for a setting whose values are named choices.

use super::{arrow_presses, switch, wheel_notches};
use crate::editor::controls::Controls;
use crate::editor::theme;
use crate::editor::theme::DIM;
use egui::{Align, Layout, Popup, Rect, Response, Ui, vec2};
use untangle_engine::Setting;

/// A longer menu is set in columns. One that scrolled would seem to end where it is cut off.
pub const MOST_ROWS: usize = 16;

/// Draws the menu for `setting`. `words` gives the name of each value.
pub fn menu(
    ui: &Ui,
    rect: Rect,
    controls: &mut Controls,
    setting: Setting,
    words: impl Fn(f32) -> String,
) {
    let shown = words(controls.value(setting));
    menu_with(ui, rect, controls, setting, &shown, words);
}

/// Draws the menu for `setting`, with other words `shown` on its button.
pub fn menu_with(
    ui: &Ui,
    rect: Rect,
    controls: &mut Controls,
    setting: Setting,
    shown: &str,
    words: impl Fn(f32) -> String,
) {
    let ((low, high), response) =
        (setting.spec().limits(), button(ui, rect, controls, setting, shown));
    offer(&response, controls, setting, (low as i16..=high as i16).map(f32::from).collect(), words);
}

/// Makes a `response` of [`button`] offer some `values` of `setting`.
pub fn offer(
    response: &Response,
    controls: &mut Controls,
    setting: Setting,
    values: Vec<f32>,
    words: impl Fn(f32) -> String,
) {
    let value = controls.value(setting);
    let step = -(arrow_presses(response) + wheel_notches(response)).round() as isize;
    if step != 0 {
        let present = values.iter().position(|&it| it == value).unwrap_or(0);
        controls.set(setting, values[present.saturating_add_signed(step).min(values.len() - 1)]);
    }
    Popup::menu(response).show(|ui| {
        let rows = values.len().div_ceil(values.len().div_ceil(MOST_ROWS));
        ui.horizontal_top(|ui| {
            for values in values.chunks(rows) {
                column(ui, response.rect.width().max(110.0), |ui| {
                    for &plain in values {
                        if ui.selectable_label(plain == value, words(plain)).clicked() {
                            controls.set(setting, plain);
                        }
                    }
                });
            }
        })
    });
}

/// The button that opens a menu for `setting`.
pub fn button(
    ui: &Ui,
    rect: Rect,
    controls: &mut Controls,
    setting: Setting,
    words: &str,
) -> Response {
    let (spec, idle) = (setting.spec(), controls.why_idle(setting));
    let look = switch::Look { lit: None, is_faded: idle.is_some(), indent: 6.0 };
    let response = switch::paint(ui, rect, spec.name, words, look, true);
    chevron(ui, &response);
    super::learn::offer(ui, &response, controls, setting);
    response.on_hover_text(theme::with_reason(spec.help, idle))
}

/// One column of a menu, `width` points wide.
pub fn column(ui: &mut Ui, width: f32, entries: impl FnOnce(&mut Ui)) {
    ui.allocate_ui_with_layout(vec2(width, 0.0), Layout::top_down_justified(Align::Min), entries);
}

/// Draws the arrow that marks a button as opening a menu.
pub fn chevron(ui: &Ui, response: &Response) {
    let inset = (0.5 * response.rect.width()).min(9.0);
    let tip = response.rect.right_center() + vec2(-inset, 2.0);
    ui.painter().line(vec![tip + vec2(-3.5, -3.5), tip, tip + vec2(3.5, -3.5)], (1.5, DIM));
}
