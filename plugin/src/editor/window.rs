//! The editor in a host's window.

use super::Editor;
use super::geometry::{SMALLEST_SIZE, USUAL_SIZE};
use super::resizing::{Embedded, Handle, IS_X11, SizeRequest};
use crate::library::PresetFolder;
use crate::monitor::Watcher;
use crate::params::Parameters;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::{
    EguiEditor, EguiEditorState, EguiNiceSettings, Frame, KeyCapture, NiceEguiApp,
};
use std::cell::RefCell;
use std::error::Error;
use std::sync::Arc;

/// The framework's editor, with our own way to [resize](super::resizing).
pub struct Window {
    egui: EguiEditor<App>,
    request: Arc<SizeRequest>,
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
    ) -> Option<Self> {
        let resizable = ResizeHint::resizable()
            .with_min_logical_size(LogicalSize::new(SMALLEST_SIZE.x, SMALLEST_SIZE.y));
        let settings = EguiNiceSettings::new().with_tile(title).with_resize_hint(resizable);
        let editor = Editor::new(params, watcher, PresetFolder::of_user());
        let request = editor.size_request.clone();
        let app = App { editor, host: None };
        let egui = nice_plug_egui::create_egui_editor(state, Default::default(), settings, app)?;
        Some(Self { egui, request })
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
        let ours = host.take_if(|_| IS_X11);
        let (callbacks, caller) =
            ours.map(|ours| (ours.callbacks, ours.main_thread_caller)).unzip();
        *self.request.caller.lock() = caller;
        let api = context.plugin_api();
        let SpawnedEditor { handle, window } =
            self.egui.spawn(parent, wait_for_parent, fallback_scale, context, host)?;
        Ok(SpawnedEditor {
            handle: Handle { egui: handle, request: self.request.clone(), api },
            window: Embedded { window, host: callbacks.map(RefCell::new) },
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

struct App {
    editor: Editor,
    host: Option<GuiContext>,
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        host: GuiContext,
        _: &mut Frame,
    ) -> Result<(), HandlerError> {
        self.editor.open(&context, &host);
        self.host = Some(host);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        let Some(host) = &self.host else { return };
        self.editor.show(ui, host);
        // The host keeps its own shortcuts, such as the space bar, unless a value is being typed.
        let typing = ui.ctx().text_edit_focused();
        frame.set_key_capture(if typing { KeyCapture::CaptureAll } else { KeyCapture::IgnoreAll });
    }
}
