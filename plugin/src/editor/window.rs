//! The editor in a host's window.

use super::resizing::{Embedded, Handle, IS_X11, SizeRequest};
use super::{Alarm, Editor, FRAME, focus};
use crate::contain::contain;
use crate::geometry::{SMALLEST_SIZE, USUAL_SIZE};
use crate::library::PresetFolder;
use crate::monitor::Watcher;
use crate::params::Parameters;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{self, HandlerError};
use nice_plug_egui::{EguiEditor, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp};
use parking_lot::Mutex;
use std::cell::{Cell, RefCell};
use std::error::Error;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

/// The longest that closing waits for the window's thread.
const PATIENCE: Duration = Duration::from_secs(3);

thread_local! {
    static LIFELINE: Cell<Option<Sender<()>>> = const { Cell::new(None) };
}

/// The framework's editor, with our own way to [resize](super::resizing).
pub struct Window {
    egui: EguiEditor<App>,
    state: Arc<EguiEditorState>,
    shared: Arc<Mutex<Shared>>,
    request: Arc<SizeRequest>,
}

struct Shared {
    editor: Editor,
    host: Option<GuiContext>,
    /// Handed to the window's own thread, and dropped as that ends.
    lifeline: Option<Sender<()>>,
}

impl Window {
    pub fn state() -> Arc<EguiEditorState> {
        EguiEditorState::from_size(LogicalSize::new(USUAL_SIZE.x, USUAL_SIZE.y), 1.0)
    }

    pub fn new(
        title: &str,
        state: Arc<EguiEditorState>,
        params: Arc<Parameters>,
        watcher: Watcher,
        alarm: &Alarm,
    ) -> Option<Self> {
        let resizable = ResizeHint::resizable()
            .with_min_logical_size(LogicalSize::new(SMALLEST_SIZE.x, SMALLEST_SIZE.y));
        let settings = EguiNiceSettings::new()
            .with_tile(title)
            .with_resize_hint(resizable)
            .with_repaint_poll_interval(FRAME);
        let editor = Editor::new(params, watcher, PresetFolder::of_user());
        let request = editor.size_request.clone();
        let shared = Arc::new(Mutex::new(Shared { editor, host: None, lifeline: None }));
        let app = App(shared.clone());
        let egui = nice_plug_egui::create_egui_editor(
            state.clone(),
            alarm.notifier.clone(),
            settings,
            app,
        )?;
        Some(Self { egui, state, shared, request })
    }
}

impl nice_plug::editor::Editor for Window {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        context: GuiContext,
        mut host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        if self.state.is_open() {
            return Err("it is open already".into());
        }
        let ours = host.take_if(|_| IS_X11);
        let (callbacks, caller) =
            ours.map(|ours| (ours.callbacks, ours.main_thread_caller)).unzip();
        *self.request.caller.lock() = caller;
        let api = context.plugin_api();
        let (lifeline, thread) = mpsc::channel();
        self.shared.lock().lifeline = IS_X11.then_some(lifeline);
        let spawn = || self.egui.spawn(parent, wait_for_parent, fallback_scale, context, host);
        let SpawnedEditor { handle, window } = contain(spawn).ok_or("it panicked")??;
        Ok(SpawnedEditor {
            handle: Handle { egui: handle, request: self.request.clone(), api },
            window: Embedded {
                window: OpenWindow { window: Some(window), thread, shared: self.shared.clone() },
                host: callbacks.map(RefCell::new),
            },
        })
    }

    fn size(&self) -> NativeSize<u32> {
        self.egui.size()
    }

    fn resize_hint(&self) -> ResizeHint {
        self.egui.resize_hint()
    }

    #[expect(unsafe_code, reason = "the framework's editor interface")]
    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: The caller has made the same promise to us.
        unsafe { self.egui.assume_standalone_in_process() }
    }
}

/// A window that is wholly gone once this has been dropped.
pub struct OpenWindow {
    pub(super) window: Option<baseview::Window>,
    thread: Receiver<()>,
    shared: Arc<Mutex<Shared>>,
}

impl Drop for OpenWindow {
    fn drop(&mut self) {
        // On X11 the window has a thread. If that has panicked, the framework passes the panic on
        // here. If not, it often leaves it drawing while the host destroys the parent.
        contain(|| drop(self.window.take()));
        let _ = self.thread.recv_timeout(PATIENCE);
        if let Some(mut shared) = self.shared.try_lock_for(PATIENCE)
            && let Some(host) = shared.host.take()
        {
            shared.editor.let_go(&host);
        }
    }
}

struct App(Arc<Mutex<Shared>>);

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        host: GuiContext,
        _: &mut Frame,
    ) -> Result<(), HandlerError> {
        let mut shared = self.0.lock();
        LIFELINE.set(shared.lifeline.take());
        shared.editor.open(&context);
        shared.host = Some(host);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        let Shared { editor, host: Some(host), .. } = &mut *self.0.lock() else { return };
        editor.show(ui, host);
        contain(|| editor.dialog.as_mut().map(|dialog| dialog.show_over(frame.baseview_window())));
        frame.set_key_capture(focus::capture(ui.ctx()));
    }
}
