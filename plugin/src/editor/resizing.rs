//! Changing the size of a window that lies inside a host's.
//!
//! The framework resizes its own window in the middle of a drawing, and then tells the host. A JUCE
//! host on X11 pulls the window back before it hears. Elsewhere, a host that handles window messages
//! in that call starts a second drawing inside the first. So the host is asked first, and later.

use super::dimensions::Dimensions;
use super::open_window::OpenWindow;
use super::size_request::SizeRequest;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, HostCallbacks, ParentWindowHandle};
use nice_plug::prelude::PluginApi;
use nice_plug_egui::{EguiEditorHandle, baseview};
use std::cell::RefCell;
use std::sync::Arc;

/// The framework's handle, which also delivers a [`SizeRequest`].
pub struct Handle {
    pub egui: EguiEditorHandle,
    pub request: Arc<SizeRequest>,
    pub dimensions: Arc<Dimensions>,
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
        // The host may call back from within the last request.
        let Some(mut host) = host.as_ref().and_then(|host| host.try_borrow_mut().ok()) else {
            return;
        };
        let Some(extent) = self.request.extent.lock().take() else { return };
        let size = self.dimensions.of_extent(extent);
        let is_news = self.dimensions.agree(size);
        let mut ask = || host.request_resize(size.into(), window.size().scale_factor);
        // A CLAP host that agrees need not call back, nor does one that has the size already. After
        // any failure, the editor fits itself to the window that it has.
        if !is_news || ask().is_ok() && self.api == PluginApi::Clap {
            let _ = window.resize(size);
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
        self.dimensions.agree(size);
        self.egui.set_size(size, embedded.window())
    }

    fn adjust_size(&self, size: NativeSize<u32>, _: &Embedded) -> Option<NativeSize<u32>> {
        Some(self.dimensions.constrain(size))
    }

    fn set_fallback_scale_factor(&self, scale: f64, embedded: &Embedded) -> Outcome {
        self.dimensions.suggest_scale(scale);
        self.egui.set_fallback_scale_factor(scale, embedded.window())?;
        // At this scale the window may no longer fit the screen, nor the host's frame.
        let extent = self.dimensions.adopt_plan().geometry.extent();
        self.request.send(extent);
        embedded.window().resize(self.dimensions.of_extent(extent))
    }

    // The editor's alarm watches the parameters itself.
    fn param_value_changed(&self, _: &str, _: f32) {}

    fn param_modulation_changed(&self, _: &str, _: f32) {}
}
