//! A host's window for an editor to open in, and a mouse and a keyboard to use it with.

mod key;
#[cfg(any(target_os = "linux", windows))]
#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(target_os = "linux", path = "x11.rs")]
mod native;

pub use key::Key;
#[cfg(any(target_os = "linux", windows))]
pub use native::Window;

/// Handles the window messages that wait for this thread. Only Windows has any.
pub(super) fn pump_messages() {
    #[cfg(windows)]
    native::pump_messages();
}

/// Draws every window of this thread at once, as a host does that updates its own display inside
/// a call from a plugin. Only on Windows does an editor draw on the host's thread.
pub(super) fn redraw_now() {
    #[cfg(windows)]
    native::redraw_now();
}
