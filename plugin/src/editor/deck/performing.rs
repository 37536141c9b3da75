//! The tabs for each harmony's own controls, for Freeze, and for the LFO and Restart.

use super::tabs::rows;
use crate::editor::controls::Controls;
use crate::editor::layout::{Slice, columns};
use crate::editor::theme::DIM;
use crate::editor::widgets::knob::{knob, row_of_knobs};
use crate::editor::widgets::{menu::menu, switch};
use egui::{Rect, Ui, vec2};
use untangle_engine::Setting::{self, *};

const HARMONIES: [[Setting; 7]; 3] = [
    [
        Harmony1Mute,
        Harmony1Solo,
        Harmony1Interval,
        Harmony1Octave,
        Harmony1Detune,
        Harmony1Delay,
        Harmony1Formant,
    ],
    [
        Harmony2Mute,
        Harmony2Solo,
        Harmony2Interval,
        Harmony2Octave,
        Harmony2Detune,
        Harmony2Delay,
        Harmony2Formant,
    ],
    [
        Harmony3Mute,
        Harmony3Solo,
        Harmony3Interval,
        Harmony3Octave,
        Harmony3Detune,
        Harmony3Delay,
        Harmony3Formant,
    ],
];

/// `shown` is the index of the harmony whose controls are on view.
pub fn harmony(ui: &mut Ui, mut rect: Rect, controls: &mut Controls, shown: &mut usize) {
    let [mode, mut voice, interval] = rows(rect.take_left(0.42 * rect.width()));
    switch::named_choices(ui, mode, controls, HarmonyMode);
    for (index, cell) in columns(voice.take_left(0.42 * voice.width()), HARMONIES.len()).enumerate()
    {
        let (number, lit) = ((index + 1).to_string(), (*shown == index).then_some(DIM));
        let name = format!("Show harmony {number}");
        if switch::button(ui, cell.shrink2(vec2(1.0, 0.0)), &name, &number, lit, true).clicked() {
            *shown = index;
        }
    }
    let [mute, solo, counting, knobs @ ..] = HARMONIES[*shown];
    for (cell, setting) in columns(voice, 2).zip([mute, solo]) {
        switch::toggle(ui, cell.shrink2(vec2(1.0, 0.0)), controls, setting);
    }
    switch::named_choices(ui, interval, controls, counting);
    row_of_knobs(ui, rect, controls, &knobs);
}

/// Returns whether the user has asked to keep the frozen sound.
pub fn freeze(ui: &mut Ui, mut rect: Rect, controls: &mut Controls, is_frozen: bool) -> bool {
    let [_, mode, _] = rows(rect.take_left(0.4 * rect.width()));
    switch::choices(ui, mode, controls, FreezeMode);
    knob(ui, rect.take_left(0.5 * rect.width()), controls, FreezeFade);
    let help = "Makes the live sound that is frozen the stored tone, so that it is saved and can be exported.";
    switch::action(ui, rows(rect)[1], "Keep", help, is_frozen)
}

pub fn motion(ui: &mut Ui, mut rect: Rect, controls: &mut Controls) {
    let (width, words) = (0.3 * rect.width(), |it: Setting, name: &'static str| {
        move |plain| format!("{name}{}", it.spec().format(plain))
    });
    let menus = [(LfoTarget, "LFO: "), (LfoShape, ""), (LfoSync, "Sync: ")];
    for (row, (setting, name)) in rows(rect.take_left(width)).into_iter().zip(menus) {
        menu(ui, row, controls, setting, words(setting, name));
    }
    let restart = rows(rect.take_right(1.1 * width))[1];
    row_of_knobs(ui, rect, controls, &[LfoDepth, LfoRate]);
    menu(ui, restart, controls, Restart, words(Restart, "Restart: "));
}
