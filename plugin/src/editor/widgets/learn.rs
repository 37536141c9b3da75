//! The menu that a right click on any control opens, for MIDI learn.

use crate::editor::controls::Controls;
use crate::editor::theme::{AMBER, BLUE};
use egui::{Popup, Response, Ui, vec2};
use untangle_engine::Setting;

/// Gives `response` that menu, and marks it with a dot if its setting has a pedal or is waiting for one.
pub fn offer(ui: &Ui, response: &Response, controls: &mut Controls, setting: Setting) {
    // The host must be told of a new latency, so no pedal can change it.
    if setting == Setting::Latency {
        return;
    }
    let pedal = controls.session.contents.lock().project.pedal(setting);
    let is_learning = controls.edit.pedals.learning == Some(setting);
    if is_learning || pedal.is_some() {
        let colour = if is_learning { AMBER } else { BLUE };
        ui.painter().circle_filled(response.rect.right_top() + vec2(-3.0, 3.0), 3.0, colour);
    }
    Popup::context_menu(response).id(response.id.with("learn")).show(|ui| {
        if ui.button("Learn a MIDI controller").clicked() {
            controls.edit.pedals.learning = Some(setting);
        }
        if pedal.is_some_and(|pedal| ui.button(format!("Forget CC {}", pedal.controller)).clicked())
        {
            controls.map(setting, None);
        }
    });
}
