//! The editor window's size and zoom, which are saved with the project, and the rules that fit them
//! to a screen or to the host's window.

use egui::{Vec2, vec2};
use std::fmt;

pub const USUAL_SIZE: Vec2 = vec2(1120.0, 720.0);
pub const SMALLEST_SIZE: Vec2 = vec2(900.0, 620.0);
pub const LARGEST_SIZE: Vec2 = vec2(3840.0, 2400.0);

pub const ZOOMS: [f32; 10] = [0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.25, 1.5, 1.75, 2.0];

/// The screen space, in points, to leave for a task bar, a title bar and the host's own controls.
const SCREEN_MARGIN: Vec2 = vec2(40.0, 120.0);

/// The window's size in the editor's points, and a zoom that applies on top of the system's display
/// scale.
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
    pub fn extent(&self) -> Vec2 {
        self.size * self.zoom
    }

    pub fn fills(&self, extent: Vec2) -> bool {
        (self.extent() - extent).abs().max_elem() < 2.0
    }

    /// Zooms out until the window fits `screen`, which is in points. A size that the user has
    /// chosen may fill the screen, but the default one leaves `SCREEN_MARGIN` free.
    pub fn shrunk_for(self, screen: Vec2) -> Self {
        let room = screen - SCREEN_MARGIN;
        let limit = if self == Self::default() { room } else { screen };
        if (self.extent() - limit).max_elem() <= 0.0 {
            return self;
        }
        let fits = (room / self.size).min_elem();
        let zoom = ZOOMS.into_iter().rfind(|&zoom| zoom <= fits).unwrap_or(ZOOMS[0]);
        Self { size: self.size.min(room / zoom).max(SMALLEST_SIZE), zoom }
    }

    /// The geometry that fills a window of size `extent`. The zoom is reduced if controls would
    /// otherwise be cut off.
    pub fn fitted_to(self, extent: Vec2) -> Self {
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
