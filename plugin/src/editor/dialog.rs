//! The system's file dialogs. They run on their own threads and the editor polls for the result, so an open
//! dialog never blocks drawing.

use crate::session::{Job, Notice, Session};
use nice_plug_egui::baseview::WindowContext;
use rfd::{AsyncFileDialog, FileHandle};
use std::path::PathBuf;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

/// The dialog library reports a dialog that could not be shown as one that was cancelled.
const NOTHING_CHOSEN: &str = if cfg!(target_os = "linux") {
    "No file was chosen. If no dialog opened, install xdg-desktop-portal or zenity."
} else {
    "No file was chosen."
};

type Answer = Pin<Box<dyn Future<Output = Option<FileHandle>> + Send>>;

enum Purpose {
    Open { title: &'static str, kind: &'static str, endings: &'static [&'static str] },
    Export { suggested_name: String },
}

pub struct Dialog {
    /// `None` until the end of the frame, when the parent window is available.
    answer: Option<Answer>,
    purpose: Purpose,
    job: Box<dyn Fn(PathBuf) -> Job + Send>,
}

impl Dialog {
    pub fn load() -> Self {
        Self::new(
            Purpose::Open {
                title: "Load a tone",
                kind: "Audio",
                endings: untangle_files::Decoder::EXTENSIONS,
            },
            Job::Load,
        )
    }

    pub fn load_tuning() -> Self {
        Self::new(
            Purpose::Open { title: "Load a tuning", kind: "Scala", endings: &["scl", "kbm"] },
            Job::LoadTuning,
        )
    }

    pub fn save(name: &str, job: impl Fn(PathBuf) -> Job + Send + 'static) -> Self {
        Self::new(Purpose::Export { suggested_name: format!("{name}.wav") }, job)
    }

    fn new(purpose: Purpose, job: impl Fn(PathBuf) -> Job + Send + 'static) -> Self {
        Self { answer: None, purpose, job: Box::new(job) }
    }

    /// Opens it in front of `window`. With no parent, it could open behind the host.
    pub fn show_over(&mut self, window: &WindowContext) {
        if self.answer.is_some() {
            return;
        }
        crate::linking::stay_loaded();
        let dialog = AsyncFileDialog::new().set_parent(window);
        self.await_answer(match &self.purpose {
            Purpose::Open { title, kind, endings } => {
                let dialog = dialog.set_title(*title);
                let filters = filters(kind, endings, cfg!(target_os = "macos")).into_iter();
                Box::pin(
                    filters.fold(dialog, |dialog, it| dialog.add_filter(it.0, &it.1)).pick_file(),
                )
            }
            Purpose::Export { suggested_name } => {
                let dialog = dialog.set_title("Export").add_filter("WAV", &["wav"]);
                Box::pin(dialog.set_file_name(suggested_name).save_file())
            }
        });
    }

    pub(super) fn await_answer(&mut self, answer: Answer) {
        self.answer = Some(answer);
    }

    /// Gives the worker its job, once a file is chosen. Returns whether the dialog has closed.
    pub fn poll(&mut self, session: &Session) -> bool {
        let Some(answer) = &mut self.answer else { return false };
        match answer.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Pending => return false,
            Poll::Ready(Some(file)) => session.request((self.job)(file.path().to_owned())),
            Poll::Ready(None) => session.tell(Notice::Done(NOTHING_CHOSEN.into())),
        }
        true
    }
}

/// The file filters to offer, as names and extensions. macOS merges all filters into one, which
/// would make a file with an unusual extension impossible to choose, so it gets no filters.
fn filters<'a>(kind: &'a str, endings: &[&str], are_merged: bool) -> Vec<(&'a str, Vec<String>)> {
    // Some systems match extensions case-sensitively.
    let endings = endings.iter().flat_map(|&ending| [ending.to_owned(), ending.to_uppercase()]);
    let offered = vec![(kind, endings.collect()), ("All files", vec!["*".to_owned()])];
    if are_merged { Vec::new() } else { offered }
}

#[test]
fn any_file_can_be_chosen_whether_or_not_the_system_merges_filters() {
    assert!(filters("Audio", &["wav"], true).is_empty());
    let offered = filters("Audio", &["wav"], false);
    assert!(offered[0].1 == ["wav", "WAV"] && offered[1].1 == ["*"]);
}
