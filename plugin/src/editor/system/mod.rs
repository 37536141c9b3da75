//! What the window library leaves undone on each system: measuring the screen, passing keys on to
//! the host, and opening at all on an older macOS or in a busy X11 host.

#[cfg_attr(target_os = "linux", path = "x11.rs")]
#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod native;
#[cfg(not(target_os = "macos"))]
mod routing;

#[cfg(target_os = "linux")]
pub use native::listen_for_frames;
pub use native::{KeyRelay, screen};

use egui::Vec2;

pub const IS_X11: bool = cfg!(target_os = "linux");

/// The screen that the user is working on.
#[derive(Clone, Copy, Debug)]
pub struct Screen {
    /// In the units that hosts count in: pixels, or on macOS points.
    pub size: Vec2,
    /// How many of those units make a point, if the system says.
    pub scale: Option<f64>,
}

/// The true scale of an open window, on the system where the window library may get it wrong: it
/// misreads older versions of Windows, and does not notice a move to another monitor.
#[cfg(not(windows))]
pub fn scale_of(_: &nice_plug_egui::baseview::WindowContext) -> Option<f64> {
    None
}

#[cfg(windows)]
pub use native::scale_of;

/// Runs `open`, which makes a window.
pub fn while_opening<T>(open: impl FnOnce() -> T) -> T {
    #[cfg(target_os = "macos")]
    let _supplied = native::supply_display_link();
    open()
}
