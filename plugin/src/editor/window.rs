//! The editor in a host's window.

use super::Editor;
use super::geometry::{SMALLEST_SIZE, USUAL_SIZE};
use crate::library::PresetFolder;
use crate::monitor::Watcher;
use crate::params::Parameters;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize, Size};
use nice_plug::editor::{
    HostCallbacks, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor,
};
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::{
    EguiEditor, EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, KeyCapture, NiceEguiApp,
};
use std::error::Error;
use std::sync::Arc;

/// The framework's editor, with its requests to resize passed through [`OwnResizes`].
pub struct Window {
    egui: EguiEditor<App>,
    params: Arc<Parameters>,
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
        let editor = Editor::new(params.clone(), watcher, PresetFolder::of_user());
        let app = App { editor, host: None };
        let egui = nice_plug_egui::create_egui_editor(state, Default::default(), settings, app)?;
        Some(Self { egui, params })
    }
}

impl nice_plug::editor::Editor for Window {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let host = host.map(|host| HostMethods {
            callbacks: Box::new(OwnResizes { host: host.callbacks, params: self.params.clone() }),
            ..host
        });
        self.egui.spawn(parent, wait_for_parent, fallback_scale, context, host)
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

/// On X11 a window resizes itself before its host hears of it, and a JUCE host pulls it back
/// meanwhile. The framework would pass that on as a second request, which undoes the first.
struct OwnResizes {
    host: Box<dyn HostCallbacks>,
    params: Arc<Parameters>,
}

impl HostCallbacks for OwnResizes {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        let LogicalSize { width, height } = size.to_logical(scale);
        let is_own = self.params.geometry.lock().fills(egui::vec2(width, height));
        if is_own { self.host.request_resize(size, scale) } else { Ok(()) }
    }

    fn destroyed(&mut self) {
        self.host.destroyed();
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
