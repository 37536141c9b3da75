//! Lays out the panel of controls in two rows of cards. The most used controls are always visible,
//! and the rest are on tabs.

mod harmony;
mod key_change;
mod pages;
mod pedals;
mod period;
mod range;
mod readings;
mod tabs;

use super::controls::Controls;
use super::dialog::Dialog;
use super::layout::{GAP, HEADING, Slice, columns};
use super::theme::DIM;
use super::widgets::knob::{knob, row_of_knobs};
use super::widgets::meter::Meters;
use super::widgets::{menu, switch};
use super::{labels, theme};
use egui::{Align2, Rect, Ui, vec2};
pub use readings::Readings;
use tabs::Tabs;
use untangle_engine::{FromScale, HarmonyMode, Interval, KeyGuess, Setting};

/// The height of each of the two rows, in points.
pub const ROW: f32 = 130.0;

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
        let (width, mut row) = (rect.width(), rect.take_top(ROW));
        shift(ui, theme::card(ui, row.take_left(0.27 * width)), controls);
        tune(ui, theme::card(ui, row.take_left(0.33 * width)), controls, &readings);
        intervals(ui, theme::card(ui, row), controls);

        time(ui, theme::card(ui, rect.take_left(0.24 * width)), controls);
        let mut output = theme::card(ui, rect.take_right(0.12 * width + 80.0));
        self.tabs.show(ui, theme::card(ui, rect), controls, &readings, dialog);
        self.meters.show(ui, output.take_right(42.0), readings.watcher.take_peaks());
        switch::toggle(ui, heading(ui, &mut output, "Out", 58.0), controls, Setting::Bypass);
        row_of_knobs(ui, output, controls, &[Setting::Mix, Setting::Output]);
    }
}

/// Draws a card's title, and removes that strip from `card`. Returns the space for a button of
/// `width` beside the title.
fn heading(ui: &Ui, card: &mut Rect, title: &str, width: f32) -> Rect {
    let mut line = card.take_top(HEADING);
    theme::text(ui.painter(), line.left_center(), Align2::LEFT_CENTER, title, 14.0, theme::TEXT);
    line.take_right(width)
}

fn shift(ui: &mut Ui, mut rect: Rect, controls: &mut Controls) {
    let (mut line, snap) = (heading(ui, &mut rect, "Shift", 182.0), controls.edit.snap);
    let place = line.take_right(48.0);
    let words = |plain| format!("Polyphony {}", Setting::Polyphony.spec().format(plain));
    menu::menu(ui, line, controls, Setting::Polyphony, words);
    let button = switch::button(ui, place, "Snap", "Snap", snap.then_some(DIM), true);
    controls.edit.snap ^=
        button.on_hover_text("Keeps Pitch to whole semitones. A fine drag ignores it.").clicked();
    row_of_knobs(ui, rect, controls, &[Setting::Pitch, Setting::Formant, Setting::FormantShift]);
}

fn tune(ui: &mut Ui, mut rect: Rect, controls: &mut Controls, readings: &Readings) {
    let width = (rect.width() - 42.0).min(216.0);
    let place = heading(ui, &mut rect, "Tune", width);
    if readings.key.is_some_and(|key| suggest(ui, place, controls, key, !readings.subject.is_tone))
    {
        controls.session.ask(|requests| requests.key_resets += 1);
    }
    let mut menus = rect.take_left(0.47 * rect.width());
    menus = menus.shrink2(vec2(0.0, 0.5 * (menus.height() - 2.0 * switch::HEIGHT - GAP)));
    let key = |plain| format!("Key of {}", labels::value(Setting::Key, plain));
    menu::menu(ui, menus.take_top(switch::HEIGHT), controls, Setting::Key, key);
    menu::menu(ui, menus, controls, Setting::KeyScale, |plain| {
        labels::value(Setting::KeyScale, plain)
    });
    row_of_knobs(ui, rect, controls, &[Setting::Correction, Setting::CorrectionTime]);
}

/// Offers the key that the notes so far fit best. Returns whether the user has asked to forget them.
fn suggest(
    ui: &Ui,
    mut rect: Rect,
    controls: &mut Controls,
    guess: KeyGuess,
    is_live: bool,
) -> bool {
    let help = "Forgets the notes so far, for a new song.";
    let forgets = is_live
        && switch::selector(ui, rect.take_right(20.0), ["Forget the key", "×"], help, false);
    let (KeyGuess { key, scale, .. }, words) =
        (guess, format!("Sounds like {}", labels::key(guess)));
    // While the key is being changed, the one that is heard is the one to change from.
    let chosen = match controls.is(Setting::FromScale, FromScale::Off) {
        true => [(Setting::Key, key.into()), (Setting::KeyScale, scale.into())],
        false => key_change::from(guess),
    };
    if chosen.iter().all(|&(setting, plain): &(Setting, f32)| controls.is(setting, plain)) {
        theme::text(ui.painter(), rect.right_center(), Align2::RIGHT_CENTER, words, 12.0, DIM);
    } else {
        let help = "The key that the notes so far fit best. Click to use it.";
        if switch::action(ui, rect, &format!("{words}: use it"), help, true) {
            key_change::choose(&chosen, controls);
        }
    }
    forgets
}

fn intervals(ui: &mut Ui, rect: Rect, controls: &mut Controls) {
    let (mut rest, scale) = (rect, controls.scale());
    let mut lead = rest.take_left(0.2 * rect.width());
    heading(ui, &mut lead, "Harmony", 0.0);
    knob(ui, lead, controls, Setting::LeadLevel);
    let harmonies = Setting::HARMONIES.into_iter().zip(["Top key", "Middle keys", "Bottom key"]);
    for (mut cell, (own, key)) in columns(rest, Setting::HARMONIES.len()).zip(harmonies) {
        let is_fixed = controls.is(own.interval, Interval::Fixed);
        let scale = (!is_fixed).then_some(scale);
        let top = cell.take_top(HEADING).shrink2(vec2(2.0, 0.0));
        let octaves = controls.value(own.octave) as i32;
        if controls.is(Setting::HarmonyMode, HarmonyMode::Keys) {
            theme::text(ui.painter(), top.center(), Align2::CENTER_CENTER, key, 12.5, DIM);
        } else {
            menu::menu(ui, top, controls, own.steps, |steps| {
                labels::interval(steps as i32, octaves, scale)
            });
        }
        knob(ui, cell, controls, own.level);
    }
}

fn time(ui: &mut Ui, mut rect: Rect, controls: &mut Controls) {
    switch::toggle(ui, heading(ui, &mut rect, "Time", 90.0), controls, Setting::Freeze);
    row_of_knobs(ui, rect, controls, &[Setting::Speed, Setting::Position, Setting::Wander]);
}
