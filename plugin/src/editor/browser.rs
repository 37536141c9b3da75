//! A plain file browser inside the editor, for systems that have no file dialog of their own.

use super::theme::{DIM, PROBLEM};
use egui::{
    Align, Button, Context, Id, Key, Layout, Modal, RichText, ScrollArea, TextEdit, Ui, vec2,
};
use parking_lot::Mutex;
use std::path::{Path, PathBuf};
use std::task::Poll;

/// The size of the list of files, in points.
const LIST: egui::Vec2 = vec2(480.0, 320.0);

/// Each browser starts where the last one was.
static LAST_FOLDER: Mutex<Option<PathBuf>> = Mutex::new(None);

pub enum Purpose {
    /// A title, and the name and the extensions of the kind of file.
    Open(&'static str, &'static str, &'static [&'static str]),
    /// The name that is suggested.
    Export(String),
}

impl Purpose {
    pub fn title(&self) -> &'static str {
        match self {
            Self::Open(title, ..) => title,
            Self::Export(_) => "Export",
        }
    }

    fn lists(&self, file: &Path) -> bool {
        let endings = if let Self::Open(.., endings) = self { endings } else { &["wav"][..] };
        file.extension().is_some_and(|own| endings.iter().any(|it| own.eq_ignore_ascii_case(it)))
    }
}

#[derive(Default)]
pub struct Browser {
    folder: PathBuf,
    /// Each entry of the folder, after whether it is a file.
    entries: Vec<(bool, PathBuf)>,
    /// A file's name, or a whole path.
    typed: String,
    remark: String,
    /// The file that the user has been warned would be replaced.
    replacing: Option<PathBuf>,
}

impl Browser {
    pub fn new(purpose: &Purpose) -> Self {
        let mut browser = Self::default();
        if let Purpose::Export(name) = purpose {
            browser.typed = name.clone();
        }
        let folder = LAST_FOLDER.lock().clone().filter(|it| it.is_dir()).or_else(dirs::home_dir);
        browser.enter(folder.unwrap_or_else(std::env::temp_dir), purpose);
        browser
    }

    fn enter(&mut self, folder: PathBuf, purpose: &Purpose) {
        let paths = match std::fs::read_dir(&folder) {
            Ok(entries) => entries.flatten().map(|entry| entry.path()),
            Err(error) => return self.remark = format!("That folder cannot be opened: {error}"),
        };
        let entries =
            paths.filter(|path| !name(path).starts_with('.')).map(|it| (!it.is_dir(), it));
        self.entries = entries.filter(|(is_file, path)| !is_file || purpose.lists(path)).collect();
        self.entries.sort_by_cached_key(|(is_file, path)| (*is_file, name(path).to_lowercase()));
        *LAST_FOLDER.lock() = Some(folder.clone());
        (self.folder, self.remark) = (folder, String::new());
    }

    /// It is ready with the file that was chosen, or with `None` if it was cancelled.
    pub fn show(&mut self, context: &Context, purpose: &Purpose) -> Poll<Option<PathBuf>> {
        let modal = Modal::new(Id::unique("browser")).show(context, |ui| {
            ui.set_width(LIST.x);
            ui.heading(purpose.title());
            let mut picked = self.list(ui);
            let field = ui.add(
                TextEdit::singleline(&mut self.typed)
                    .hint_text("A file's name, or a whole path")
                    .desired_width(LIST.x),
            );
            context.accesskit_node_builder(field.id, |node| node.set_label("File name"));
            let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            ui.horizontal(|ui| {
                let verb = if matches!(purpose, Purpose::Open(..)) { "Open" } else { "Save" };
                if (ui.button(verb).clicked() || is_entered) && !self.typed.trim().is_empty() {
                    picked = Some(self.folder.join(self.typed.trim()));
                }
                if ui.button("Cancel").clicked() {
                    ui.close();
                }
                ui.label(RichText::new(&self.remark).color(PROBLEM));
            });
            picked.and_then(|path| self.pick(path, purpose))
        });
        if modal.inner.is_some() || modal.should_close() {
            Poll::Ready(modal.inner)
        } else {
            Poll::Pending
        }
    }

    /// Returns the file or the folder that was clicked.
    fn list(&self, ui: &mut Ui) -> Option<PathBuf> {
        let mut clicked = None;
        ui.horizontal(|ui| {
            if ui.add_enabled(self.folder.parent().is_some(), Button::new("Up")).clicked() {
                clicked = self.folder.parent().map(Path::to_owned);
            }
            ui.add(
                egui::Label::new(RichText::new(self.folder.to_string_lossy()).color(DIM))
                    .truncate(),
            );
        });
        let area = ScrollArea::vertical()
            .id_salt(&self.folder)
            .auto_shrink(false)
            .max_height(LIST.y)
            .min_scrolled_height(LIST.y);
        let height = ui.spacing().interact_size.y + ui.spacing().button_padding.y;
        area.show_rows(ui, height, self.entries.len(), |ui, rows| {
            ui.with_layout(Layout::top_down_justified(Align::Min), |ui| {
                for (is_file, path) in &self.entries[rows] {
                    let words = name(path) + if *is_file { "" } else { "/" };
                    if ui.add(Button::selectable(false, words).truncate()).clicked() {
                        clicked = Some(path.clone());
                    }
                }
            })
        });
        clicked
    }

    /// Returns `path` if that is the user's answer.
    fn pick(&mut self, path: PathBuf, purpose: &Purpose) -> Option<PathBuf> {
        match purpose {
            _ if path.is_dir() => self.enter(path, purpose),
            Purpose::Open(..) if !path.exists() => {
                self.remark = "There is no such file.".to_owned()
            }
            Purpose::Export(_) if path.exists() && self.replacing.as_ref() != Some(&path) => {
                self.remark = "That file exists. Save again to replace it.".to_owned();
                (self.typed, self.replacing) = (path.to_string_lossy().into_owned(), Some(path));
            }
            _ => return Some(path),
        }
        None
    }
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
