//! The window's size as hosts count it: in pixels, or on macOS in points.
//!
//! Hosts ask before the window exists. The answer is then worked out from the project's geometry
//! and the screen, and the window is made to that size.

use super::system;
use super::system::Screen;
use crate::project::geometry::{Geometry, SMALLEST_SIZE, ZOOMS};
use crate::session::Session;
use egui::{Vec2, vec2};
use nice_plug::editor::dpi::NativeSize;
use parking_lot::Mutex;
use std::sync::Arc;

/// The smallest window in the system's points, which is at the lowest zoom.
pub const SMALLEST_EXTENT: Vec2 = vec2(SMALLEST_SIZE.x * ZOOMS[0], SMALLEST_SIZE.y * ZOOMS[0]);

pub struct Dimensions {
    session: Arc<Session>,
    known: Mutex<Known>,
}

#[derive(Clone, Copy, Default)]
struct Known {
    /// The scale that the host suggests, which counts only where the system names none.
    host_scale: Option<f64>,
    /// The open window's size, and how many of the host's units make a point there.
    actual: Option<(NativeSize<u32>, f64)>,
    /// The size that the host takes the window to have.
    agreed: Option<NativeSize<u32>>,
}

/// How a window is to open.
#[derive(Debug, PartialEq)]
pub struct Plan {
    pub geometry: Geometry,
    /// How many of the host's units make a point.
    pub scale: f64,
}

impl Plan {
    pub fn new(geometry: Geometry, screen: Option<Screen>, host_scale: Option<f64>) -> Self {
        let scale = screen.and_then(|screen| screen.scale).or(host_scale).unwrap_or(1.0);
        let shrunk = screen.map(|screen| geometry.shrunk_for(screen.size / scale as f32));
        Self { geometry: shrunk.unwrap_or(geometry), scale }
    }

    pub fn size(&self) -> NativeSize<u32> {
        native(self.geometry.extent(), self.scale)
    }
}

fn native(extent: Vec2, scale: f64) -> NativeSize<u32> {
    let side = |points: f32| (f64::from(points) * scale).round() as u32;
    NativeSize::new(side(extent.x), side(extent.y))
}

impl Dimensions {
    pub fn new(session: Arc<Session>) -> Self {
        Self { session, known: Mutex::default() }
    }

    fn plan(&self) -> Plan {
        let (geometry, host_scale) = (*self.session.geometry.lock(), self.known.lock().host_scale);
        Plan::new(geometry, system::screen(), host_scale)
    }

    /// Makes the plan the project's geometry, as the window opens.
    pub fn adopt_plan(&self) -> Plan {
        let plan = self.plan();
        *self.session.geometry.lock() = plan.geometry;
        plan
    }

    fn current(&self) -> (NativeSize<u32>, f64) {
        let actual = self.known.lock().actual;
        actual.unwrap_or_else(|| {
            let plan = self.plan();
            (plan.size(), plan.scale)
        })
    }

    /// The answer to the host's question.
    pub fn report(&self) -> NativeSize<u32> {
        let size = self.current().0;
        self.agree(size);
        size
    }

    /// Notes that the host takes the window to have `size`. Returns whether that is news to it.
    pub fn agree(&self, size: NativeSize<u32>) -> bool {
        self.known.lock().agreed.replace(size) != Some(size)
    }

    /// The size of a window of so many of the system's points.
    pub fn of_extent(&self, extent: Vec2) -> NativeSize<u32> {
        native(extent, self.current().1)
    }

    /// The nearest size to `size` that the window can have.
    pub fn constrain(&self, size: NativeSize<u32>) -> NativeSize<u32> {
        let least = self.of_extent(SMALLEST_EXTENT);
        NativeSize::new(size.width.max(least.width), size.height.max(least.height))
    }

    /// Takes the size that the host wants for a window that is not open yet.
    pub fn plan_size(&self, size: NativeSize<u32>) {
        let plan = self.plan();
        self.agree(size);
        if size != plan.size() {
            let extent = vec2(size.width as f32, size.height as f32) / plan.scale as f32;
            *self.session.geometry.lock() = plan.geometry.fitted_to(extent);
        }
    }

    pub fn suggest_scale(&self, scale: f64) {
        self.known.lock().host_scale = Some(scale);
    }

    /// Notes the open window's size in pixels, and how many pixels make one of the system's points.
    pub fn measure(&self, [width, height]: [u32; 2], system_scale: f64) {
        let scale = if cfg!(target_os = "macos") { 1.0 } else { system_scale };
        let size = native(vec2(width as f32, height as f32), scale / system_scale);
        self.known.lock().actual = Some((size, scale));
    }

    pub fn close(&self) {
        let mut known = self.known.lock();
        (known.actual, known.agreed) = (None, None);
    }
}
