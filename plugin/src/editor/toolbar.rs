//! The top row: presets, the source, and the stored tone's comings and goings.

use super::controls::Controls;
use super::dialog::{Dialog, Outcome};
use super::layout::Slice;
use super::preset_menu::PresetMenu;
use super::theme::{self, AMBER, BLUE, DIM, TEXT};
use super::widgets::{caption, switch};
use crate::geometry::ZOOMS;
use crate::library::{Export, Job, Notice, PresetFolder, Stored};
use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, FontId, Popup, Rect, Stroke, Ui, pos2, vec2};
use untangle_core::Curve;
use untangle_engine::{LoopMode, Role, Setting};

const NO_DIALOG: &str =
    "No file dialog could be opened. On Linux, install xdg-desktop-portal or zenity.";

pub struct Toolbar {
    presets: PresetMenu,
    pub dialog: Option<Dialog>,
}

impl Toolbar {
    pub fn new(folder: PresetFolder) -> Self {
        Self { presets: PresetMenu::new(folder), dialog: None }
    }

    pub fn show(&mut self, ui: &Ui, rect: Rect, controls: &mut Controls, stored: &Stored) {
        self.await_dialog(controls);
        let mut row = rect.shrink2(vec2(2.0, 0.5 * (rect.height() - switch::HEIGHT - 2.0)));
        logo(
            ui,
            row.take_left(if controls.params.role == Role::Effect { 120.0 } else { 176.0 }),
            controls.params.role,
        );
        self.presets.show(ui, row.take_left(200.0), controls);
        scale_menu(ui, row.take_right(52.0), controls);
        row.take_right(4.0);

        let (library, free) = (&controls.params.library, self.dialog.is_none());
        self.export_menu(ui, row.take_right(58.0), controls, stored);
        let (words, help, enabled) = match library.shelf.lock().cleared {
            Some(_) => ("Undo", "Brings back the tone that was cleared.", true),
            None => ("Clear", "Returns to the built-in tone.", !stored.is_built_in()),
        };
        if switch::action(ui, row.take_right(50.0), words, help, enabled) {
            library.request(Job::Clear);
            // Some hosts only take a project for changed if a parameter is touched.
            controls.set(Setting::Source, controls.value(Setting::Source));
        }
        if switch::action(
            ui,
            row.take_right(50.0),
            "Load",
            "Loads a recording of one note as the stored tone.",
            free,
        ) {
            self.dialog = Some(Dialog::load());
        }
        if controls.params.role == Role::Effect {
            switch::toggle(ui, row.take_right(64.0), controls, Setting::Capture);
        }
        row.take_left(4.0);
        switch::choices(ui, row.take_left(100.0), controls, Setting::Source);
        let tone = &stored.sound.tone;
        let words = format!("{}, {:.1} s", stored.name, tone.frames() as f64 / tone.rate());
        let mut job = LayoutJob::simple_singleline(words.clone(), FontId::proportional(12.5), DIM);
        job.wrap = TextWrapping::truncate_at_width(row.width());
        let line = ui.painter().layout_job(job);
        ui.painter().galley(row.left_center() - vec2(0.0, 0.5 * line.size().y), line, DIM);
        caption(ui, row, "tone name", &words)
            .on_hover_text(format!("The stored tone: {words}, at {} Hz", tone.rate()));
    }

    fn await_dialog(&mut self, controls: &Controls) {
        let Some(outcome) = self.dialog.as_mut().and_then(Dialog::poll) else { return };
        self.dialog = None;
        match outcome {
            Outcome::Chosen(job) => controls.params.library.request(job),
            Outcome::Unavailable => {
                controls.params.library.shelf.lock().notice =
                    Some(Notice::Problem(NO_DIALOG.into()))
            }
            Outcome::Cancelled => {}
        }
    }

    fn export_menu(&mut self, ui: &Ui, rect: Rect, controls: &Controls, stored: &Stored) {
        let ends = [Setting::LoopStart, Setting::LoopEnd]
            .map(|end| f64::from(controls.value(end)) / 100.0);
        let curve =
            if controls.is(Setting::Loop, LoopMode::Sine) { Curve::Sine } else { Curve::ZigZag };
        let manual = controls.manual_frequency();
        let kinds = [
            ("The tone", "copy", Export::Tone),
            ("The loop, for any sampler", "loop", Export::Loop(ends, curve)),
            ("A wavetable", "wavetable", Export::Wavetable),
        ];
        Popup::menu(&switch::button(ui, rect, "Export", "Export", None, self.dialog.is_none()))
            .show(|ui| {
                for (words, ending, what) in kinds {
                    if ui.button(words).clicked() {
                        self.dialog =
                            Some(Dialog::save(&format!("{} {ending}", stored.name), move |path| {
                                Job::Export(path, what, manual)
                            }));
                    }
                }
            });
    }
}

fn scale_menu(ui: &Ui, rect: Rect, controls: &Controls) {
    let percent = |zoom: f32| format!("{:.0} %", 100.0 * zoom);
    let chosen = percent(controls.params.geometry.lock().zoom);
    Popup::menu(&switch::button(ui, rect, "Window scale", &chosen, None, true)).show(|ui| {
        for zoom in ZOOMS {
            if ui.button(percent(zoom)).clicked() {
                controls.params.geometry.lock().zoom = zoom;
            }
        }
    });
}

/// A helix, with its far side in the other colour.
fn logo(ui: &Ui, rect: Rect, role: Role) {
    let at = |step: u8| {
        let (sin, cos) = (f32::from(step) * std::f32::consts::PI / 8.0).sin_cos();
        pos2(rect.left() + 4.0 + 0.5 * f32::from(step) - 2.5 * sin, rect.center().y + 9.0 * cos)
    };
    for (first, colour) in [(8, BLUE), (24, BLUE), (0, AMBER), (16, AMBER), (32, AMBER)] {
        ui.painter().line((first..=first + 8).map(at).collect(), Stroke::new(2.0, colour));
    }
    let name = theme::text(
        ui.painter(),
        rect.left_center() + vec2(34.0, 0.0),
        Align2::LEFT_CENTER,
        "Untangle",
        19.0,
        TEXT,
    );
    if role == Role::Instrument {
        theme::text(
            ui.painter(),
            name.right_bottom() + vec2(6.0, -1.5),
            Align2::LEFT_BOTTOM,
            "Sampler",
            14.0,
            AMBER,
        );
    }
}
