//! Lays out the controls. The shift and the output are always in view, and each task has a tab.

mod harmony;
mod interval;
mod key;
mod pages;
mod pedals;
mod period;
mod range;
mod readings;
mod tabs;
mod tone;
mod tuning;

use super::controls::Controls;
use super::dialog::Dialog;
use super::layout::{HEADING, Slice};
use super::theme::{self, DIM};
use super::widgets::knob::row_of_knobs;
use super::widgets::meter::Meters;
use super::widgets::{menu, switch};
use egui::{Align2, Rect, Ui};
pub use readings::Readings;
use tabs::Tabs;
use untangle_engine::{Role, Setting};

/// The height of the deck, and the width of the cards at its side, in points.
pub const HEIGHT: f32 = 252.0;
pub const SIDE_WIDTH: f32 = 236.0;

#[derive(Default)]
pub struct Deck {
    tabs: Tabs,
    meters: Meters,
}

impl Deck {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        mut rect: Rect,
        controls: &mut Controls,
        readings: Readings,
        dialog: &mut Option<Dialog>,
    ) {
        let mut side = rect.take_left(SIDE_WIDTH);
        shift(ui, theme::card(ui, side.take_top(0.5 * HEIGHT)), controls);
        let mut output = theme::card(ui, side);
        let has_input = controls.session.params.role == Role::Effect;
        self.meters.show(ui, output.take_right(46.0), readings.watcher.take_peaks(), has_input);
        switch::toggle(ui, heading(ui, &mut output, "Out", 58.0), controls, Setting::Bypass);
        row_of_knobs(ui, output, controls, &[Setting::Mix, Setting::Output]);
        self.tabs.show(ui, theme::card(ui, rect), controls, &readings, dialog);
    }
}

/// Draws a card's title, and removes that strip from `card`. Returns the space for a button of `width` beside the title.
fn heading(ui: &Ui, card: &mut Rect, title: &str, width: f32) -> Rect {
    let mut line = card.take_top(HEADING);
    theme::text(ui.painter(), line.left_center(), Align2::LEFT_CENTER, title, 14.0, theme::TEXT);
    line.take_right(width)
}

fn shift(ui: &mut Ui, mut rect: Rect, controls: &mut Controls) {
    let (mut line, snap) = (heading(ui, &mut rect, "Shift", 176.0), controls.edit.snap);
    let place = line.take_right(44.0);
    let words = |plain| format!("Polyphony {}", Setting::Polyphony.spec().format(plain));
    menu::menu(ui, line, controls, Setting::Polyphony, words);
    let button = switch::button(ui, place, "Snap", "Snap", snap.then_some(DIM), true);
    controls.edit.snap ^=
        button.on_hover_text("Keeps Pitch to whole semitones. A fine drag ignores it.").clicked();
    row_of_knobs(ui, rect, controls, &[Setting::Pitch, Setting::Formant, Setting::FormantShift]);
}
