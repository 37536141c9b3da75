//! The Harmony tab, with the three voices side by side.

use super::readings::Readings;
use super::{interval, key};
use crate::editor::controls::Controls;
use crate::editor::layout::{Slice, columns, page_rows};
use crate::editor::theme::{self, AMBER, DIM};
use crate::editor::widgets::knob::row_of_knobs;
use crate::editor::widgets::switch::{self, rows};
use crate::product::Product;
use egui::{Align2, Rect, Ui, vec2};
use untangle_engine::Setting::{
    self, HarmonyConsonants, HarmonyTuning, Humanize, LeadLevel, Spread,
};
use untangle_engine::{ChordsFrom, HarmonyMode, HarmonySettings};

/// The keys that each voice sings, while the keyboard plays the harmonies.
const KEYS: [&str; 3] = ["Top key", "Middle keys", "Bottom key"];

pub fn page(
    ui: &mut Ui,
    rect: Rect,
    controls: &mut Controls,
    readings: &Readings,
    shows_details: &mut bool,
) {
    let [[song, top], [switches, bottom]] = page_rows(rect);
    key::of_song(ui, song, controls, readings);
    let mut voices = top.union(bottom);
    let lower = voices.take_bottom(82.0);
    for (cell, (own, key)) in
        columns(voices, KEYS.len()).zip(Setting::HARMONIES.into_iter().zip(KEYS))
    {
        voice(ui, cell.shrink2(vec2(4.0, 0.0)), controls, own, key);
    }
    let [_, sidechain, details] = rows(switches);
    follow_sidechain(ui, sidechain, controls);
    let help = "Shows each voice's detuning, delay and formants.";
    *shows_details ^=
        switch::selector(ui, details, ["More for each voice"; 2], help, *shows_details);
    if !*shows_details {
        return row_of_knobs(
            ui,
            lower,
            controls,
            &[LeadLevel, HarmonyTuning, HarmonyConsonants, Spread, Humanize],
        );
    }
    for (cell, own) in columns(lower, KEYS.len()).zip(Setting::HARMONIES) {
        row_of_knobs(ui, cell, controls, &[own.detune, own.delay, own.formant]);
    }
}

fn voice(ui: &mut Ui, mut rect: Rect, controls: &mut Controls, own: HarmonySettings, key: &str) {
    let mut top = rect.take_top(switch::HEIGHT);
    let switches = top.take_right(42.0);
    top.max.x += 5.0;
    if controls.is(Setting::HarmonyMode, HarmonyMode::Keys) {
        theme::text(ui.painter(), top.center(), Align2::CENTER_CENTER, key, 12.5, DIM);
    } else {
        interval::menu(ui, top, controls, own);
    }
    for (cell, setting) in columns(switches, 2).zip([own.mute, own.solo]) {
        switch::toggle(ui, cell.shrink2(vec2(1.0, 0.0)), controls, setting);
    }
    row_of_knobs(ui, rect, controls, &[own.level, own.pan]);
}

fn follow_sidechain(ui: &Ui, rect: Rect, controls: &mut Controls) {
    let is_on = controls.is(Setting::ChordsFrom, ChordsFrom::Sidechain);
    let (is_possible, help) = match controls.session.params.product {
        Product::Sampler => return,
        Product::Multi => (
            true,
            "The harmonies follow the chords of a guitar or a piano that you route to the sidechain.",
        ),
        Product::Effect => {
            (is_on, "Only Untangle Multi has a sidechain. Load that in place of this plugin.")
        }
    };
    let words = "Follow the sidechain's chords";
    if switch::button(ui, rect, words, words, is_on.then_some(AMBER), is_possible)
        .on_hover_text(help)
        .clicked()
    {
        controls
            .set(Setting::ChordsFrom, if is_on { ChordsFrom::Off } else { ChordsFrom::Sidechain });
        if !is_on {
            controls.have_harmonies(1);
        }
    }
}
