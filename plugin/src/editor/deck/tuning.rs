//! The Tune tab.

use super::key;
use super::readings::Readings;
use crate::editor::controls::Controls;
use crate::editor::dialog::Dialog;
use crate::editor::layout::{Slice, columns, page_rows};
use crate::editor::widgets;
use crate::editor::widgets::knob::row_of_knobs;
use crate::editor::widgets::switch::{self, rows};
use egui::{Rect, Ui, vec2};
use untangle_engine::Setting::{self, Correction, CorrectionTime, Reference};
use untangle_engine::{Group, KeyScale};

pub fn page(
    ui: &mut Ui,
    rect: Rect,
    controls: &mut Controls,
    readings: &Readings,
    dialog: &mut Option<Dialog>,
) {
    let [[song, knobs], [change, scale]] = page_rows(rect);
    key::of_song(ui, song, controls, readings);
    row_of_knobs(ui, knobs, controls, &[Correction, CorrectionTime, Reference]);
    key::change(ui, change, controls, readings.key);
    let row = rows(scale.shrink2(vec2(24.0, 0.0)))[1];
    match controls.scale() {
        KeyScale::Custom => custom(ui, row, controls),
        KeyScale::ScalaFile => scala(ui, row, controls, dialog),
        _ => {}
    }
}

fn custom(ui: &Ui, rect: Rect, controls: &mut Controls) {
    let switches = Setting::ALL.iter().filter(|setting| setting.spec().group == Group::Notes);
    for (cell, &setting) in columns(rect, 12).zip(switches) {
        switch::toggle(ui, cell.shrink2(vec2(1.0, 0.0)), controls, setting);
    }
}

fn scala(ui: &Ui, mut rect: Rect, controls: &Controls, dialog: &mut Option<Dialog>) {
    let help = "Loads a .scl tuning, or a .kbm keyboard mapping for it. The project keeps them.";
    if switch::action(ui, rect.take_left(110.0), "Load Scala file", help, dialog.is_none()) {
        *dialog = Some(Dialog::load_tuning());
    }
    let words = controls.scala().map_or("None is loaded".to_owned(), |scala| {
        format!("{}{}", scala.name(), if scala.is_mapped() { ", with a mapping" } else { "" })
    });
    widgets::line(ui, rect, "tuning name", &words);
}
