//! The period estimate, and the means to overrule it.

use super::trace::trace;
use crate::editor::controls::Controls;
use crate::editor::layout::Slice;
use crate::editor::subject::Subject;
use crate::editor::theme::{self, AMBER, BLUE, DIM, LINE, TEXT};
use crate::editor::widgets::{FINE, accumulate, caption, is_fine, sense, switch};
use egui::accesskit::Role;
use egui::{Align2, CursorIcon, Rect, Sense, Stroke, Ui, pos2, vec2};
use untangle_core::{Hertz, Period, Semitones};
use untangle_engine::{PeriodMode, Setting, note_name};

/// The cents that the fine drag moves for each point.
const CENTS_PER_POINT: f64 = 0.25;

pub fn estimate(ui: &Ui, mut rect: Rect, subject: &Subject, focus: f64, controls: &mut Controls) {
    let mark = subject.pitched(focus);
    let tracked = mark.map(|mark| Period(mark.period.into()));
    let period = subject.manual.or(tracked);
    readout(ui, rect.take_top(62.0), subject, period, mark.map_or(0.0, |mark| mark.confidence));

    let hertz = period.map_or(controls.value(Setting::ManualFrequency).into(), |period| {
        period.hertz(subject.rate).0
    });
    straightener(ui, rect.take_bottom(20.0), Hertz(hertz), controls);
    let mut row = rect.take_bottom(switch::HEIGHT);
    for (name, words, factor) in
        [("Double the frequency", "×2", 2.0), ("Halve the frequency", "÷2", 0.5)]
    {
        let (low, high) = Setting::ManualFrequency.spec().limits();
        let possible = (low..=high).contains(&((hertz * factor) as f32));
        if switch::button(ui, row.take_right(36.0), name, words, None, possible)
            .on_hover_text(name)
            .clicked()
        {
            controls.set(Setting::ManualFrequency, (hertz * factor) as f32);
            controls.set(Setting::Period, PeriodMode::Manual);
        }
    }
    switch::choices(ui, row, controls, Setting::Period);
    trace(ui, rect, subject, focus);
}

fn readout(ui: &Ui, rect: Rect, subject: &Subject, period: Option<Period>, confidence: f32) {
    let painter = ui.painter();
    let title = if subject.manual.is_some() { "Manual period" } else { "Period" };
    theme::text(painter, rect.left_top(), Align2::LEFT_TOP, title, 12.0, DIM);
    let gauge =
        Rect::from_min_max(rect.right_top() + vec2(-44.0, 5.0), rect.right_top() + vec2(0.0, 10.0));
    painter.rect_filled(gauge, 2.0, LINE);
    painter.rect_filled(gauge.with_max_x(gauge.left() + confidence * gauge.width()), 2.0, AMBER);
    let sureness = format!("{:.0} % sure", 100.0 * confidence);
    theme::text(
        painter,
        pos2(gauge.left() - 6.0, rect.top()),
        Align2::RIGHT_TOP,
        &sureness,
        12.0,
        DIM,
    );

    let baseline = rect.left_bottom();
    let Some(period) = period else {
        theme::text(
            painter,
            baseline - vec2(0.0, 6.0),
            Align2::LEFT_BOTTOM,
            "Unpitched",
            26.0,
            DIM,
        );
        caption(ui, rect, "readout", "Unpitched");
        return;
    };
    let hertz = period.hertz(subject.rate);
    let colour = if subject.manual.is_some() { BLUE } else { AMBER };
    let name = note_name(hertz);
    let (note, cents) = name.split_once(' ').unwrap_or_default();
    let big = theme::text(painter, baseline, Align2::LEFT_BOTTOM, note, 36.0, colour);
    theme::text(
        painter,
        big.right_bottom() + vec2(6.0, -6.0),
        Align2::LEFT_BOTTOM,
        cents,
        13.0,
        TEXT,
    );
    let figures = [format!("{:.2} Hz", hertz.0), format!("{:.2} samples", period.0)];
    theme::text(
        painter,
        rect.right_bottom() - vec2(0.0, 22.0),
        Align2::RIGHT_BOTTOM,
        &figures[0],
        13.0,
        TEXT,
    );
    theme::text(
        painter,
        rect.right_bottom() - vec2(0.0, 6.0),
        Align2::RIGHT_BOTTOM,
        &figures[1],
        12.0,
        DIM,
    );
    caption(ui, rect, "readout", &format!("{name}, {}, {sureness}", figures.join(", ")));
}

/// A thumbwheel for the manual frequency, fine enough to level the stripes by eye.
fn straightener(ui: &Ui, rect: Rect, hertz: Hertz, controls: &mut Controls) {
    let response = sense(ui, rect, "Straighten", Role::Slider, Sense::drag());
    if response.dragged() {
        let cents =
            f64::from(response.drag_delta().x * if is_fine(&response) { FINE } else { 1.0 })
                * CENTS_PER_POINT;
        let key = accumulate(&response, hertz.key(), cents / 100.0, (0.0, 130.0));
        controls.drag(Setting::ManualFrequency, Hertz::of_key(key).0 as f32);
        if response.drag_started() {
            controls.set(Setting::Period, PeriodMode::Manual);
        }
    }
    let painter = theme::well(ui, rect);
    let turned = Semitones::of_ratio(f64::from(controls.value(Setting::ManualFrequency))).0 * 100.0
        / CENTS_PER_POINT;
    for x in (0..rect.width() as u16)
        .step_by(8)
        .map(|x| rect.left() + f32::from(x) + turned.rem_euclid(8.0) as f32)
    {
        painter.vline(x, rect.shrink(5.0).y_range(), Stroke::new(1.0, LINE));
    }
    theme::tag(
        &painter,
        rect.center(),
        Align2::CENTER_CENTER,
        "Drag to straighten",
        if response.hovered() { TEXT } else { DIM },
    );
    response.on_hover_cursor(CursorIcon::ResizeHorizontal).on_hover_text(
        "Tunes the manual frequency finely. The stripes are level when it is right.",
    );
}
