//! The editor's widgets, one in each file, and the input and accessibility helpers that they share.

pub mod keyboard;
pub mod knob;
pub mod learn;
pub mod menu;
pub mod meter;
pub mod switch;

use super::theme::DIM;
use egui::accesskit::Role;
use egui::text::{LayoutJob, TextWrapping};
use egui::{EventFilter, FontId, Id, Key, Rect, Response, Sense, Ui, WidgetInfo, vec2};

/// A fine drag, with Shift or the right button, changes a value by this fraction of the usual
/// amount.
pub const FINE_DRAG_FACTOR: f32 = 0.1;

/// Makes an area respond to the pointer, under a name that assistive tools and tests can find.
pub fn sense(ui: &Ui, rect: Rect, name: &str, role: Role, sense: Sense) -> Response {
    let response = ui.interact(rect, Id::unique(name), sense);
    response.widget_info(|| WidgetInfo::labeled(role, ui.is_enabled(), name));
    response
}

/// Exposes text that we paint ourselves to assistive tools, as a label. It draws nothing.
pub fn caption(ui: &Ui, rect: Rect, purpose: &str, words: &str) -> Response {
    let response = ui.interact(rect, Id::unique(purpose), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, words));
    response
}

/// Draws one line of text, such as a file name, truncated to fit.
pub fn line(ui: &Ui, rect: Rect, purpose: &str, words: &str) -> Response {
    let mut job = LayoutJob::simple_singleline(words.to_owned(), FontId::proportional(12.5), DIM);
    job.wrap = TextWrapping::truncate_at_width(rect.width());
    let line = ui.painter().layout_job(job);
    ui.painter().galley(rect.left_center() - vec2(0.0, 0.5 * line.size().y), line, DIM);
    caption(ui, rect, purpose, words)
}

/// Returns the presses of up and right minus those of down and left, while `response` has the
/// focus. It then captures the arrow keys, so that they do not move the focus.
pub fn arrow_presses(response: &Response) -> f32 {
    if !response.has_focus() {
        return 0.0;
    }
    let filter =
        EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
    response.ctx.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
    let presses = |key| response.ctx.input(|input| input.num_presses(key)) as f32;
    presses(Key::ArrowUp) + presses(Key::ArrowRight)
        - presses(Key::ArrowDown)
        - presses(Key::ArrowLeft)
}

pub fn is_fine(response: &Response) -> bool {
    response.dragged_by(egui::PointerButton::Secondary)
        || response.ctx.input(|input| input.modifiers.shift)
}

/// Adds `step` to a running value that lasts for one drag. A drag cannot add to the parameter
/// itself, because the host may be slow to echo a change, and a snapped value would never move.
pub fn accumulate(response: &Response, start: f64, step: f64, limits: (f64, f64)) -> f64 {
    let began = response.drag_started();
    response.ctx.data_mut(|data| {
        let sum = data.get_temp_mut_or(response.id, start);
        *sum = (if began { start } else { *sum } + step).clamp(limits.0, limits.1);
        *sum
    })
}

/// Returns how many notches the wheel has turned over `response`. Upwards is positive.
pub fn wheel_notches(response: &Response) -> f32 {
    let notches = |event: &egui::Event| match *event {
        egui::Event::MouseWheel { unit: egui::MouseWheelUnit::Point, delta, .. } => {
            (delta.x + delta.y) / 40.0
        }
        egui::Event::MouseWheel { delta, .. } => delta.x + delta.y,
        _ => 0.0,
    };
    if response.contains_pointer() {
        response.ctx.input(|input| input.events.iter().map(notches).sum())
    } else {
        0.0
    }
}
