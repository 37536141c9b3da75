//! A drop-down menu for a setting whose values are integers or named choices.

use super::{arrow_presses, switch, wheel_notches};
use crate::editor::controls::Controls;
use crate::editor::theme;
use crate::editor::theme::DIM;
use egui::{Align, Layout, Popup, Rect, Response, Ui, vec2};
use untangle_engine::{Scale, Setting};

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
    let (spec, value, idle) = (setting.spec(), controls.value(setting), controls.why_idle(setting));
    let look = switch::Look { lit: None, is_faded: idle.is_some(), indent: 6.0 };
    let response = switch::paint(ui, rect, spec.name, &words(value), look, true);
    chevron(ui, &response);
    super::learn::offer(ui, &response, controls, setting);
    let mut values: Vec<f32> =
        (spec.limits().0 as i16..=spec.limits().1 as i16).map(f32::from).collect();
    // Up selects a higher value in a range of numbers, but an earlier one in a list of names.
    let mut step = -(arrow_presses(&response) + wheel_notches(&response)).round();
    if matches!(spec.scale, Scale::Whole(..)) {
        values.reverse();
        step = -step;
    }
    if step != 0.0 {
        controls.set(setting, value + step);
    }
    Popup::menu(&response).show(|ui| {
        let rows = values.len().div_ceil(values.len().div_ceil(MOST_ROWS));
        ui.horizontal_top(|ui| {
            for values in values.chunks(rows) {
                column(ui, rect.width().max(110.0), |ui| {
                    for &plain in values {
                        if ui.selectable_label(plain == value, words(plain)).clicked() {
                            controls.set(setting, plain);
                        }
                    }
                });
            }
        })
    });
    response.on_hover_text(theme::with_reason(spec.help, idle));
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
