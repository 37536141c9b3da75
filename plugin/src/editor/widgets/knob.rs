//! A knob for one parameter, with its name and value. It can be dragged, scrolled, moved with the
//! arrow keys, or given a typed value.

use super::{FINE_DRAG_FACTOR, accumulate, arrow_presses, is_fine, sense, wheel_notches};
use crate::editor::controls::Controls;
use crate::editor::layout::columns;
use crate::editor::theme::{AMBER, BLUE, DIM, LINE, RAISED, TEXT};
use crate::editor::{labels, theme};
use egui::accesskit::Role;
use egui::text::{CCursor, CCursorRange};
use egui::{
    Align2, Color32, CursorIcon, Id, Key, Rect, Response, Sense, Shape, Stroke, TextEdit, Ui, Vec2,
    WidgetInfo, vec2,
};
use untangle_engine::{Scale, Setting};

/// The drag distance that turns a knob from one end to the other, in points.
const TRAVEL: f32 = 240.0;

/// The angle from the top to either end, in radians.
const SWEEP: f32 = 2.35;

const LINE_HEIGHT: f32 = 16.0;

pub fn row_of_knobs(ui: &mut Ui, rect: Rect, controls: &mut Controls, settings: &[Setting]) {
    for (cell, &setting) in columns(rect, settings.len()).zip(settings) {
        knob(ui, cell, controls, setting);
    }
}

pub fn knob(ui: &mut Ui, rect: Rect, controls: &mut Controls, setting: Setting) {
    let (spec, value, idle) = (setting.spec(), controls.value(setting), controls.why_idle(setting));
    let side = (rect.height() - 2.0 * LINE_HEIGHT - 4.0).min(rect.width() - 10.0);
    let dial = Rect::from_center_size(rect.center(), Vec2::splat(side));
    let response = ui.interact(dial, Id::unique(setting), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::slider(true, value.into(), spec.name));
    turn(&response, controls, setting);
    super::learn::offer(ui, &response, controls, setting);

    let is_shape = matches!(
        setting,
        Setting::Speed
            | Setting::Position
            | Setting::Wander
            | Setting::LoopStart
            | Setting::LoopEnd
    );
    let travel = |plain| controls.parameter(setting).normalize(plain);
    let lit = response.hovered() || response.dragged() || response.has_focus();
    let zero = if setting == Setting::Reference { spec.default } else { 0.0 };
    let colours =
        [if is_shape { BLUE } else { AMBER }, TEXT].map(|it| theme::faded(it, idle.is_some()));
    paint(ui, dial, travel(zero)..travel(value), colours, lit);
    if let Some((_, plain)) = controls.edit.pedals.modulated.filter(|it| it.0 == setting) {
        ui.painter().circle_filled(place(dial, travel(plain), 0.5 * dial.width() - 2.0), 3.5, TEXT);
        super::caption(
            ui,
            Rect::from_center_size(dial.center_top(), Vec2::ZERO),
            "modulation",
            &format!("The LFO has {} at {}", spec.name, spec.format(plain)),
        );
    }
    theme::text(
        ui.painter(),
        dial.center_top() - vec2(0.0, 3.0),
        Align2::CENTER_BOTTOM,
        labels::setting(setting),
        12.0,
        theme::faded(DIM, idle.is_some()),
    );
    let help = format!(
        "{}: {}\n\n{}\n\nDrag or scroll; Shift or the right button for fine. Double-click to reset. Click the value to type. Right-click for MIDI learn.",
        spec.name,
        spec.format(value),
        theme::with_reason(spec.help, idle)
    );
    response.on_hover_cursor(CursorIcon::ResizeVertical).on_hover_text(help);
    let below = Rect::from_center_size(
        dial.center_bottom() + vec2(0.0, 0.5 * LINE_HEIGHT),
        vec2(rect.width(), LINE_HEIGHT),
    );
    value_field(ui, below, controls, setting, colours[1]);
}

fn turn(response: &Response, controls: &mut Controls, setting: Setting) {
    let (value, fine) = (controls.value(setting), is_fine(response));
    let travel = controls.parameter(setting).normalize(value);
    let scale = if fine { FINE_DRAG_FACTOR } else { 1.0 };
    if response.double_clicked() {
        controls.set(setting, controls.default(setting));
    } else if response.dragged() {
        // Pitch gets a longer drag, so that each of its 96 semitones is easy to hit.
        let length = if setting == Setting::Pitch { 2.4 * TRAVEL } else { TRAVEL };
        let step = (response.drag_delta().x - response.drag_delta().y) * scale / length;
        let travel = accumulate(response, travel.into(), step.into(), (0.0, 1.0)) as f32;
        controls.drag(
            setting,
            controls.snapped(setting, controls.parameter(setting).plain(travel), fine),
        );
    }

    let notches = wheel_notches(response) + arrow_presses(response);
    if notches == 0.0 {
        return;
    }
    let is_whole = matches!(setting.spec().scale, Scale::Whole(..));
    let plain = if is_whole || (setting == Setting::Pitch && controls.edit.snap && !fine) {
        // A trackpad sends fractions of a notch, so accumulate them into whole steps.
        let whole = response.ctx.data_mut(|data| {
            let spare = data.get_temp_mut_or(response.id, 0.0f32);
            let sum = *spare + notches;
            *spare = sum.fract();
            sum.trunc()
        });
        value.round() + whole
    } else if setting == Setting::Pitch {
        value + 0.1 * notches * scale
    } else {
        controls.parameter(setting).plain((travel + notches * scale / 80.0).clamp(0.0, 1.0))
    };
    controls.set(setting, plain);
}

