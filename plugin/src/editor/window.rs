//! The editor in a host's window.

use super::Editor;
use super::alarm::Alarm;
use super::dimensions::{Dimensions, SMALLEST_EXTENT};
use super::focus::Claim;
use super::open_window::{Contents, OpenWindow};
use super::resizing::{Embedded, Handle};
use super::size_request::SizeRequest;
use super::system;
use super::system::{IS_X11, KeyRelay};
use super::theme::FRAME;
use crate::audio::monitor::Watcher;
use crate::contain::contain;
use crate::session::Session;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug::prelude::PluginApi;
use nice_plug_egui::baseview::{self, HandlerError, WindowSize};
use nice_plug_egui::{EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier};
use parking_lot::Mutex;
use std::cell::{Cell, RefCell};
use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{self, Sender};

thread_local! {
    static LIFELINE: Cell<Option<Sender<()>>> = const { Cell::new(None) };
}

/// The framework's editor, with our own ways to [tell its size](super::dimensions), to
/// [resize](super::resizing) and to [share the keyboard](super::focus).
pub struct Window {
    title: &'static str,
    pub dimensions: Arc<Dimensions>,
    notifier: RepaintNotifier,
    is_open: Arc<AtomicBool>,
    contents: Arc<Mutex<Contents>>,
    request: Arc<SizeRequest>,
}

impl Window {
    pub fn new(
        title: &'static str,
        session: Arc<Session>,
        watcher: Watcher,
        alarm: &Alarm,
    ) -> Self {
        let editor = Editor::new(session.clone(), watcher);
        Self {
            title,
            dimensions: Arc::new(Dimensions::new(session)),
            notifier: alarm.notifier.clone(),
            is_open: alarm.is_window_open.clone(),
            request: editor.size_request.clone(),
            contents: Arc::new(Mutex::new(Contents {
                editor,
                host: None,
                keys: None,
                lifeline: None,
            })),
        }
    }

    #[cfg(feature = "standalone")]
    pub fn offer_devices(&self, mut menu: impl FnMut(&mut egui::Ui, &GuiContext) + Send + 'static) {
        self.contents.lock().editor.devices =
            Some(Box::new(move |ui, controls| menu(ui, controls.host)));
    }
}

impl nice_plug::editor::Editor for Window {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        _: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        if self.is_open.load(SeqCst) {
            return Err("it is open already".into());
        }
        let (callbacks, caller) = host.map(|it| (it.callbacks, it.main_thread_caller)).unzip();
        *self.request.caller.lock() = caller;
        let (api, plan) = (context.plugin_api(), self.dimensions.adopt_plan());
        let (lifeline, thread) = mpsc::channel();
        self.contents.lock().lifeline = IS_X11.then_some(lifeline);

        let settings = EguiNiceSettings::new()
            .with_tile(self.title)
            .with_resize_hint(self.resize_hint())
            .with_repaint_poll_interval(FRAME);
        // The sizer sets the zoom. Given here, it would make egui misjudge the first frame's size.
        let state = EguiEditorState::from_size(plan.size(), 1.0);
        let app = App {
            contents: self.contents.clone(),
            dimensions: self.dimensions.clone(),
            zoom: 1.0,
            scale: None,
        };
        let egui = nice_plug_egui::create_egui_editor(state, self.notifier.clone(), settings, app);
        let egui = egui.ok_or("the framework made no editor")?;
        let spawn = || egui.spawn(parent, wait_for_parent, Some(plan.scale), context, None);
        let SpawnedEditor { handle, window } =
            contain(|| system::while_opening(spawn)).ok_or("it panicked")??;
        self.is_open.store(true, SeqCst);

        let (request, dimensions) = (self.request.clone(), self.dimensions.clone());
        let window = OpenWindow {
            window: Some(window),
            thread,
            contents: self.contents.clone(),
            dimensions: dimensions.clone(),
            is_open: self.is_open.clone(),
        };
        Ok(SpawnedEditor {
            handle: Handle { egui: handle, request, dimensions, api },
            window: Embedded { window, host: callbacks.map(RefCell::new) },
        })
    }

    fn size(&self) -> NativeSize<u32> {
        self.dimensions.report()
    }

    fn resize_hint(&self) -> ResizeHint {
        let smallest = LogicalSize::new(SMALLEST_EXTENT.x, SMALLEST_EXTENT.y);
        ResizeHint::resizable().with_min_logical_size(smallest)
    }

    #[expect(unsafe_code, reason = "the framework's editor interface")]
    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: The caller has made the same promise to us.
        unsafe { baseview::assume_standalone_in_process() }
    }
}

struct App {
    contents: Arc<Mutex<Contents>>,
    dimensions: Arc<Dimensions>,
    /// The framework includes it in the scale that it reports.
    zoom: f32,
    /// The system's scale, where the framework's own figure cannot be trusted.
    scale: Option<f64>,
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        host: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        #[cfg(target_os = "linux")]
        system::listen_for_frames(frame.baseview_window());
        self.scale = system::scale_of(frame.baseview_window());
        self.resized(frame.baseview_window().size());
        let mut contents = self.contents.lock();
        LIFELINE.set(contents.lifeline.take());
        contents.editor.open(&context);
        if host.plugin_api() != PluginApi::Standalone {
            contents.keys = KeyRelay::start(frame.baseview_window());
        }
        contents.host = Some(host);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        let Contents { editor, host: Some(host), keys, .. } = &mut *self.contents.lock() else {
            return;
        };
        let size = frame.baseview_window().size();
        self.scale = system::scale_of(frame.baseview_window());
        if let Some(scale) = self.scale {
            self.dimensions.measure(size.physical.into(), scale);
            editor.sizer.missing_scale = Some((scale / size.scale_factor) as f32);
        }
        editor.show(ui, host);
        contain(|| editor.dialog.as_mut().map(|dialog| dialog.show_over(frame.baseview_window())));
        let claim = Claim::of(ui.ctx());
        frame.set_key_capture(claim.into());
        keys.iter_mut().for_each(|keys| keys.follow(claim));
        // On macOS the window library loses a repaint that is asked for during a frame, so a menu would not appear.
        if cfg!(target_os = "macos") && ui.ctx().has_requested_repaint() {
            frame.baseview_window().request_redraw();
        }
    }

    fn resized(&mut self, size: WindowSize) {
        let scale = self.scale.unwrap_or(size.scale_factor / f64::from(self.zoom));
        self.dimensions.measure(size.physical.into(), scale);
    }

    fn zoom_factor_changed(&mut self, zoom: f32) {
        self.zoom = zoom;
    }
}
