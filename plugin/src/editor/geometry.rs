//! The size and the scale that a project remembers for the editor, and keeping a window to them.

use super::resizing::SizeRequest;
use super::widgets;
use egui::accesskit::Role;
use egui::{Context, CursorIcon, Event, Rect, Sense, Ui, Vec2, ViewportCommand, vec2};
use nice_plug_egui::resizable_window::paint_resize_corner;
use std::fmt;

pub const USUAL_SIZE: Vec2 = vec2(1120.0, 720.0);
pub const SMALLEST_SIZE: Vec2 = vec2(900.0, 620.0);
const LARGEST_SIZE: Vec2 = vec2(3840.0, 2400.0);

pub const ZOOMS: [f32; 5] = [1.0, 1.25, 1.5, 1.75, 2.0];

/// The time that a host is given to resize its window, after which it is taken to have refused.
const PATIENCE_SECONDS: f64 = 2.0;

/// The window's size in points, and the points' size beyond the system's own scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Geometry {
    pub size: Vec2,
    pub zoom: f32,
}

impl Default for Geometry {
    fn default() -> Self {
        Self { size: USUAL_SIZE, zoom: 1.0 }
    }
}

impl Geometry {
    pub fn parse(text: &str) -> Option<Self> {
        let mut numbers = text.split(' ').map(|word| word.parse::<u16>().ok().map(f32::from));
        let (size, percent) = (vec2(numbers.next()??, numbers.next()??), numbers.next()??);
        Some(Self {
            size: size.clamp(SMALLEST_SIZE, LARGEST_SIZE),
            zoom: (percent / 100.0).clamp(ZOOMS[0], ZOOMS[ZOOMS.len() - 1]),
        })
    }

    /// The window's size in the system's own points.
    fn extent(&self) -> Vec2 {
        self.size * self.zoom
    }

    fn fills(&self, extent: Vec2) -> bool {
        (self.extent() - extent).abs().max_elem() < 2.0
    }

    /// The geometry of a window of `extent`. The zoom gives way, so that no control is cut off.
    fn fitted_to(self, extent: Vec2) -> Self {
        let room = ((extent + Vec2::splat(1.0)) / SMALLEST_SIZE).min_elem().min(self.zoom);
        let zoom = ZOOMS.into_iter().rfind(|&zoom| zoom <= room).unwrap_or(ZOOMS[0]);
        Self { size: (extent / zoom).clamp(SMALLEST_SIZE, LARGEST_SIZE), zoom }
    }
}

impl fmt::Display for Geometry {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:.0} {:.0} {:.0}", self.size.x, self.size.y, 100.0 * self.zoom)
    }
}

/// Passes changes of the geometry on to a window, and changes of the window back.
#[derive(Default)]
pub struct Sizer {
    /// The geometry that the window was last asked for, or seen to have.
    agreed: Option<Geometry>,
    /// Until this time, the window may still be on its way there.
    due: f64,
    /// Whether the corner is held. egui would end its drag whenever the pointer left the window.
    pulling: bool,
}

impl Sizer {
    /// Some hosts give a plugin's window no border to pull.
    pub fn corner(&mut self, ui: &Ui, window: Rect, geometry: &mut Geometry) {
        let corner = Rect::from_min_max(window.max - Vec2::splat(14.0), window.max);
        let response =
            widgets::sense(ui, corner, "Resize the window", Role::Splitter, Sense::drag())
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
        let extent = context.content_rect().size() * context.zoom_factor();
        if context.zoom_factor() != geometry.zoom {
            // The zoom takes effect in the next frame, and the size must be asked for after that.
            context.set_zoom_factor(geometry.zoom);
            self.agreed = None;
        } else if self.agreed != Some(*geometry) {
            self.agreed = Some(*geometry);
            // Asking for the present size stops the framework's own answer to a new zoom.
            let mut size = context.content_rect().size();
            if !geometry.fills(extent) {
                self.due = context.time() + PATIENCE_SECONDS;
                if !request.send(geometry.extent()) {
                    size = geometry.size;
                }
            }
            context.send_viewport_cmd(ViewportCommand::InnerSize(size));
        } else if context.time() > self.due && !geometry.fills(extent) {
            *geometry = geometry.fitted_to(extent);
            self.agreed = Some(*geometry);
        }
    }
}
