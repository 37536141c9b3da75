//! The pages of the Harmony tab: one for all the harmonies, and one for each.

use crate::editor::controls::Controls;
use crate::editor::layout::{Slice, columns};
use crate::editor::theme::DIM;
use crate::editor::widgets::knob::row_of_knobs;
use crate::editor::widgets::switch::rows;
use crate::editor::widgets::{menu, switch};
use crate::editor::{labels, theme};
use egui::{Align2, Rect, Ui, vec2};
use untangle_engine::Setting::{
    self, ChordsFrom, HarmonyConsonants, HarmonyMode, HarmonyTuning, Humanize, Spread,
};
use untangle_engine::{HarmonyMode as Mode, USUAL_BACKING_PERCENT};

pub fn all(ui: &mut Ui, mut rect: Rect, controls: &mut Controls) {
    let sources = rect.take_left(0.36 * rect.width());
    let is_from_keys =
        named_below(ui, sources, controls, HarmonyMode, 0) == Some(Mode::Keys.into());
    if is_from_keys && !controls.settings().has_harmony() {
        controls.apply(&Setting::HARMONIES.map(|own| (own.level, USUAL_BACKING_PERCENT)));
    }
    menu::menu(ui, rows(sources)[2], controls, ChordsFrom, |plain| {
        format!("Chords: {}", labels::value(ChordsFrom, plain))
    });
    row_of_knobs(ui, rect, controls, &[HarmonyTuning, HarmonyConsonants, Spread, Humanize]);
}

pub fn one(ui: &mut Ui, mut rect: Rect, controls: &mut Controls, index: usize) {
    let own = Setting::HARMONIES[index];
    let switches = rect.take_left(0.24 * rect.width());
    for (cell, setting) in columns(rows(switches)[0], 2).zip([own.mute, own.solo]) {
        switch::toggle(ui, cell.shrink2(vec2(1.0, 0.0)), controls, setting);
    }
    named_below(ui, switches, controls, own.interval, 1);
    row_of_knobs(ui, rect, controls, &[own.pan, own.octave, own.detune, own.delay, own.formant]);
}

/// Draws a setting's name in one of the `rows`, and its choices in the next. Returns any that was clicked.
fn named_below(
    ui: &Ui,
    rect: Rect,
    controls: &mut Controls,
    setting: Setting,
    row: usize,
) -> Option<f32> {
    let (title, name) = (rows(rect)[row].left_bottom(), labels::setting(setting));
    theme::text(ui.painter(), title, Align2::LEFT_BOTTOM, name, 12.0, DIM);
    switch::choices(ui, rows(rect)[row + 1], controls, setting)
}
