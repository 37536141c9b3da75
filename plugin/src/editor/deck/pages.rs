//! Lays out each page of the tabs.

use super::readings::Readings;
use super::{harmony, key_change, pedals, period, range};
use crate::editor::controls::Controls;
use crate::editor::dialog::Dialog;
use crate::editor::layout::{Slice, columns};
use crate::editor::theme::DIM;
use crate::editor::widgets::knob::{knob, row_of_knobs};
use crate::editor::widgets::menu;
use crate::editor::widgets::switch::{self, rows};
use crate::editor::{theme, widgets};
use crate::session::Job;
use egui::{Align2, Rect, Ui, vec2};
use untangle_engine::{Group, Role, Setting};

#[derive(Clone, Copy, PartialEq)]
pub enum Page {
    Playing,
    Envelope,
    Harmonies,
    /// The harmony of this index.
    Harmony(usize),
    Tuning,
    KeyChange,
    Melody,
    Freeze,
    Lfo,
    Restart,
    Loop,
    Fm,
    Period,
    Pedals,
    Range,
    Engine,
    Outputs,
}

pub fn show(
    ui: &mut Ui,
    mut rect: Rect,
    page: Page,
    controls: &mut Controls,
    readings: &Readings,
    dialog: &mut Option<Dialog>,
) {
    use Setting::*;
    match page {
        Page::Playing => {
            keyboard(ui, rect.take_left(0.33 * rect.width()), controls);
            row_of_knobs(ui, rect, controls, &[Root, Voices, Glide, BendRange]);
        }
        Page::Envelope => row_of_knobs(ui, rect, controls, &[Attack, Decay, Sustain, Release]),
        Page::Harmonies => harmony::all(ui, rect, controls),
        Page::Harmony(index) => harmony::one(ui, rect, controls, index),
        Page::Tuning => tuning(ui, rect, controls, dialog),
        Page::KeyChange => key_change::page(ui, rect, controls, readings.key),
        Page::Melody => switch::named_choices(ui, middle(rect), controls, MelodyFrom),
        Page::Freeze => freeze(ui, rect, controls, readings),
        Page::Lfo => {
            let menus = [(LfoTarget, "LFO: "), (LfoShape, ""), (LfoSync, "Sync: ")];
            for (row, (setting, name)) in
                rows(rect.take_left(0.45 * rect.width())).into_iter().zip(menus)
            {
                named_menu(ui, row, controls, setting, name);
            }
            row_of_knobs(ui, rect, controls, &[LfoDepth, LfoRate]);
        }
        Page::Restart => {
            let [grid, notes] = two_rows(rect);
            named_menu(ui, grid, controls, Restart, "Restart on the beat: ");
            switch::named_choices(ui, notes, controls, Retrigger);
        }
        Page::Loop => {
            switch::choices(ui, middle(rect.take_left(0.5 * rect.width())), controls, Loop);
            row_of_knobs(ui, rect, controls, &[LoopStart, LoopEnd]);
        }
        Page::Fm => row_of_knobs(ui, rect, controls, &[FmDepth, FmRatio]),
        Page::Period => period::page(ui, rect, controls, readings.subject),
        Page::Pedals => pedals::page(ui, rect, controls),
        Page::Range => {
            range::menu(ui, middle(rect.take_left(0.3 * rect.width())), controls);
            row_of_knobs(ui, rect, controls, &[LowestNote, HighestNote, Threshold]);
        }
        Page::Engine if controls.session.params.role == Role::Instrument => {
            switch::named_choices(ui, middle(rect), controls, Quality)
        }
        Page::Engine => {
            for (row, setting) in two_rows(rect).into_iter().zip([Latency, Quality]) {
                switch::named_choices(ui, row, controls, setting);
            }
        }
        Page::Outputs => {
            let [stems, midi] = two_rows(rect);
            switch::toggle(ui, stems, controls, SeparateOutputs);
            switch::named_choices(ui, midi, controls, MidiOut);
        }
    }
}

fn middle(rect: Rect) -> Rect {
    rows(rect)[1]
}

fn two_rows(rect: Rect) -> [Rect; 2] {
    let [first, _, last] = rows(rect.shrink2(vec2(0.0, 0.5 * switch::HEIGHT)));
    [first, last]
}

fn named_menu(ui: &Ui, rect: Rect, controls: &mut Controls, setting: Setting, name: &str) {
    menu::menu(ui, rect, controls, setting, |plain| {
        format!("{name}{}", setting.spec().format(plain))
    });
}

fn freeze(ui: &mut Ui, mut rect: Rect, controls: &mut Controls, readings: &Readings) {
    switch::choices(ui, middle(rect.take_left(0.4 * rect.width())), controls, Setting::FreezeMode);
    knob(ui, rect.take_left(0.5 * rect.width()), controls, Setting::FreezeFade);
    let help = "Makes the live sound that is frozen the stored tone, so that it can be exported, and outlasts the freeze.";
    if switch::action(ui, middle(rect), "Keep", help, readings.is_frozen) {
        controls.session.request(Job::Keep);
    }
}

fn keyboard(ui: &Ui, rect: Rect, controls: &mut Controls) {
    let [mode, mut switches, root] = rows(rect);
    named_menu(ui, mode, controls, Setting::MidiMode, "MIDI: ");
    switch::toggle(ui, switches.take_left(0.5 * rect.width() - 4.0), controls, Setting::Gate);
    switch::toggle(ui, switches, controls, Setting::Mpe);
    switch::toggle(ui, root, controls, Setting::AutoRoot);
}

fn tuning(ui: &mut Ui, mut rect: Rect, controls: &mut Controls, dialog: &mut Option<Dialog>) {
    knob(ui, rect.take_left(72.0), controls, Setting::Reference);
    let [title, notes, mut file] = rows(rect);
    theme::text(
        ui.painter(),
        title.left_center(),
        Align2::LEFT_CENTER,
        "Notes of the Custom scale",
        12.0,
        DIM,
    );
    let switches = Setting::ALL.iter().filter(|setting| setting.spec().group == Group::Notes);
    for (cell, &setting) in columns(notes, 12).zip(switches) {
        switch::toggle(ui, cell.shrink2(vec2(1.0, 0.0)), controls, setting);
    }
    let help = "Loads a .scl tuning, or a .kbm keyboard mapping for it. The project keeps them.";
    if switch::action(ui, file.take_left(110.0), "Load Scala file", help, dialog.is_none()) {
        *dialog = Some(Dialog::load_tuning());
    }
    let words = controls.scala().map_or("None is loaded".to_owned(), |scala| {
        format!("{}{}", scala.name(), if scala.is_mapped() { ", with a mapping" } else { "" })
    });
    widgets::line(ui, file, "tuning name", &words);
}
