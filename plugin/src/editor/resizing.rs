//! Asking an X11 host for a size.
//!
//! The framework resizes its own window, and tells the host once it sees that happen. A JUCE host
//! pulls the window back at once, often before that. So on X11 the host is asked first.

use super::window::OpenWindow;
use egui::Vec2;
use nice_plug::editor::dpi::{LogicalSize, NativeSize, Size};
use nice_plug::editor::{EditorHandle, HostCallbacks, HostMainThreadCaller, ParentWindowHandle};
use nice_plug::prelude::PluginApi;
use nice_plug_egui::{EguiEditorHandle, baseview};
use parking_lot::Mutex;
use std::cell::RefCell;
use std::sync::Arc;

pub const IS_X11: bool = cfg!(all(unix, not(target_os = "macos")));

/// Carries the size that the editor wants from the window's thread to the host's main thread.
#[derive(Default)]
pub struct SizeRequest {
    pub caller: Mutex<Option<Box<dyn HostMainThreadCaller>>>,
    extent: Mutex<Option<Vec2>>,
}

impl SizeRequest {
    /// Returns false if there is no host to ask, so that the window must resize itself.
    pub fn send(&self, extent: Vec2) -> bool {
        *self.extent.lock() = Some(extent);
        self.caller.lock().as_mut().map(|caller| caller.call_main_thread()).is_some()
    }
}

/// The framework's handle, which also delivers a [`SizeRequest`].
pub struct Handle {
    pub egui: EguiEditorHandle,
    pub request: Arc<SizeRequest>,
    pub api: PluginApi,
}

/// The part of an open editor that stays on the main thread.
pub struct Embedded {
    pub window: OpenWindow,
    pub host: Option<RefCell<Box<dyn HostCallbacks>>>,
}

impl Embedded {
    fn window(&self) -> &baseview::Window {
        self.window.window.as_ref().expect("it is only taken out to be closed")
    }
}

type Outcome = Result<(), baseview::Error>;

impl EditorHandle for Handle {
    type Window = Embedded;
    type Error = baseview::Error;

    fn host_main_thread_callback(&self, embedded: &Embedded) {
        let (window, host) = (embedded.window(), &embedded.host);
        self.egui.host_main_thread_callback(window);
        let extent = self.request.extent.lock().take();
        if let (Some(extent), Some(host)) = (extent, host) {
            let size: Size = LogicalSize::new(extent.x, extent.y).into();
            let answer = host.borrow_mut().request_resize(size, window.size().scale_factor);
            // A CLAP host that agrees need not call back. After any failure, the editor fits
            // itself to the window that it has.
            if answer.is_ok() && self.api == PluginApi::Clap {
                let _ = window.resize(size);
            }
        }
    }

    fn run_until_closed(mut embedded: Embedded) -> Outcome {
        embedded.window.window.take().map_or(Ok(()), EguiEditorHandle::run_until_closed)
    }

    fn set_parent(&self, parent: ParentWindowHandle, embedded: &Embedded) -> Outcome {
        self.egui.set_parent(parent, embedded.window())
    }

    fn show(&self, embedded: &Embedded) -> Outcome {
        self.egui.show(embedded.window())
    }

    fn hide(&self, embedded: &Embedded) -> Outcome {
        self.egui.hide(embedded.window())
    }

    fn set_size(&self, size: NativeSize<u32>, embedded: &Embedded) -> Outcome {
        self.egui.set_size(size, embedded.window())
    }

    fn adjust_size(&self, size: NativeSize<u32>, embedded: &Embedded) -> Option<NativeSize<u32>> {
        self.egui.adjust_size(size, embedded.window())
    }

    fn set_fallback_scale_factor(&self, scale: f64, embedded: &Embedded) -> Outcome {
        self.egui.set_fallback_scale_factor(scale, embedded.window())
    }

    // The editor's alarm watches the parameters itself.
    fn param_value_changed(&self, _: &str, _: f32) {}

    fn param_modulation_changed(&self, _: &str, _: f32) {}
}
