//! Keeps the editor's window and its saved geometry (size and zoom) in agreement. Either may change
//! first, and the host may resize the window late or refuse to.

use super::size_request::SizeRequest;
use super::widgets;
use crate::project::geometry::{Geometry, LARGEST_SIZE, SMALLEST_SIZE};
use egui::accesskit::Role;
use egui::{Context, CursorIcon, Event, Rect, Sense, Ui, Vec2, ViewportCommand};
use nice_plug_egui::resizable_window::paint_resize_corner;

/// The time that a host is given to resize its window, after which it is taken to have refused.
const PATIENCE_SECONDS: f64 = 2.0;

/// Passes changes of the geometry on to a window, and changes of the window back.
#[derive(Default)]
pub struct Sizer {
    /// The factor by which the window library's scale falls short of the system's, which the zoom
    /// makes up for.
    pub missing_scale: Option<f32>,
    /// The geometry that the window was last asked for, or seen to have.
    agreed: Option<Geometry>,
    /// The time, in egui's seconds, until which a requested resize may still be pending.
    due: f64,
    /// Whether the resize corner is being dragged. This is tracked here because egui would end the
    /// drag whenever the pointer left the window.
    pulling: bool,
}

impl Sizer {
    /// Draws a resize handle in the corner, because some hosts give a plugin's window no border to
    /// drag.
    pub fn corner(&mut self, ui: &Ui, window: Rect, geometry: &mut Geometry) {
        let corner = Rect::from_min_max(window.max - Vec2::splat(14.0), window.max);
        let response = widgets::sense(ui, corner, "Resize the window", Role::Splitter, Sense::DRAG)
            .on_hover_cursor(CursorIcon::ResizeNwSe);
        paint_resize_corner(ui, &response);

        let moved = |event: &Event| match *event {
            Event::PointerMoved(pointer) => Some(pointer),
            _ => None,
        };
        let pointer = ui.input(|input| input.events.iter().rev().find_map(moved));
        if let Some(pointer) = pointer.filter(|_| self.pulling) {
            let size = pointer - window.min + 0.5 * corner.size();
            geometry.size = size.round().clamp(SMALLEST_SIZE, LARGEST_SIZE);
        }
        self.pulling =
            (self.pulling || response.dragged()) && ui.input(|input| input.pointer.any_down());
    }

    pub fn follow(&mut self, context: &Context, geometry: &mut Geometry, request: &SizeRequest) {
        let missing = self.missing_scale.unwrap_or(1.0);
        let extent = context.content_rect().size() * context.zoom_factor() / missing;
        if self.agreed != Some(*geometry) || !geometry.fills(extent) && context.time() <= self.due {
            context.request_repaint_after(super::theme::FRAME);
        }
        if context.zoom_factor() != geometry.zoom * missing {
            // The zoom takes effect in the next frame, and the size must be asked for after that.
            context.set_zoom_factor(geometry.zoom * missing);
            self.agreed = None;
        } else if self.agreed != Some(*geometry) {
            self.agreed = Some(*geometry);
            // Requesting the current size cancels the framework's own resize after a change of
            // zoom.
            let mut size = context.content_rect().size();
            self.due = context.time() + PATIENCE_SECONDS;
            // Ask the host even if the window has the right size, because the host's frame around
            // it may still have the size that it was told before.
            if !request.send(geometry.extent()) && !geometry.fills(extent) {
                size = geometry.size;
            }
            context.send_viewport_cmd(ViewportCommand::InnerSize(size));
        } else if context.time() > self.due && !geometry.fills(extent) {
            *geometry = geometry.fitted_to(extent);
            self.agreed = Some(*geometry);
        }
    }
}
