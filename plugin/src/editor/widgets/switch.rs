//! Buttons, toggles and rows of choices.

use crate::editor::controls::Controls;
use crate::editor::layout::columns;
use crate::editor::theme::{AMBER, BACKDROP, BLUE, DIM, LINE, RAISED, TEXT};
use crate::editor::{labels, theme};
use egui::accesskit::Role;
use egui::{Align2, Color32, Id, Rect, Response, Sense, Ui, WidgetInfo, vec2};
use untangle_engine::{Scale, Setting};

pub const HEIGHT: f32 = 24.0;

#[derive(Clone, Copy)]
pub struct Look {
    /// The button's fill colour, if it is on.
    pub lit: Option<Color32>,
    pub is_faded: bool,
    /// How far the text is moved left of the centre, in points.
    pub indent: f32,
}

/// A button that shows `words`. `name` is its id and its label for assistive tools. It is filled
/// with `lit`, if that is given.
pub fn button(
    ui: &Ui,
    rect: Rect,
    name: &str,
    words: &str,
    lit: Option<Color32>,
    enabled: bool,
) -> Response {
    paint(ui, rect, name, words, Look { lit, is_faded: !enabled, indent: 0.0 }, enabled)
}

pub fn paint(ui: &Ui, rect: Rect, name: &str, words: &str, look: Look, enabled: bool) -> Response {
    let sense = if enabled { Sense::click() } else { Sense::hover() };
    let response = ui.interact(rect, Id::unique(("button", name)), sense);
    response.widget_info(|| WidgetInfo::selected(Role::Button, enabled, look.lit.is_some(), name));
    let (fill, ink) = match look.lit {
        Some(colour) => (theme::faded(colour, look.is_faded), BACKDROP),
        None => (
            if enabled && response.hovered() { LINE } else { RAISED },
            theme::faded(TEXT, look.is_faded),
        ),
    };
    ui.painter().rect_filled(rect, 4.0, fill);
    let centre = rect.center() - vec2(look.indent, 0.0);
    theme::text(&ui.painter_at(rect), centre, Align2::CENTER_CENTER, words, 12.5, ink);
    response
}

/// A plain button. Returns whether it was clicked.
pub fn action(ui: &Ui, rect: Rect, words: &str, help: &str, enabled: bool) -> bool {
    button(ui, rect, words, words, None, enabled).on_hover_text(help).clicked()
}

/// A button that shows another page or sound, and is lit while that one `is_shown`. Returns whether it
/// was clicked.
pub fn selector(ui: &Ui, rect: Rect, [name, words]: [&str; 2], help: &str, is_shown: bool) -> bool {
    button(ui, rect, name, words, is_shown.then_some(DIM), true).on_hover_text(help).clicked()
}

/// An on/off button for `setting`. Returns whether it was clicked.
pub fn toggle(ui: &Ui, rect: Rect, controls: &mut Controls, setting: Setting) -> bool {
    let (spec, on, idle) = (setting.spec(), controls.is(setting, true), controls.why_idle(setting));
    let colour = if setting == Setting::Freeze { BLUE } else { AMBER };
    let look = Look { lit: on.then_some(colour), is_faded: idle.is_some(), indent: 0.0 };
    let response = paint(ui, rect, spec.name, labels::setting(setting), look, true);
    super::learn::offer(ui, &response, controls, setting);
    let is_clicked = response.on_hover_text(theme::with_reason(spec.help, idle)).clicked();
    if is_clicked {
        controls.set(setting, !on);
    }
    is_clicked
}

/// A row of buttons, one for each of a setting's choices. Returns the choice that was clicked, if
/// any.
pub fn choices(ui: &Ui, rect: Rect, controls: &mut Controls, setting: Setting) -> Option<f32> {
    let (spec, idle, mut chosen) = (setting.spec(), controls.why_idle(setting), None);
    let Scale::Choice(names) = spec.scale else { return None };
    for ((index, words), cell) in (0u8..).zip(names).zip(columns(rect, names.len())) {
        let (name, cell) = (format!("{}: {words}", spec.name), cell.shrink2(vec2(1.0, 0.0)));
        let lit = controls.is(setting, index).then_some(AMBER);
        let response = paint(
            ui,
            cell,
            &name,
            &labels::value(setting, index.into()),
            Look { lit, is_faded: idle.is_some(), indent: 0.0 },
            true,
        );
        super::learn::offer(ui, &response, controls, setting);
        if response.on_hover_text(theme::with_reason(spec.help, idle)).clicked() {
            controls.set(setting, index);
            chosen = Some(index.into());
        }
    }
    chosen
}

/// Like [`choices`], with the setting's name to the left.
pub fn named_choices(ui: &Ui, rect: Rect, controls: &mut Controls, setting: Setting) {
    theme::text(
        ui.painter(),
        rect.left_center(),
        Align2::LEFT_CENTER,
        labels::setting(setting),
        12.0,
        DIM,
    );
    choices(ui, rect.with_min_x(rect.min.x + 68.0), controls, setting);
}

/// Three rows of switches, from the top of `rect` to its bottom.
pub fn rows(rect: Rect) -> [Rect; 3] {
    let pitch = 0.5 * (rect.height() - HEIGHT);
    let first = rect.with_max_y(rect.top() + HEIGHT);
    [0.0, 1.0, 2.0].map(|row| first.translate(vec2(0.0, row * pitch)))
}
