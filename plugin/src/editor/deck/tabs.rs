//! The tabbed card. Each tab is one task, and has a dot while it is changing the sound.

use super::readings::Readings;
use super::{harmony, pages, pedals, tone, tuning};
use crate::editor::controls::Controls;
use crate::editor::dialog::Dialog;
use crate::editor::layout::{HEADING, Slice, columns};
use crate::editor::theme::{self, AMBER, DIM, TEXT};
use crate::editor::widgets::sense;
use egui::accesskit::Role;
use egui::{Align2, Rect, Sense, Stroke, Ui, vec2};
use untangle_engine::{Setting, Settings};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Tab {
    Tune,
    Harmony,
    Freeze,
    Tone,
    Keyboard,
    Motion,
    Pedals,
    Setup,
}

impl Tab {
    const ALL: [Self; 8] = [
        Self::Tune,
        Self::Harmony,
        Self::Freeze,
        Self::Tone,
        Self::Keyboard,
        Self::Motion,
        Self::Pedals,
        Self::Setup,
    ];

    fn is_in_use(self, settings: &Settings, controls: &Controls) -> bool {
        use Setting::*;
        let is_any_set =
            |own: &[Setting]| own.iter().any(|&it| settings.get(it) != controls.default(it));
        match self {
            Self::Tune => is_any_set(&[Correction, FromScale]),
            Self::Harmony => settings.has_harmony() || is_any_set(&[HarmonyMode, LeadLevel]),
            Self::Freeze => is_any_set(&[Freeze, Speed, Position]),
            Self::Tone => is_any_set(&[Source, Capture]),
            Self::Keyboard => is_any_set(&[Gate]),
            Self::Motion => settings.has_lfo() || is_any_set(&[Restart, FmDepth]),
            Self::Pedals => !controls.session.contents.lock().project.pedals.is_empty(),
            Self::Setup => is_any_set(&[Period]),
        }
    }
}

#[derive(Default)]
pub struct Tabs {
    shown: Option<Tab>,
    /// The name of the preset that the tab was last chosen for.
    preset: String,
    /// Whether the Harmony tab shows each voice's finer controls.
    shows_details: bool,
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
        let shown = self.follow_preset(controls);
        let shown = *self.shown.insert(names(ui, rect.take_top(HEADING), shown, controls));
        rect.min.y += 2.0;
        match shown {
            Tab::Tune => tuning::page(ui, rect, controls, readings, dialog),
            Tab::Harmony => harmony::page(ui, rect, controls, readings, &mut self.shows_details),
            Tab::Freeze => pages::freeze(ui, rect, controls, readings.is_frozen),
            Tab::Tone => tone::page(ui, rect, controls, readings.stored, dialog),
            Tab::Keyboard => pages::keyboard(ui, rect, controls),
            Tab::Motion => pages::motion(ui, rect, controls),
            Tab::Pedals => pedals::page(ui, rect, controls),
            Tab::Setup => pages::setup(ui, rect, controls, readings.subject),
        }
    }

    /// The tab to show. A new preset opens the one that it is about.
    fn follow_preset(&mut self, controls: &Controls) -> Tab {
        let chosen = controls.session.contents.lock().project.preset.clone();
        let is_new = std::mem::replace(&mut self.preset, chosen.name) != self.preset;
        let settings = Settings::from_iter(chosen.settings);
        let is_effect = !controls.is_fixed(Setting::Source);
        let likely = [Tab::Tone, Tab::Harmony, Tab::Tune, Tab::Motion, Tab::Freeze];
        let used = likely
            .into_iter()
            .find(|tab| is_new && is_effect && tab.is_in_use(&settings, controls));
        used.or(self.shown).unwrap_or(if is_effect { Tab::Tune } else { Tab::Tone })
    }
}

/// Draws the tabs' names, and returns the one that is to be shown.
fn names(ui: &Ui, rect: Rect, mut shown: Tab, controls: &Controls) -> Tab {
    ui.painter().hline(rect.x_range(), rect.bottom(), Stroke::new(1.0, theme::RAISED));
    let settings = controls.settings();
    for (tab, cell) in Tab::ALL.into_iter().zip(columns(rect, Tab::ALL.len())) {
        let response = sense(ui, cell, &format!("{tab:?} tab"), Role::Tab, Sense::click());
        shown = if response.clicked() { tab } else { shown };
        let colour = if shown == tab || response.hovered() { TEXT } else { DIM };
        let name = theme::text(
            ui.painter(),
            cell.center_top(),
            Align2::CENTER_TOP,
            format!("{tab:?}"),
            13.5,
            colour,
        );
        if tab.is_in_use(&settings, controls) {
            ui.painter().circle_filled(name.right_center() + vec2(7.0, 0.0), 2.5, AMBER);
        }
        if shown == tab {
            ui.painter().hline(cell.shrink(4.0).x_range(), cell.bottom(), Stroke::new(2.0, AMBER));
        }
    }
    shown
}
