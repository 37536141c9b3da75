//! The preset bar, where the user chooses, names and saves presets.

use super::controls::Controls;
use super::layout::Slice;
use super::theme::{self, AMBER, DIM};
use super::widgets::{caption, menu, switch};
use crate::library::{Chosen, Job, Notice, PresetFolder, to_apply, to_save};
use egui::{Align2, Id, Popup, PopupCloseBehavior, Rect, RichText, ScrollArea, TextEdit, Ui, vec2};
use std::path::PathBuf;
use untangle_engine::{KeyScale, Role, Setting, Source};
use untangle_files::FactoryPreset;

const BAD_NAME: &str = r#"A preset needs a name that a file can have, without / \ : * ? " < > |"#;

/// A setting counts as changed if its normalised value differs from the preset's by more than this,
/// which allows for rounding.
const CHANGE_THRESHOLD: f32 = 1e-4;

pub struct PresetBar {
    folder: PresetFolder,
    /// The names and paths of the user's presets, from when the folder was last listed.
    own: Vec<(String, PathBuf)>,
    /// The text in the name field. It is reset whenever the current preset's name differs from
    /// `chosen`.
    typed: String,
    chosen: String,
    /// The existing file that Save is asking for permission to replace.
    asking: Option<PathBuf>,
}

impl PresetBar {
    pub fn new(folder: PresetFolder) -> Self {
        Self { folder, own: Vec::new(), typed: String::new(), chosen: String::new(), asking: None }
    }

    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, controls: &mut Controls) {
        let chosen = controls.params.library.contents.lock().preset.clone();
        if self.chosen != chosen.name {
            (self.typed, self.chosen) = (chosen.name.clone(), chosen.name.clone());
        }
        let (save, arrows) = (rect.take_right(48.0), rect.take_left(50.0));
        for (name, words, step) in [("Previous preset", "‹", -1), ("Next preset", "›", 1)] {
            let cell = if step < 0 {
                arrows.with_max_x(arrows.left() + 24.0)
            } else {
                arrows.with_min_x(arrows.right() - 24.0)
            };
            if switch::button(ui, cell, name, words, None, true).on_hover_text(name).clicked() {
                self.step(step, &chosen, controls);
            }
        }
        self.name_field(ui, rect.with_max_x(rect.right() - 24.0), is_changed(&chosen, controls));
        let choose =
            switch::button(ui, rect.with_min_x(rect.right() - 22.0), "Presets", "", None, true);
        menu::chevron(ui, &choose);
        if choose.clicked() {
            self.own = self.folder.list();
        }
        Popup::menu(&choose).at_position(rect.left_bottom()).width(rect.width()).show(|ui| {
            let list = ScrollArea::vertical().max_height(560.0).min_scrolled_height(560.0);
            list.show(ui, |ui| self.list(ui, controls))
        });
        self.save_button(ui, save, &chosen, controls);
    }

    fn name_field(&mut self, ui: &mut Ui, rect: Rect, is_changed: bool) {
        let id = Id::unique("preset name");
        let field = TextEdit::singleline(&mut self.typed)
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

    fn list(&mut self, ui: &mut Ui, controls: &mut Controls) {
        let mut group = "";
        for preset in factory(controls) {
            if std::mem::replace(&mut group, preset.group) != preset.group {
                ui.label(RichText::new(group).color(DIM).small());
            }
            if ui.button(preset.name).on_hover_text(preset.help()).clicked() {
                choose(preset, controls);
            }
        }
        if !self.own.is_empty() {
            ui.label(RichText::new("Your own").color(DIM).small());
        }
        for (name, path) in &self.own {
            if ui.button(name).clicked() {
                controls.params.library.request(Job::LoadPreset(path.clone()));
            }
        }
    }

    fn step(&mut self, step: isize, chosen: &Chosen, controls: &mut Controls) {
        self.own = self.folder.list();
        let factory = factory(controls);
        let names = factory
            .iter()
            .map(|it| (it.name, false))
            .chain(self.own.iter().map(|it| (&*it.0, true)));
        let present =
            names.clone().position(|it| it == (&*chosen.name, chosen.is_own)).unwrap_or(0);
        let next = (present as isize + step).rem_euclid(names.count() as isize) as usize;
        match factory.get(next) {
            Some(&preset) => choose(preset, controls),
            None => controls
                .params
                .library
                .request(Job::LoadPreset(self.own[next - factory.len()].1.clone())),
        }
    }

    fn save_button(&mut self, ui: &Ui, rect: Rect, chosen: &Chosen, controls: &Controls) {
        let button = switch::button(ui, rect, "Save preset", "Save", None, true)
            .on_hover_text("Saves the settings under this name, with the tone if that is playing.");
        if button.clicked() {
            let is_factorys = !chosen.is_own && self.typed == chosen.name;
            let name = if is_factorys {
                format!("My {}", chosen.name.to_lowercase())
            } else {
                self.typed.clone()
            };
            match self.folder.path(&name) {
                Some(path) if path.exists() => self.asking = Some(path),
                Some(path) => save(path, controls),
                None => {
                    controls.params.library.contents.lock().notice =
                        Some(Notice::Problem(BAD_NAME.into()))
                }
            }
        }
        let Some(path) = self.asking.clone() else { return };
        let (name, mut is_open) = (path.file_stem().unwrap_or_default().to_string_lossy(), true);
        let popup = Popup::from_response(&button).open_bool(&mut is_open);
        let behaviour = if button.clicked() {
            PopupCloseBehavior::IgnoreClicks
        } else {
            PopupCloseBehavior::CloseOnClick
        };
        popup.close_behavior(behaviour).show(|ui| {
            ui.label(format!("You have a preset called {name}."));
            ui.horizontal(|ui| {
                if ui.button("Replace it").clicked() {
                    save(path.clone(), controls);
                    self.asking = None;
                }
                if ui.button("Keep both").clicked() {
                    let mut paths =
                        (2..).map(|number| self.folder.path(&format!("{name} {number}")));
                    paths
                        .find(|path| path.as_ref().is_none_or(|path| !path.exists()))
                        .flatten()
                        .into_iter()
                        .for_each(|path| save(path, controls));
                    self.asking = None;
                }
            });
        });
        self.asking.take_if(|_| !is_open);
    }
}

