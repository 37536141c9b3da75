//! Layout helpers. The editor places its controls by cutting strips off rectangles.

use egui::{Rect, vec2};

/// The space between neighbouring strips, in points.
pub const GAP: f32 = 8.0;

/// Each method removes a strip and a gap from one side of the rectangle, and returns the strip.
pub trait Slice {
    fn take_top(&mut self, height: f32) -> Rect;
    fn take_bottom(&mut self, height: f32) -> Rect;
    fn take_left(&mut self, width: f32) -> Rect;
    fn take_right(&mut self, width: f32) -> Rect;
}

impl Slice for Rect {
    fn take_top(&mut self, height: f32) -> Rect {
        let strip = self.with_max_y(self.min.y + height);
        self.min.y += height + GAP;
        strip
    }

    fn take_bottom(&mut self, height: f32) -> Rect {
        let strip = self.with_min_y(self.max.y - height);
        self.max.y -= height + GAP;
        strip
    }

    fn take_left(&mut self, width: f32) -> Rect {
        let strip = self.with_max_x(self.min.x + width);
        self.min.x += width + GAP;
        strip
    }

    fn take_right(&mut self, width: f32) -> Rect {
        let strip = self.with_min_x(self.max.x - width);
        self.max.x -= width + GAP;
        strip
    }
}

/// `count` columns of equal width, with no gaps.
pub fn columns(rect: Rect, count: usize) -> impl Iterator<Item = Rect> {
    let size = vec2(rect.width() / count as f32, rect.height());
    (0..count)
        .map(move |index| Rect::from_min_size(rect.min + vec2(index as f32 * size.x, 0.0), size))
}

/// The height of a card's title, in points.
pub const HEADING: f32 = 20.0;

/// Splits a tab's page into its two rows. Each has a column of switches at its left, and then the rest.
pub fn page_rows(mut page: Rect) -> [[Rect; 2]; 2] {
    const SWITCHES_WIDTH: f32 = 190.0;
    let top = page.take_top(0.5 * page.height() - GAP);
    page.min.y += GAP;
    [top, page].map(|mut row| [row.take_left(SWITCHES_WIDTH), row])
}
