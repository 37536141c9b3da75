//! The Save button, and the panel beside it in which the user's presets are grouped, renamed and deleted.

use crate::editor::controls::Controls;
use crate::editor::widgets::switch;
use crate::presets::{Chosen, PresetFolder, to_save};
use crate::session::{Job, Notice};
use egui::{Button, Grid, Popup, PopupCloseBehavior, Rect, Response, TextEdit, Ui};
use std::path::PathBuf;
use untangle_engine::{Setting, Source};

const BAD_NAME: &str =
    r#"a preset and its group need names that a file can have, without / \ : * ? " < > |"#;

pub struct Saving {
    pub folder: PresetFolder,
    /// What the user has typed or ticked for the next Save or Rename.
    pub name: String,
    group: String,
    with_key: bool,
    /// The existing file that Save is asking for permission to replace.
    replacing: Option<PathBuf>,
    /// Whether Delete is asking for permission.
    is_deleting: bool,
}

impl Saving {
    pub fn new(folder: PresetFolder) -> Self {
        let (name, group, with_key, replacing, is_deleting) = Default::default();
        Self { folder, name, group, with_key, replacing, is_deleting }
    }

    /// Call it when another preset has been chosen.
    pub fn follow(&mut self, chosen: &Chosen) {
        self.group =
            chosen.path.clone().map(|path| self.folder.describe(path).group).unwrap_or_default();
        (self.name, self.with_key) = (chosen.name.clone(), chosen.has_key());
    }

    pub fn show(&mut self, ui: &Ui, rect: Rect, chosen: &Chosen, controls: &Controls) {
        let save = switch::button(
            ui,
            rect.with_max_x(rect.right() - 26.0),
            "Save preset",
            "Save",
            None,
            true,
        )
        .on_hover_text("Saves the settings under this name, with the tone if that is playing.");
        let more = switch::button(
            ui,
            rect.with_min_x(rect.right() - 24.0),
            "Preset options",
            "…",
            None,
            true,
        )
        .on_hover_text("Group, rename or delete your preset, or save the key with it.");
        self.is_deleting &= !more.clicked();
        let panel = Popup::from_toggle_button_response(&more)
            .close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        let is_asked = panel.show(|ui| self.panel(ui, chosen, controls)).is_some_and(|it| it.inner);
        let is_saving = save.clicked() || is_asked;
        if is_saving {
            if chosen.path.is_none() && self.name == chosen.name {
                self.name = format!("My {}", chosen.name.to_lowercase());
            }
            match self.path(controls) {
                Some(path) if path.exists() => self.replacing = Some(path),
                Some(path) => self.save(path, controls),
                None => {}
            }
        }
        self.ask_to_replace(&save, is_saving, controls);
    }

    /// Returns whether the user has asked to save.
    fn panel(&mut self, ui: &mut Ui, chosen: &Chosen, controls: &Controls) -> bool {
        let session = controls.session;
        if let Some(path) = chosen.path.clone().filter(|_| self.is_deleting) {
            ui.label(format!("Delete {}?", chosen.name));
            ui.horizontal(|ui| {
                if ui.button("Delete it").clicked() {
                    session.request(Job::DeletePreset(path));
                    ui.close();
                }
                self.is_deleting = !ui.button("Keep it").clicked();
            });
            return false;
        }
        Grid::new("preset fields").show(ui, |ui| {
            for (title, text, hint) in
                [("Name", &mut self.name, ""), ("Group", &mut self.group, "None")]
            {
                ui.label(title);
                let field = ui.add_sized([180.0, 20.0], TextEdit::singleline(text).hint_text(hint));
                ui.ctx().accesskit_node_builder(field.id, |node| {
                    node.set_label(format!("{title} of the preset"))
                });
                ui.end_row();
            }
        });
        ui.checkbox(&mut self.with_key, "Save Key and Scale too")
            .on_hover_text("Without them, the preset suits a song in any key.");
        let buttons = ui.horizontal(|ui| {
            let own = |words| {
                ui.add_enabled(chosen.path.is_some(), Button::new(words))
                    .on_disabled_hover_text("A factory preset cannot be changed.")
            };
            let [rename, delete] = ["Rename", "Delete"].map(own).map(|it| it.clicked());
            (rename, delete, ui.button("Save").clicked())
        });
        let (renames, saves);
        (renames, self.is_deleting, saves) = buttons.inner;
        if let Some((from, to)) = chosen
            .path
            .clone()
            .filter(|_| renames)
            .and_then(|from| Some((from, self.path(controls)?)))
        {
            session.request(Job::RenamePreset { from, to });
        }
        if renames || saves {
            ui.close();
        }
        saves
    }

    /// The path for what has been typed. If there can be none, the user is told why.
    fn path(&self, controls: &Controls) -> Option<PathBuf> {
        let path = self.folder.path(&self.group, &self.name);
        if path.is_none() {
            controls.session.contents.lock().notice = Some(Notice::Problem(BAD_NAME.into()));
        }
        path
    }

    fn ask_to_replace(&mut self, button: &Response, has_just_begun: bool, controls: &Controls) {
        let Some(old) = self.replacing.clone().map(|path| self.folder.describe(path)) else {
            return;
        };
        let mut is_open = true;
        let behaviour = if has_just_begun {
            PopupCloseBehavior::IgnoreClicks
        } else {
            PopupCloseBehavior::CloseOnClick
        };
        let popup = Popup::from_response(button).open_bool(&mut is_open).close_behavior(behaviour);
        popup.show(|ui| {
            ui.label(format!("You have a preset called {}.", old.name));
            ui.horizontal(|ui| {
                for (words, path) in [
                    ("Replace it", old.path),
                    ("Keep both", self.folder.free_path(&old.group, &old.name)),
                ] {
                    if ui.button(words).clicked() {
                        self.save(path, controls);
                        self.replacing = None;
                    }
                }
            });
        });
        self.replacing.take_if(|_| !is_open);
    }

    fn save(&self, path: PathBuf, controls: &Controls) {
        let preset = to_save(|it| controls.lasting_value(it), self.with_key);
        let with_tone = controls.is(Setting::Source, Source::Tone);
        controls.session.request(Job::SavePreset { path, preset, with_tone });
    }
}
