//! The row of controls: those for playing in view at all times, and the rest on tabs.

use super::controls::Controls;
use super::layout::{GAP, Slice, columns};
use super::theme::{self, AMBER, DIM, TEXT};
use super::widgets::knob::knob;
use super::widgets::meter::Meters;
use super::widgets::pad::pad;
use super::widgets::{sense, switch};
use egui::accesskit::Role;
use egui::{Align2, Rect, Sense, Stroke, Ui, vec2};
use untangle_engine::{Group, Scale, Setting};

const TABS: [Group; 5] = [Group::Timbre, Group::Keys, Group::Envelope, Group::Tone, Group::Input];

/// These have a place of their own, beside what they act on.
const ELSEWHERE: [Setting; 3] = [Setting::Source, Setting::Capture, Setting::Period];

pub struct Deck {
    tab: Group,
    meters: Meters,
}

impl Default for Deck {
    fn default() -> Self {
        Self { tab: TABS[0], meters: Meters::default() }
    }
}

impl Deck {
    /// `tone_key` is the stored tone's pitch, if it has one.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        mut rect: Rect,
        controls: &mut Controls,
        peaks: [f32; 2],
        tone_key: Option<f32>,
    ) {
        let width = rect.width();
        let mut output = theme::card(ui, rect.take_right(0.06 * width + 62.0));
        self.meters.show(ui, output.take_right(42.0), peaks);
        knob(ui, output.shrink2(vec2(-4.0, 26.0)), controls, Setting::Output);
        play(ui, theme::card(ui, rect.take_left(0.49 * width - 10.0)), controls);

        let mut page = theme::card(ui, rect);
        self.tabs(ui, page.take_top(20.0));
        let settings = Setting::ALL
            .iter()
            .copied()
            .filter(|setting| setting.spec().group == self.tab && !ELSEWHERE.contains(setting));
        let (switches, knobs): (Vec<_>, Vec<_>) = settings
            .partition(|setting| matches!(setting.spec().scale, Scale::Toggle | Scale::Choice(_)));
        if switches.len() > knobs.len() {
            // Mostly choices: a column of them, with the knobs beside it.
            let side = page.take_right(76.0 * knobs.len() as f32);
            page = page.shrink2(vec2(
                0.0,
                0.5 * (page.height() - switches.len() as f32 * (switch::HEIGHT + GAP) + GAP),
            ));
            switches.iter().for_each(|&setting| {
                switch::named_choices(ui, page.take_top(switch::HEIGHT), controls, setting)
            });
            return row_of_knobs(ui, side, controls, &knobs);
        }
        if !switches.is_empty() {
            row_of_switches(ui, page.take_top(switch::HEIGHT), controls, &switches);
        }
        if self.tab == Group::Tone {
            let cell = page.take_right(0.4 * page.width());
            tune_to_keys(
                ui,
                Rect::from_center_size(cell.center(), vec2(cell.width(), switch::HEIGHT)),
                controls,
                tone_key,
            );
        }
        row_of_knobs(ui, page, controls, &knobs);
    }

    fn tabs(&mut self, ui: &Ui, rect: Rect) {
        ui.painter().hline(rect.x_range(), rect.bottom(), Stroke::new(1.0, theme::RAISED));
        for (cell, group) in columns(rect, TABS.len()).zip(TABS) {
            let name = format!("{group:?}");
            let response = sense(ui, cell, &format!("{name} tab"), Role::Tab, Sense::click());
            self.tab = if response.clicked() { group } else { self.tab };
            let colour = if self.tab == group || response.hovered() { TEXT } else { DIM };
            theme::text(ui.painter(), cell.center_top(), Align2::CENTER_TOP, name, 12.5, colour);
            if self.tab == group {
                ui.painter().hline(
                    cell.shrink(4.0).x_range(),
                    rect.bottom(),
                    Stroke::new(2.0, AMBER),
                );
            }
        }
    }
}

fn play(ui: &mut Ui, mut rect: Rect, controls: &mut Controls) {
    pad(ui, rect.take_left((0.32 * rect.width()).min(1.5 * rect.height())), controls);
    let mut buttons = rect.take_bottom(switch::HEIGHT + 4.0);
    row_of_knobs(
        ui,
        rect,
        controls,
        &[Setting::Pitch, Setting::Speed, Setting::Position, Setting::Mix],
    );
    let (quarter, snap) = (0.25 * buttons.width(), controls.touch.snap);
    let button = switch::button(
        ui,
        buttons.take_left(quarter - 4.0).with_min_x(rect.left() + 4.0),
        "Snap",
        "Snap",
        snap.then_some(DIM),
        true,
    );
    controls.touch.snap ^=
        button.on_hover_text("Keeps Pitch to whole semitones. A fine drag ignores it.").clicked();
    switch::toggle(ui, buttons.take_left(2.0 * quarter - GAP), controls, Setting::Freeze);
    switch::toggle(ui, buttons.take_left(quarter - GAP), controls, Setting::Bypass);
}

fn row_of_knobs(ui: &mut Ui, rect: Rect, controls: &mut Controls, settings: &[Setting]) {
    for (cell, &setting) in columns(rect, settings.len()).zip(settings) {
        let spare = (cell.height() - 108.0).max(0.0);
        knob(ui, cell.shrink2(vec2(0.0, 0.5 * spare)), controls, setting);
    }
}

/// The first has what room the toggles after it leave.
fn row_of_switches(ui: &Ui, mut rect: Rect, controls: &mut Controls, settings: &[Setting]) {
    settings[1..]
        .iter()
        .rev()
        .for_each(|&setting| switch::toggle(ui, rect.take_right(42.0), controls, setting));
    let show = if settings.len() == 1 { switch::named_choices } else { switch::choices };
    show(ui, rect, controls, settings[0]);
}

fn tune_to_keys(ui: &Ui, rect: Rect, controls: &mut Controls, key: Option<f32>) {
    let help =
        "Sets Root and Pitch from the stored tone's own pitch, so that each key sounds its note.";
    if let (true, Some(key)) = (switch::action(ui, rect, "Tune to keys", help, key.is_some()), key)
    {
        let root = Setting::Root.spec().admit(key);
        controls.set(Setting::Root, root);
        controls.set(Setting::Pitch, root - key);
    }
}