/// The point that is `radius` from the dial's centre, at a share of its travel.
fn place(dial: Rect, travel: f32, radius: f32) -> egui::Pos2 {
    dial.center()
        + radius * Vec2::angled(SWEEP * (2.0 * travel - 1.0) - std::f32::consts::FRAC_PI_2)
}

fn paint(ui: &Ui, dial: Rect, arc: std::ops::Range<f32>, [colour, ink]: [Color32; 2], lit: bool) {
    let (painter, centre, radius) = (ui.painter(), dial.center(), 0.5 * dial.width() - 2.0);
    let at = |travel, radius| place(dial, travel, radius);
    let width = (0.11 * radius).clamp(2.5, 4.0);
    let curve = |from: f32, to: f32, colour| {
        let points = (0..=40).map(|step| at(from + (to - from) * step as f32 / 40.0, radius));
        painter.add(Shape::line(points.collect(), Stroke::new(width, colour)));
    };
    curve(0.0, 1.0, LINE);
    if (arc.end - arc.start).abs() > 2e-3 {
        curve(arc.start, arc.end, colour);
    }
    let body = radius - width - 2.5;
    painter.circle_filled(centre, body, if lit { LINE } else { RAISED });
    painter.line_segment([at(arc.end, 0.35 * body), at(arc.end, body)], Stroke::new(2.0, ink));
    painter.circle_filled(at(arc.end, radius), 0.8 * width, colour);
}

/// The value, which turns into a text field when clicked.
fn value_field(ui: &mut Ui, rect: Rect, controls: &mut Controls, setting: Setting, ink: Color32) {
    let (spec, id) = (setting.spec(), Id::unique((setting, "typing")));
    let full = spec.format(controls.value(setting));
    let shown = full.split(" (").next().unwrap_or(&full);
    let Some(mut typed) = ui.data(|data| data.get_temp::<String>(id)) else {
        let response = sense(ui, rect, &format!("{} value", spec.name), Role::Button, Sense::CLICK);
        theme::text(ui.painter(), rect.center(), Align2::CENTER_CENTER, shown, 12.5, ink);
        // Enter on the focused knob also opens the field. Consume it, or it would count as a click
        // on the knob.
        let has_focus = ui.memory(|memory| memory.has_focus(Id::unique(setting)));
        let is_entered =
            has_focus && ui.input_mut(|it| it.consume_key(Default::default(), Key::Enter));
        if response.on_hover_cursor(CursorIcon::Text).clicked() || is_entered {
            let mut state = egui::text_edit::TextEditState::default();
            state.cursor.set_char_range(Some(CCursorRange::two(
                CCursor::new(0),
                CCursor::new(shown.chars().count()),
            )));
            state.store(ui.ctx(), id);
            ui.data_mut(|data| data.insert_temp(id, shown.to_owned()));
            ui.data_mut(|data| data.insert_temp(id, is_entered));
            ui.memory_mut(|memory| memory.request_focus(id));
        }
        return;
    };
    let colour = if spec.read(&typed).is_some() { TEXT } else { theme::PROBLEM };
    let field = TextEdit::singleline(&mut typed)
        .id(id)
        .text_color(colour)
        .align(Align2::CENTER_CENTER)
        .margin(1.0);
    let response = ui.place(rect, field);
    response.ctx.accesskit_node_builder(id, |node| node.set_label(format!("Type {}", spec.name)));
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, typed));
        return;
    }
    ui.data_mut(|data| data.remove::<String>(id));
    // Someone who came by mouse expects the keys to be the host's again.
    let came_by_keys = ui.data(|data| data.get_temp::<bool>(id)) == Some(true);
    if ui.input_mut(|input| input.consume_key(Default::default(), Key::Enter)) && came_by_keys {
        ui.memory_mut(|memory| memory.request_focus(Id::unique(setting)));
    }
    let cancelled = typed == shown || ui.input(|input| input.key_pressed(Key::Escape));
    if let Some(plain) = (!cancelled).then(|| controls.read(setting, &typed)).flatten() {
        controls.set(setting, plain);
    }
}
