//! Choosing and saving presets.

use super::controls::Controls;
use super::layout::Slice;
use super::theme::{DIM, PROBLEM};
use super::widgets::switch;
use crate::library::{FACTORY, Job, PresetFolder, all_settings, in_presets};
use egui::{Button, Popup, PopupCloseBehavior, Rect, RichText, ScrollArea, TextEdit, Ui, vec2};
use std::path::PathBuf;
use untangle_engine::{Setting, Source};
use untangle_files::Preset;

pub struct PresetMenu {
    folder: PresetFolder,
    /// The user's presets, as they were when a menu was last opened.
    own: Vec<(String, PathBuf)>,
    current: String,
    new_name: String,
}

impl PresetMenu {
    pub fn new(folder: PresetFolder) -> Self {
        Self { folder, own: Vec::new(), current: "Presets".to_owned(), new_name: String::new() }
    }

    pub fn show(&mut self, ui: &Ui, mut rect: Rect, controls: &mut Controls) {
        let save = switch::button(ui, rect.take_right(48.0), "Save preset", "Save", None, true);
        let choose = switch::button(ui, rect, "Presets", &self.current, None, true);
        let tip = rect.right_center() + vec2(-12.0, 2.0);
        ui.painter().line(vec![tip + vec2(-4.0, -4.0), tip, tip + vec2(4.0, -4.0)], (1.5, DIM));
        if save.clicked() || choose.clicked() {
            self.own = self.folder.list();
            // A name is offered, since some hosts let no typing through.
            let mut names = (1..).map(|number| format!("My preset {number}"));
            self.new_name =
                names.find(|name| self.own.iter().all(|own| own.0 != *name)).unwrap_or_default();
        }
        Popup::menu(&choose).width(rect.width()).show(|ui| {
            ScrollArea::vertical().max_height(480.0).show(ui, |ui| self.list(ui, controls))
        });
        Popup::menu(&save)
            .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
            .show(|ui| self.save_form(ui, controls));
    }

    fn list(&mut self, ui: &mut Ui, controls: &mut Controls) {
        for (name, contents) in FACTORY {
            let comment = String::from_utf8_lossy(contents)
                .lines()
                .find_map(|line| line.strip_prefix("# ").map(str::to_owned));
            if ui.button(*name).on_hover_text(comment.unwrap_or_default()).clicked() {
                controls.apply(&all_settings(&Preset::parse(contents).unwrap_or_default()));
                self.current = (*name).to_owned();
            }
        }
        if !self.own.is_empty() {
            ui.separator();
        }
        for (name, path) in &self.own {
            if ui.button(name).clicked() {
                controls.params.library.request(Job::LoadPreset(path.clone()));
                self.current.clone_from(name);
            }
        }
    }

    fn save_form(&mut self, ui: &mut Ui, controls: &Controls) {
        let label = ui.label(RichText::new("Name").color(DIM));
        ui.add(TextEdit::singleline(&mut self.new_name).desired_width(200.0)).labelled_by(label.id);
        let Some(path) = self.folder.path(&self.new_name) else {
            ui.colored_label(PROBLEM, r#"A name is needed, without / \ : * ? " < > |"#);
            return;
        };
        let with_tone = controls.is(Setting::Source, Source::Tone);
        let exists = self.own.iter().any(|own| own.0.eq_ignore_ascii_case(self.new_name.trim()));
        let words = format!(
            "{} {}",
            if exists { "Replace" } else { "Save" },
            if with_tone { "with the tone" } else { "the settings" }
        );
        if ui.add(Button::new(words).fill(super::theme::RAISED)).clicked() {
            let changed = in_presets()
                .map(|setting| (setting, controls.value(setting)))
                .filter(|&(setting, plain)| plain != setting.spec().default);
            controls.params.library.request(Job::SavePreset(
                path,
                Preset { settings: changed.collect(), tone: None },
                with_tone,
            ));
            self.current = self.new_name.trim().to_owned();
            ui.close();
        }
    }
}
