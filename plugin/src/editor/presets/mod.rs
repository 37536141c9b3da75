//! The preset bar, where the user chooses and names presets.

mod factory;
mod saving;

use super::controls::Controls;
use super::layout::Slice;
use super::theme;
use super::theme::{AMBER, DIM};
use super::widgets::{caption, menu, switch};
use crate::presets::{Chosen, OwnPreset, PresetFolder};
use crate::session::Job;
use egui::{Align2, Id, Popup, Rect, RichText, ScrollArea, TextEdit, Ui, vec2};
pub use factory::{follow_key, take_key};
use saving::Saving;
use std::path::PathBuf;

/// A setting counts as changed if its normalised value differs from the preset's by more than this,
/// which allows for rounding.
const CHANGE_THRESHOLD: f32 = 1e-4;

/// The size of a column of the menu, in points. That of the user's own presets scrolls if it is longer.
const COLUMN: egui::Vec2 = vec2(140.0, 400.0);

pub struct PresetBar {
    saving: Saving,
    /// The user's presets, from when the folder was last listed.
    own: Vec<OwnPreset>,
    /// The name and the file of the preset that `saving` was last set up for.
    chosen: Option<(String, Option<PathBuf>)>,
}

impl PresetBar {
    pub fn new(folder: PresetFolder) -> Self {
        Self { saving: Saving::new(folder), own: Vec::new(), chosen: None }
    }

    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, controls: &mut Controls) {
        let chosen = controls.session.contents.lock().project.preset.clone();
        let now = Some((chosen.name.clone(), chosen.path.clone()));
        if std::mem::replace(&mut self.chosen, now) != self.chosen {
            self.saving.follow(&chosen);
        }
        let (save, arrows) = (rect.take_right(72.0), rect.take_left(50.0));
        let cells =
            [arrows.with_max_x(arrows.left() + 24.0), arrows.with_min_x(arrows.right() - 24.0)];
        for ((name, words, step), cell) in
            [("Previous preset", "‹", -1), ("Next preset", "›", 1)].into_iter().zip(cells)
        {
            if switch::selector(ui, cell, [name, words], name, false) {
                self.step(step, &chosen, controls);
            }
        }
        self.name_field(ui, rect.with_max_x(rect.right() - 24.0), is_changed(&chosen, controls));
        let choose =
            switch::button(ui, rect.with_min_x(rect.right() - 22.0), "Presets", "", None, true);
        menu::chevron(ui, &choose);
        if choose.clicked() {
            self.own = self.saving.folder.list();
        }
        Popup::menu(&choose).at_position(arrows.left_bottom()).show(|ui| {
            ui.horizontal_top(|ui| {
                list_factory(ui, controls);
                self.list_own(ui, controls);
            })
        });
        self.saving.show(ui, save, &chosen, controls);
    }

    fn name_field(&mut self, ui: &mut Ui, rect: Rect, is_changed: bool) {
        let id = Id::unique("preset name");
        let field = TextEdit::singleline(&mut self.saving.name)
            .id(id)
            .background_color(theme::CARD)
            .align(Align2::LEFT_CENTER)
            .desired_width(rect.width());
        ui.place(rect, field).on_hover_text("The preset's name. Type another to save it under.");
        ui.ctx().accesskit_node_builder(id, |node| node.set_label("Preset name"));
        if is_changed {
            let mark =
                Rect::from_center_size(rect.right_center() - vec2(10.0, 0.0), vec2(12.0, 12.0));
            ui.painter().circle(mark.center(), 4.0, AMBER, (2.0, theme::BACKDROP));
            caption(ui, mark, "preset mark", "Changed")
                .on_hover_text("Changed since it was chosen.");
        }
    }

    fn list_own(&self, ui: &mut Ui, controls: &Controls) {
        let groups = |ui: &mut Ui| {
            for presets in self.own.chunk_by(|a, b| a.group == b.group) {
                heading(
                    ui,
                    Some(&*presets[0].group).filter(|it| !it.is_empty()).unwrap_or("Your own"),
                );
                for OwnPreset { name, path, .. } in presets {
                    if ui.add(egui::Button::new(name).truncate()).clicked() {
                        controls.session.request(Job::LoadPreset(path.clone()));
                    }
                }
            }
        };
        if !self.own.is_empty() {
            let list = ScrollArea::vertical().max_height(COLUMN.y).min_scrolled_height(COLUMN.y);
            menu::column(ui, 1.3 * COLUMN.x, |ui| _ = list.show(ui, groups));
        }
    }

    fn step(&mut self, step: isize, chosen: &Chosen, controls: &mut Controls) {
        self.own = self.saving.folder.list();
        let factory = factory::offered(controls);
        let present = match &chosen.path {
            Some(path) => {
                self.own.iter().position(|it| it.path == *path).map(|it| factory.len() + it)
            }
            None => factory.iter().position(|it| it.name == chosen.name),
        };
        let count = (factory.len() + self.own.len()) as isize;
        let next = (present.unwrap_or(0) as isize + step).rem_euclid(count) as usize;
        match factory.get(next) {
            Some(&preset) => factory::choose(preset, controls),
            None => controls
                .session
                .request(Job::LoadPreset(self.own[next - factory.len()].path.clone())),
        }
    }
}

/// Fills each column with as many whole groups as fit.
fn list_factory(ui: &mut Ui, controls: &mut Controls) {
    let presets = factory::offered(controls);
    let mut groups = presets.chunk_by(|a, b| a.group == b.group).peekable();
    while groups.peek().is_some() {
        menu::column(ui, COLUMN.x, |ui| {
            let mut rows = 0;
            while let Some(group) =
                groups.next_if(|it| rows == 0 || rows + it.len() < menu::MOST_ROWS)
            {
                rows += 1 + group.len();
                heading(ui, group[0].group);
                for &preset in group {
                    if ui.button(preset.name).on_hover_text(preset.help()).clicked() {
                        factory::choose(preset, controls);
                    }
                }
            }
        });
    }
}

fn heading(ui: &mut Ui, group: &str) {
    ui.add(egui::Label::new(RichText::new(group).color(DIM).size(11.0)).truncate());
}

fn is_changed(chosen: &Chosen, controls: &Controls) -> bool {
    chosen.settings.iter().any(|&(setting, plain)| {
        let travel = |plain| controls.parameter(setting).normalize(plain);
        !controls.is_fixed(setting)
            && (travel(controls.own_value(setting)) - travel(plain)).abs() > CHANGE_THRESHOLD
    })
}
