//! The two handles at the ends of the waveform strip, which trim the stored tone.

use crate::editor::controls::Controls;
use crate::editor::theme::{AMBER, BACKDROP, DIM};
use crate::editor::widgets::sense;
use crate::session::Job;
use egui::accesskit::Role;
use egui::{CursorIcon, Rect, Sense, Ui};

/// The width within which a handle can be caught, and the width that is drawn, in points.
const GRIP_WIDTH: f32 = 8.0;
const HANDLE_WIDTH: f32 = 4.0;

/// A handle stops this many points from the far end, so that something is always kept.
const LEAST_KEPT: f32 = 8.0;

const HELP: &str = "Drag inwards to trim the tone. Undo brings it back.";

/// Draws the handles over `rect`, which spans the tone. Returns whether the user has just trimmed it.
pub fn handles(ui: &Ui, rect: Rect, controls: &Controls) -> bool {
    let mut has_trimmed = false;
    for (end, name, edge, inwards) in
        [(0, "Trim start", rect.left(), 1.0), (1, "Trim end", rect.right(), -1.0)]
    {
        let span = |from: f32, to: f32| {
            let [a, b] = [from, to].map(|points| edge + inwards * points);
            Rect::from_x_y_ranges(a.min(b)..=a.max(b), rect.y_range())
        };
        let response = sense(ui, span(0.0, GRIP_WIDTH), name, Role::Slider, Sense::DRAG);
        let pointer = response.interact_pointer_pos().map_or(0.0, |at| inwards * (at.x - edge));
        // A click on the handle, or a drag that comes back to it, cuts nothing.
        let cut = if pointer > GRIP_WIDTH { pointer.min(rect.width() - LEAST_KEPT) } else { 0.0 };
        let colour = if response.hovered() || response.dragged() { AMBER } else { DIM };
        ui.painter().rect_filled(span(0.0, cut), 0.0, BACKDROP.gamma_multiply(0.8));
        ui.painter().rect_filled(span(cut, cut + HANDLE_WIDTH), 2.0, colour);

        if response.drag_stopped() && cut > 0.0 {
            let mut kept = [0.0, 1.0];
            kept[end] += f64::from(inwards * cut / rect.width());
            controls.session.request(Job::Trim(kept));
            has_trimmed = true;
        }
        response.on_hover_cursor(CursorIcon::ResizeHorizontal).on_hover_text(HELP);
    }
    has_trimmed
}
