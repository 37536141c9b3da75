//! The editor's colours, text and basic shapes. Meaning is carried by blue against amber, by
//! lightness and by words, so that it is clear with every kind of colour blindness.

use super::layout::GAP;
use egui::{
    Align2, Color32, Context, CornerRadius, FontId, Painter, Pos2, Rect, Stroke, Theme, Ui, vec2,
};
use std::time::Duration;

pub const BACKDROP: Color32 = Color32::from_rgb(16, 19, 26);
pub const CARD: Color32 = Color32::from_rgb(27, 31, 41);
pub const RAISED: Color32 = Color32::from_rgb(41, 47, 61);
pub const LINE: Color32 = Color32::from_rgb(60, 68, 86);
pub const DIM: Color32 = Color32::from_rgb(154, 164, 184);
pub const TEXT: Color32 = Color32::from_rgb(232, 236, 244);
/// The colour of pitch, and of anything that is switched on.
pub const AMBER: Color32 = Color32::from_rgb(255, 184, 77);
/// The colour of time, and of the position in the timbre.
pub const BLUE: Color32 = Color32::from_rgb(112, 190, 255);
pub const PROBLEM: Color32 = Color32::from_rgb(255, 150, 140);

/// The corner radius of a card, in points.
pub const ROUND: f32 = 6.0;

pub fn install(context: &Context) {
    context.set_theme(Theme::Dark);
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        style.spacing.button_padding = vec2(10.0, 4.0);
        style.spacing.item_spacing = vec2(6.0, 4.0);
        style.spacing.tooltip_width = 300.0;
        // A scroll bar that is always drawn shows that there is more.
        style.spacing.scroll = egui::style::ScrollStyle::solid();
        style.interaction.selectable_labels = false;
        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) =
            (BACKDROP, CARD, BACKDROP);
        visuals.window_stroke = Stroke::new(1.0, LINE);
        (visuals.selection.bg_fill, visuals.selection.stroke) = (LINE, Stroke::new(1.0, AMBER));
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.fg_stroke.color = TEXT;
        for (state, fill) in [
            (&mut widgets.inactive, RAISED),
            (&mut widgets.hovered, LINE),
            (&mut widgets.active, LINE),
            (&mut widgets.open, LINE),
        ] {
            (state.bg_fill, state.weak_bg_fill, state.bg_stroke) = (fill, fill, Stroke::NONE);
            (state.fg_stroke.color, state.corner_radius, state.expansion) =
                (TEXT, CornerRadius::same(4), 0.0);
        }
        // An empty tick box must show against the card behind it.
        widgets.inactive.bg_fill = LINE;
    });
}

/// Dims `colour` if `is_faded`, to show that a control has no effect at present.
pub fn faded(colour: Color32, is_faded: bool) -> Color32 {
    if is_faded { colour.lerp_to_gamma(CARD, 0.55) } else { colour }
}

/// Builds a tooltip from `help`. If the control has no effect at present, the reason `idle` comes
/// first.
pub fn with_reason(help: &str, idle: Option<&str>) -> String {
    idle.map_or(help.to_owned(), |reason| format!("No effect now. {reason}\n\n{help}"))
}

/// Paints a card, and returns the room inside it.
pub fn card(ui: &Ui, rect: Rect) -> Rect {
    ui.painter().rect_filled(rect, ROUND, CARD);
    rect.shrink(GAP + 2.0)
}

/// Paints a dark background for a plot, and returns a painter that is clipped to it.
pub fn well(ui: &Ui, rect: Rect) -> Painter {
    ui.painter().rect_filled(rect, 4.0, BACKDROP);
    ui.painter_at(rect)
}

pub fn text(
    painter: &Painter,
    at: Pos2,
    anchor: Align2,
    text: impl ToString,
    size: f32,
    colour: Color32,
) -> Rect {
    painter.text(at, anchor, text, FontId::proportional(size), colour)
}

/// Paints a label on a dark background, so that it can be read over a picture.
pub fn tag(painter: &Painter, at: Pos2, anchor: Align2, words: impl ToString, colour: Color32) {
    let galley = painter.layout_no_wrap(words.to_string(), FontId::proportional(11.0), colour);
    let rect = anchor.anchor_size(at, galley.size() + vec2(10.0, 4.0));
    painter.rect_filled(rect, 3.0, BACKDROP.gamma_multiply(0.88));
    painter.galley(rect.min + vec2(5.0, 2.0), galley, colour);
}

/// The time between two drawings while anything moves, and between two looks at a file dialog.
pub const FRAME: Duration = Duration::from_millis(33);
