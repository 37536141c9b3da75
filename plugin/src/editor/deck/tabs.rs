//! The tabbed card, which holds the controls that are needed less often. Each tab is one task, and lists
//! its pages at its left if it has several.

use super::pages::{self, Page};
use super::readings::Readings;
use crate::editor::controls::Controls;
use crate::editor::dialog::Dialog;
use crate::editor::layout::{HEADING, Slice, columns};
use crate::editor::theme;
use crate::editor::theme::{AMBER, DIM, TEXT};
use crate::editor::widgets::sense;
use crate::product::Product;
use egui::accesskit::Role;
use egui::{Align2, Rect, Sense, Stroke, Ui, vec2};

const TABS: [(&str, &[(&str, Page)]); 7] = [
    ("Keyboard", &[("Playing", Page::Playing), ("Envelope", Page::Envelope)]),
    (
        "Harmony",
        &[
            ("All", Page::Harmonies),
            ("First", Page::Harmony(0)),
            ("Second", Page::Harmony(1)),
            ("Third", Page::Harmony(2)),
        ],
    ),
    ("Tuning", &[("Scale", Page::Tuning), ("From key", Page::KeyChange), ("Melody", Page::Melody)]),
    ("Motion", &[("Freeze", Page::Freeze), ("LFO", Page::Lfo), ("Restart", Page::Restart)]),
    ("Sound", &[("Loop", Page::Loop), ("FM", Page::Fm), ("Period", Page::Period)]),
    ("Pedals", &[("Pedals", Page::Pedals)]),
    ("Setup", &[("Range", Page::Range), ("Engine", Page::Engine), ("Outputs", Page::Outputs)]),
];

/// The size of an entry in a tab's list of pages, in points.
const ENTRY: egui::Vec2 = vec2(62.0, 20.5);

#[derive(Default)]
pub struct Tabs {
    shown: usize,
    /// The index of the page that each tab shows.
    pages: [usize; TABS.len()],
}

impl Tabs {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        mut rect: Rect,
        controls: &mut Controls,
        readings: &Readings,
        dialog: &mut Option<Dialog>,
    ) {
        self.names(ui, rect.take_top(HEADING));
        let (pages, shown) = (TABS[self.shown].1, &mut self.pages[self.shown]);
        if pages.len() > 1 {
            let list = rect.take_left(ENTRY.x);
            ui.painter().vline(list.right(), list.y_range(), Stroke::new(1.0, theme::RAISED));
            let is_offered =
                |page| page != Page::Outputs || controls.session.params.product == Product::Multi;
            for (index, &(name, _)) in pages.iter().enumerate().filter(|it| is_offered(it.1.1)) {
                let cell = Rect::from_min_size(list.min + vec2(0.0, index as f32 * ENTRY.y), ENTRY);
                let response = sense(ui, cell, &format!("{name} page"), Role::Tab, Sense::click());
                *shown = if response.clicked() { index } else { *shown };
                let colour = if *shown == index || response.hovered() { TEXT } else { DIM };
                theme::text(
                    ui.painter(),
                    cell.left_center(),
                    Align2::LEFT_CENTER,
                    name,
                    12.0,
                    colour,
                );
                if *shown == index {
                    ui.painter().vline(
                        cell.right(),
                        cell.shrink(2.0).y_range(),
                        Stroke::new(2.0, AMBER),
                    );
                }
            }
        }
        pages::show(ui, rect, pages[*shown].1, controls, readings, dialog);
    }

    fn names(&mut self, ui: &Ui, rect: Rect) {
        ui.painter().hline(rect.x_range(), rect.bottom(), Stroke::new(1.0, theme::RAISED));
        for (index, ((name, _), cell)) in
            TABS.into_iter().zip(columns(rect, TABS.len())).enumerate()
        {
            let response = sense(ui, cell, &format!("{name} tab"), Role::Tab, Sense::click());
            self.shown = if response.clicked() { index } else { self.shown };
            let colour = if self.shown == index || response.hovered() { TEXT } else { DIM };
            theme::text(ui.painter(), cell.center_top(), Align2::CENTER_TOP, name, 12.5, colour);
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
