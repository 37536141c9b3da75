//! The tabs that are only rows of controls.

use super::{period, range};
use crate::editor::controls::Controls;
use crate::editor::layout::page_rows;
use crate::editor::subject::Subject;
use crate::editor::widgets::knob::row_of_knobs;
use crate::editor::widgets::menu;
use crate::editor::widgets::switch::{self, rows};
use crate::product::Product;
use crate::session::Job;
use egui::{Rect, Ui, vec2};
use untangle_engine::Setting::{self, *};

pub fn freeze(ui: &mut Ui, rect: Rect, controls: &mut Controls, is_frozen: bool) {
    let [[switches, shape], [retrigger, _]] = page_rows(rect);
    let [freeze, mode, keep] = rows(switches);
    switch::toggle(ui, freeze, controls, Freeze);
    switch::choices(ui, mode, controls, FreezeMode);
    let help = "Makes the frozen input the stored tone, so that it can be exported, and outlasts the freeze.";
    if controls.session.params.product != Product::Sampler
        && switch::action(ui, keep, "Keep", help, is_frozen)
    {
        controls.session.request(Job::Keep);
    }
    row_of_knobs(ui, shape, controls, &[Speed, Position, Wander, FreezeFade]);
    switch::named_choices(
        ui,
        rows(retrigger.with_max_x(retrigger.left() + 330.0))[1],
        controls,
        Retrigger,
    );
}

pub fn keyboard(ui: &mut Ui, rect: Rect, controls: &mut Controls) {
    let [[switches, playing], [_, envelope]] = page_rows(rect);
    for (row, setting) in rows(switches).into_iter().zip([Gate, AutoRoot, Mpe]) {
        switch::toggle(ui, row, controls, setting);
    }
    row_of_knobs(ui, playing, controls, &[Root, Voices, Glide, BendRange]);
    row_of_knobs(ui, envelope, controls, &[Attack, Decay, Sustain, Release]);
}

pub fn motion(ui: &mut Ui, rect: Rect, controls: &mut Controls) {
    let [[menus, lfo], [restart, fm]] = page_rows(rect);
    for (row, (setting, name)) in
        rows(menus).into_iter().zip([(LfoTarget, "LFO: "), (LfoShape, ""), (LfoSync, "Sync: ")])
    {
        named_menu(ui, row, controls, setting, name);
    }
    row_of_knobs(ui, lfo, controls, &[LfoDepth, LfoRate]);
    named_menu(ui, rows(restart)[1], controls, Restart, "Restart on the beat: ");
    row_of_knobs(ui, fm, controls, &[FmDepth, FmRatio]);
}

pub fn setup(ui: &mut Ui, rect: Rect, controls: &mut Controls, subject: &Subject) {
    let [[menus, detection], [outputs, period]] = page_rows(rect);
    range::menu(ui, rows(menus)[0], controls);
    named_menu(ui, rows(menus)[1], controls, Quality, "Quality: ");
    row_of_knobs(ui, detection, controls, &[LowestNote, HighestNote, Threshold]);
    if controls.session.params.product == Product::Multi {
        switch::toggle(ui, rows(outputs)[0], controls, SeparateOutputs);
        named_menu(ui, rows(outputs)[1], controls, MidiOut, "MIDI Out: ");
    }
    period::page(ui, period.shrink2(vec2(24.0, 0.0)), controls, subject);
}

fn named_menu(ui: &Ui, rect: Rect, controls: &mut Controls, setting: Setting, name: &str) {
    menu::menu(ui, rect, controls, setting, |plain| {
        format!("{name}{}", setting.spec().format(plain))
    });
}
