//! The editor in a host's window, and the size that the project remembers for it.

use super::Editor;
use crate::library::PresetFolder;
use crate::monitor::Watcher;
use crate::params::Parameters;
use egui::{Vec2, ViewportCommand, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::{ResizeHint, dpi::LogicalSize};
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::{
    EguiEditor, EguiEditorState, EguiNiceSettings, Frame, KeyCapture, NiceEguiApp,
};
use std::fmt;
use std::sync::Arc;

pub const USUAL_SIZE: Vec2 = vec2(1120.0, 720.0);
pub const SMALLEST_SIZE: Vec2 = vec2(900.0, 620.0);
const LARGEST_SIZE: Vec2 = vec2(3840.0, 2400.0);

/// The window's size in points, and the points' size beyond the system's own scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Geometry {
    pub size: Vec2,
    pub zoom: f32,
}

impl Default for Geometry {
    fn default() -> Self {
        Self { size: USUAL_SIZE, zoom: 1.0 }
    }
}

impl Geometry {
    pub fn parse(text: &str) -> Option<Self> {
        let mut numbers = text.split(' ').map(|word| word.parse::<u16>().ok().map(f32::from));
        let (size, percent) = (vec2(numbers.next()??, numbers.next()??), numbers.next()??);
        Some(Self {
            size: size.clamp(SMALLEST_SIZE, LARGEST_SIZE),
            zoom: (percent / 100.0).clamp(1.0, 2.0),
        })
    }
}

impl fmt::Display for Geometry {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:.0} {:.0} {:.0}", self.size.x, self.size.y, 100.0 * self.zoom)
    }
}

pub struct Window {
    editor: Editor,
    params: Arc<Parameters>,
    host: Option<GuiContext>,
    /// The geometry that the window was last given or seen to have, and the size last seen.
    applied: Option<Geometry>,
    seen: Vec2,
}

impl Window {
    pub fn state() -> Arc<EguiEditorState> {
        EguiEditorState::from_size(LogicalSize::new(USUAL_SIZE.x, USUAL_SIZE.y), 1.0)
    }

    pub fn editor(
        title: &str,
        state: Arc<EguiEditorState>,
        params: Arc<Parameters>,
        watcher: Watcher,
    ) -> Option<EguiEditor<Self>> {
        let resizable = ResizeHint::resizable()
            .with_min_logical_size(LogicalSize::new(SMALLEST_SIZE.x, SMALLEST_SIZE.y));
        let settings = EguiNiceSettings::new().with_tile(title).with_resize_hint(resizable);
        let editor = Editor::new(params.clone(), watcher, PresetFolder::of_user());
        let window = Self { editor, params, host: None, applied: None, seen: Vec2::ZERO };
        nice_plug_egui::create_egui_editor(state, Default::default(), settings, window)
    }

    /// The framework opens at the size that it last had, which knows nothing of a loaded project.
    fn follow_geometry(&mut self, context: &egui::Context) {
        let (mut geometry, size) =
            (self.params.geometry.lock(), context.content_rect().size().round());
        let resized = std::mem::replace(&mut self.seen, size) != size;
        if context.zoom_factor() != geometry.zoom {
            context.set_zoom_factor(geometry.zoom);
            self.applied = None;
        } else if self.applied != Some(*geometry) {
            if size != geometry.size {
                context.send_viewport_cmd(ViewportCommand::InnerSize(geometry.size));
            }
            self.applied = Some(*geometry);
        } else if resized {
            geometry.size = size.clamp(SMALLEST_SIZE, LARGEST_SIZE);
            self.applied = Some(*geometry);
        }
    }
}

impl NiceEguiApp for Window {
    fn build(
        &mut self,
        context: egui::Context,
        host: GuiContext,
        _: &mut Frame,
    ) -> Result<(), HandlerError> {
        self.editor.open(&context, &host);
        (self.host, self.applied) = (Some(host), None);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        let Some(host) = self.host.clone() else { return };
        self.editor.show(ui, &host);
        self.follow_geometry(&ui.ctx().clone());
        // The host keeps its own shortcuts, such as the space bar, unless a value is being typed.
        frame.set_key_capture(if ui.ctx().text_edit_focused() {
            KeyCapture::CaptureAll
        } else {
            KeyCapture::IgnoreAll
        });
    }
}
