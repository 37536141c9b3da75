//! The Tone tab, which switches between the input and the stored tone, and captures, loads, loops and exports that.

use crate::editor::controls::Controls;
use crate::editor::dialog::Dialog;
use crate::editor::layout::{Slice, page_rows};
use crate::editor::widgets::knob::row_of_knobs;
use crate::editor::widgets::{self, switch};
use crate::project::Stored;
use crate::session::{Export, Job, for_playing_keys};
use egui::{Popup, Rect, Ui};
use untangle_core::Curve;
use untangle_engine::{LoopMode, Role, Setting, Source};

pub fn page(
    ui: &mut Ui,
    rect: Rect,
    controls: &mut Controls,
    stored: &Stored,
    dialog: &mut Option<Dialog>,
) {
    let [[left, right], [mode, ends]] = page_rows(rect);
    bar(ui, switch::rows(left.union(right))[1], controls, stored, dialog);
    switch::named_choices(
        ui,
        switch::rows(mode.with_max_x(mode.left() + 290.0))[1],
        controls,
        Setting::Loop,
    );
    row_of_knobs(
        ui,
        ends.with_min_x(mode.left() + 300.0),
        controls,
        &[Setting::LoopStart, Setting::LoopEnd],
    );
}

fn bar(
    ui: &Ui,
    mut row: Rect,
    controls: &mut Controls,
    stored: &Stored,
    dialog: &mut Option<Dialog>,
) {
    if controls.session.params.role == Role::Effect {
        source(ui, row.take_left(120.0), controls);
        let was_on = controls.is(Setting::Capture, true);
        if switch::toggle(ui, row.take_left(70.0), controls, Setting::Capture) && !was_on {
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

/// The Source switch. Choosing Tone turns Gate on, so that the tone waits for a key. Choosing the input turns it off
/// again, unless the user had set it.
fn source(ui: &Ui, rect: Rect, controls: &mut Controls) {
    let was_live = controls.is(Setting::Source, Source::Live);
    match switch::choices(ui, rect, controls, Setting::Source)
        .map(|it| it == f32::from(Source::Live))
    {
        Some(true) if std::mem::take(&mut controls.edit.gate_is_automatic) => {
            controls.set(Setting::Gate, false)
        }
        Some(false) if was_live => {
            controls.edit.gate_is_automatic |= controls.is(Setting::Gate, false);
            controls.apply(&for_playing_keys());
        }
        _ => {}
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
