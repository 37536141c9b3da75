//! The tabbed card, which holds the controls that are needed less often.

use super::{HEADING, Readings, pedals, performing, period, range};
use crate::editor::controls::Controls;
use crate::editor::dialog::Dialog;
use crate::editor::layout::{Slice, columns};
use crate::editor::theme::{self, AMBER, DIM, TEXT};
use crate::editor::widgets::knob::{knob, row_of_knobs};
use crate::editor::widgets::{self, menu, sense, switch};
use egui::{Align2, Rect, Sense, Stroke, Ui, vec2};
use untangle_engine::{Group, Role, Setting};

const TAB_NAMES: [&str; 13] = [
    "Keys", "Voices", "Harmony", "Tuning", "Envelope", "Loop", "Freeze", "Motion", "Pedals", "FM",
    "Period", "Range", "Input",
];

/// A tab's width is in proportion to the length of its name plus this many letters.
const TAB_PADDING_LETTERS: usize = 1;

/// A font's size is about this many times the mean width of its letters.
const LETTERS_PER_SIZE: f32 = 1.85;

#[derive(Default)]
pub struct Tabs {
    shown: usize,
    /// The index of the harmony that the Harmony tab shows.
    harmony: usize,
}

impl Tabs {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        mut page: Rect,
        controls: &mut Controls,
        readings: &Readings,
        dialog: &mut Option<Dialog>,
    ) {
        use Setting::*;
        self.names(ui, page.take_top(HEADING));
        let knobs: &[Setting] = match TAB_NAMES[self.shown] {
            "Keys" => {
                keys(ui, page.take_left(0.36 * page.width()), controls);
                &[Root, Voices, Glide, BendRange]
            }
            "Voices" => &[Harmony1Pan, Harmony2Pan, Harmony3Pan, Spread, Humanize],
            "Tuning" => return tuning(ui, page, controls, dialog),
            "Envelope" => &[Attack, Decay, Sustain, Release],
            "Loop" => {
                switch::choices(ui, middle(page.take_left(0.5 * page.width())), controls, Loop);
                &[LoopStart, LoopEnd]
            }
            "Harmony" => return performing::harmony(ui, page, controls, &mut self.harmony),
            "Freeze" => {
                if performing::freeze(ui, page, controls, readings.is_frozen) {
                    readings.watcher.keep();
                }
                return;
            }
            "Motion" => return performing::motion(ui, page, controls),
            "Pedals" => return pedals::page(ui, page, controls),
            "FM" => &[FmDepth, FmRatio],
            "Period" => return period::page(ui, page, controls, readings.subject),
            "Range" => {
                range::menu(ui, middle(page.take_left(0.3 * page.width())), controls);
                &[LowestNote, HighestNote, Threshold]
            }
            _ if controls.params.role == Role::Instrument => {
                return switch::named_choices(ui, middle(page), controls, Quality);
            }
            _ => {
                for (row, setting) in rows(page).into_iter().zip([Latency, Quality, Retrigger]) {
                    switch::named_choices(ui, row, controls, setting);
                }
                return;
            }
        };
        row_of_knobs(ui, page, controls, knobs);
    }

    fn names(&mut self, ui: &Ui, mut rect: Rect) {
        ui.painter().hline(rect.x_range(), rect.bottom(), Stroke::new(1.0, theme::RAISED));
        let letter = rect.width()
            / TAB_NAMES.map(|name| name.len() + TAB_PADDING_LETTERS).iter().sum::<usize>() as f32;
        // In a narrow window the names shrink, so that they do not touch.
        let size = (LETTERS_PER_SIZE * letter).min(12.5);
        for (index, name) in TAB_NAMES.into_iter().enumerate() {
            let cell =
                rect.with_max_x(rect.left() + letter * (name.len() + TAB_PADDING_LETTERS) as f32);
            rect.min.x = cell.right();
            let role = egui::accesskit::Role::Tab;
            let response = sense(ui, cell, &format!("{name} tab"), role, Sense::click());
            self.shown = if response.clicked() { index } else { self.shown };
            let colour = if self.shown == index || response.hovered() { TEXT } else { DIM };
            theme::text(ui.painter(), cell.center_top(), Align2::CENTER_TOP, name, size, colour);
            if self.shown == index {
                ui.painter().hline(
                    cell.shrink(4.0).x_range(),
                    cell.bottom(),
                    Stroke::new(2.0, AMBER),
                );
            }
        }
    }
}

fn middle(rect: Rect) -> Rect {
    rows(rect)[1]
}

/// Three rows of switches, from the top of `rect` to its bottom.
pub(super) fn rows(rect: Rect) -> [Rect; 3] {
    let pitch = 0.5 * (rect.height() - switch::HEIGHT);
    let first = rect.with_max_y(rect.top() + switch::HEIGHT);
    [0.0, 1.0, 2.0].map(|row| first.translate(vec2(0.0, row * pitch)))
}

fn keys(ui: &Ui, rect: Rect, controls: &mut Controls) {
    let [mode, mut switches, root] = rows(rect);
    let words = |plain| format!("MIDI: {}", Setting::MidiMode.spec().format(plain));
    menu::menu(ui, mode, controls, Setting::MidiMode, words);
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