/// Returns the factory presets to offer. The Sampler has no input, so it leaves out those that use
/// Freeze or Mix.
fn factory(controls: &Controls) -> Vec<FactoryPreset> {
    let needs_input = |it: &FactoryPreset| {
        it.preset()
            .settings
            .iter()
            .any(|&(setting, _)| matches!(setting, Setting::Mix | Setting::Freeze))
    };
    let has_input = controls.params.role == Role::Effect;
    FactoryPreset::ALL.iter().copied().filter(|it| has_input || !needs_input(it)).collect()
}

fn save(path: PathBuf, controls: &Controls) {
    let (preset, with_tone) =
        (to_save(|it| controls.own_value(it)), controls.is(Setting::Source, Source::Tone));
    controls.params.library.request(Job::SavePreset(path, preset, with_tone));
}

/// Applies a factory preset. It must suit any tone and any song, so it keeps a scale that the user
/// has chosen, and turns on Auto Root if the stored tone is played.
fn choose(factory: FactoryPreset, controls: &mut Controls) {
    let mut settings = to_apply(&factory.preset());
    let was_automatic = controls.params.library.contents.lock().preset.scale_is_automatic
        && controls.scale() == KeyScale::Major;
    let is_unset = was_automatic || controls.scale() == KeyScale::Chromatic;
    let scale_is_automatic = is_unset && settings.iter().any(|it| it.0 == Setting::KeyScale);
    let plays_tone = controls.params.role == Role::Instrument
        || settings.contains(&(Setting::Source, Source::Tone.into()));
    settings.retain(|&(setting, _)| match setting {
        Setting::KeyScale => scale_is_automatic,
        Setting::Root => !plays_tone,
        Setting::AutoRoot | Setting::Mpe | Setting::BendRange => false,
        _ => true,
    });
    settings.extend(plays_tone.then_some((Setting::AutoRoot, 1.0)));
    settings.extend(
        (was_automatic && !scale_is_automatic)
            .then_some((Setting::KeyScale, KeyScale::Chromatic.into())),
    );

    let (library, pedals) = (&controls.params.library, factory.patch().pedals);
    library.contents.lock().remember(Vec::new());
    library.take_presets_pedals(&pedals);
    let mut contents = library.contents.lock();
    contents.preset = Chosen {
        name: factory.name.to_owned(),
        is_own: false,
        settings: settings.clone(),
        scale_is_automatic,
        pedals,
    };
    contents.suggested = settings;
}

fn is_changed(chosen: &Chosen, controls: &Controls) -> bool {
    chosen.settings.iter().any(|&(setting, plain)| {
        let travel = |plain| controls.parameter(setting).normalize(plain);
        !controls.is_fixed(setting)
            && (travel(controls.own_value(setting)) - travel(plain)).abs() > CHANGE_THRESHOLD
    })
}
