//! How the editor asks its host for a new size.

use egui::Vec2;
use nice_plug::editor::HostMainThreadCaller;
use parking_lot::Mutex;

/// Carries the size that the editor wants from its drawing to the host's next callback.
#[derive(Default)]
pub struct SizeRequest {
    pub caller: Mutex<Option<Box<dyn HostMainThreadCaller>>>,
    pub extent: Mutex<Option<Vec2>>,
}

impl SizeRequest {
    /// Returns false if there is no host to ask, so that the window must resize itself.
    pub fn send(&self, extent: Vec2) -> bool {
        *self.extent.lock() = Some(extent);
        self.caller.lock().as_mut().map(|caller| caller.call_main_thread()).is_some()
    }
}
