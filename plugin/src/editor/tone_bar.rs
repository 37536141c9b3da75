//! The bar that switches between live input and the stored tone, and that captures, loads, clears
//! and exports the tone.

use super::controls::Controls;
use super::dialog::Dialog;
use super::layout::Slice;
use super::widgets;
use super::widgets::switch;
use crate::project::Stored;
use crate::session::{Export, Job};
use egui::{Popup, Rect, Ui};
use untangle_core::Curve;
use untangle_engine::{LoopMode, Role, Setting, Source};

pub fn show(
    ui: &Ui,
    mut row: Rect,
    controls: &mut Controls,
    stored: &Stored,
    dialog: &mut Option<Dialog>,
) {
    if controls.session.params.role == Role::Effect {
        source(ui, row.take_left(88.0), controls);
        let was_on = controls.is(Setting::Capture, true);
        if switch::toggle(ui, row.take_left(60.0), controls, Setting::Capture) && !was_on {
            controls.session.contents.lock().plays_capture = true;
        }
    }
    let help = "Loads a recording of one note as the stored tone.";
    if switch::action(ui, row.take_left(44.0), "Load", help, dialog.is_none()) {
        *dialog = Some(Dialog::load());
    }
    export_menu(ui, row.take_right(52.0), controls, stored, dialog);
    let help = "Returns to the built-in tone.";
    if switch::action(ui, row.take_right(44.0), "Clear", help, !stored.is_built_in()) {
        controls.session.request(Job::Clear);
        controls.touch_project();
    }
    let tone = &stored.sound.tone;
    let words = format!("{}, {:.1} s", stored.name, tone.frames() as f64 / tone.rate());
    widgets::line(ui, row, "tone name", &words)
        .on_hover_text(format!("The stored tone: {words}, at {} Hz", tone.rate()));
}

/// The Source switch. Choosing Live also turns Gate off if it was turned on automatically for a new
/// tone, because it would silence the live sound.
fn source(ui: &Ui, rect: Rect, controls: &mut Controls) {
    let chosen = switch::choices(ui, rect, controls, Setting::Source);
    if chosen == Some(Source::Live.into()) && std::mem::take(&mut controls.edit.gate_is_automatic) {
        controls.set(Setting::Gate, false);
    }
}

fn export_menu(
    ui: &Ui,
    rect: Rect,
    controls: &Controls,
    stored: &Stored,
    dialog: &mut Option<Dialog>,
) {
    let ends =
        [Setting::LoopStart, Setting::LoopEnd].map(|end| f64::from(controls.value(end)) / 100.0);
    let curve =
        if controls.is(Setting::Loop, LoopMode::Sine) { Curve::Sine } else { Curve::ZigZag };
    let manual = controls.manual_frequency();
    let kinds = [
        ("The tone", "copy", Export::Tone),
        ("The loop, for any sampler", "loop", Export::Loop(ends, curve)),
        ("A wavetable", "wavetable", Export::Wavetable),
    ];
    Popup::menu(&switch::button(ui, rect, "Export", "Export", None, dialog.is_none())).show(|ui| {
        for (words, ending, what) in kinds {
            if ui.button(words).clicked() {
                let job = move |path| Job::Export { path, what, frequency: manual };
                *dialog = Some(Dialog::save(&format!("{} {ending}", stored.name), job));
            }
        }
    });
}
