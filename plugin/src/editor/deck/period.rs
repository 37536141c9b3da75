//! The period's controls, with which the user can replace pitch tracking with a fixed frequency and fine-tune
//! it.

use crate::editor::controls::Controls;
use crate::editor::layout::Slice;
use crate::editor::subject::Subject;
use crate::editor::theme;
use crate::editor::theme::{DIM, LINE, TEXT};
use crate::editor::widgets::knob::knob;
use crate::editor::widgets::switch::rows;
use crate::editor::widgets::{FINE_DRAG_FACTOR, accumulate, is_fine, sense, switch};
use egui::accesskit::Role;
use egui::{Align2, CursorIcon, Rect, Sense, Stroke, Ui};
use untangle_core::{Hertz, Semitones};
use untangle_engine::{PeriodMode, Setting};

/// The thumbwheel's sensitivity, in cents per point that it is dragged.
const CENTS_PER_POINT: f64 = 0.25;

/// The tooltip of the controls that are disabled while live input is being tracked.
const DISABLED_HELP: &str =
    "This would lock a live melody to one pitch. Choose Manual first, if you mean that.";

pub fn page(ui: &mut Ui, mut rect: Rect, controls: &mut Controls, subject: &Subject) {
    knob(ui, rect.take_right(84.0), controls, Setting::ManualFrequency);
    let [mode, mut octaves, wheel] = rows(rect);
    switch::named_choices(ui, mode, controls, Setting::Period);
    let hertz = subject.pitch().unwrap_or(Hertz(controls.value(Setting::ManualFrequency).into()));
    let is_free = subject.is_tone || subject.manual.is_some();
    let half = 0.5 * octaves.width() - 4.0;
    for (name, words, factor) in
        [("Halve the frequency", "÷2", 0.5), ("Double the frequency", "×2", 2.0)]
    {
        let (low, high) = Setting::ManualFrequency.spec().limits();
        let possible = is_free && (low..=high).contains(&((hertz.0 * factor) as f32));
        let button = switch::button(ui, octaves.take_left(half), name, words, None, possible);
        if button.on_hover_text(if is_free { name } else { DISABLED_HELP }).clicked() {
            controls.set(Setting::ManualFrequency, (hertz.0 * factor) as f32);
            controls.set(Setting::Period, PeriodMode::Manual);
        }
    }
    straightener(ui, wheel, is_free.then_some(hertz), controls);
}

/// A thumbwheel for the manual frequency. It is fine enough to tune by eye, until the stripes in
/// the cylinder view are horizontal.
fn straightener(ui: &Ui, rect: Rect, hertz: Option<Hertz>, controls: &mut Controls) {
    let response = sense(ui, rect, "Straighten", Role::Slider, Sense::DRAG);
    if let Some(hertz) = hertz.filter(|_| response.dragged()) {
        let points =
            response.drag_delta().x * if is_fine(&response) { FINE_DRAG_FACTOR } else { 1.0 };
        let cents = f64::from(points) * CENTS_PER_POINT;
        let key = accumulate(&response, hertz.key(), cents / 100.0, (0.0, 130.0));
        controls.drag(Setting::ManualFrequency, Hertz::of_key(key).0 as f32);
        if response.drag_started() {
            controls.set(Setting::Period, PeriodMode::Manual);
        }
    }
    let painter = theme::well(ui, rect);
    let semitones = Semitones::of_ratio(controls.value(Setting::ManualFrequency).into()).0;
    let turned = (semitones * 100.0 / CENTS_PER_POINT).rem_euclid(8.0) as f32;
    for x in (0..rect.width() as u16).step_by(8).map(|x| rect.left() + f32::from(x) + turned) {
        painter.vline(x, rect.shrink(5.0).y_range(), Stroke::new(1.0, LINE));
    }
    let colour = if response.hovered() { TEXT } else { DIM };
    let colour = theme::faded(colour, hertz.is_none());
    theme::tag(&painter, rect.center(), Align2::CENTER_CENTER, "Drag to straighten", colour);
    let help = "Tunes the manual frequency finely. The stripes are level when it is right.";
    response
        .on_hover_cursor(CursorIcon::ResizeHorizontal)
        .on_hover_text(hertz.map_or(DISABLED_HELP, |_| help));
}
