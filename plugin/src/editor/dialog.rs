//! The system's file dialogs. They run on their own threads and the editor polls for the result, so an open
//! dialog never blocks drawing.

use crate::session::{Job, Notice, Session};
use nice_plug_egui::baseview::WindowContext;
use rfd::{AsyncFileDialog, FileHandle};
use std::path::PathBuf;
use std::pin::Pin;
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::task::{Context, Poll, Waker};

/// The dialog library reports a dialog that could not be shown as one that was cancelled.
const NOTHING_CHOSEN: &str = if cfg!(target_os = "linux") {
    "No file was chosen. If no dialog opened, install xdg-desktop-portal or zenity."
} else {
    "No file was chosen."
};

type Answer = Pin<Box<dyn Future<Output = Option<FileHandle>> + Send>>;

#[derive(Clone)]
enum Purpose {
    Open { title: &'static str, kind: &'static str, endings: &'static [&'static str] },
    Export { name: String, ending: &'static str },
}

enum Stage {
    /// It waits for the end of the frame, when the parent window is available.
    Wanted,
    Opening(Receiver<Answer>),
    Open(Answer),
}

pub struct Dialog {
    stage: Stage,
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

    pub fn import_notes() -> Self {
        let endings = &["csv", "tsv", "txt"];
        Self::new(Purpose::Open { title: "Import notes", kind: "Table", endings }, Job::ImportNotes)
    }

    pub fn export_notes() -> Self {
        Self::new(Purpose::Export { name: "Notes".to_owned(), ending: "csv" }, Job::ExportNotes)
    }

    pub fn save(name: &str, job: impl Fn(PathBuf) -> Job + Send + 'static) -> Self {
        Self::new(Purpose::Export { name: name.to_owned(), ending: "wav" }, job)
    }

    fn new(purpose: Purpose, job: impl Fn(PathBuf) -> Job + Send + 'static) -> Self {
        Self { stage: Stage::Wanted, purpose, job: Box::new(job) }
    }

    /// Opens it in front of `window`. With no parent, it could open behind the host.
    ///
    /// Another thread asks for it, so that macOS shows its sheet after this frame. The sheet handles events, and the
    /// window library would panic at one that came within a frame.
    pub fn show_over(&mut self, window: &WindowContext) {
        if matches!(self.stage, Stage::Wanted) {
            crate::linking::stay_loaded();
            let (dialog, purpose) =
                (AsyncFileDialog::new().set_parent(window), self.purpose.clone());
            let (sender, receiver) = mpsc::channel();
            self.stage = Stage::Opening(receiver);
            std::thread::spawn(move || sender.send(purpose.ask(dialog)));
        }
    }

    pub(super) fn await_answer(&mut self, answer: Answer) {
        self.stage = Stage::Open(answer);
    }

    /// Gives the worker its job, once a file is chosen. Returns whether the dialog has closed.
    pub fn poll(&mut self, session: &Session) -> bool {
        let chosen = match &mut self.stage {
            Stage::Wanted => Poll::Pending,
            Stage::Opening(receiver) => {
                match receiver.try_recv().map(|answer| self.await_answer(answer)) {
                    Err(TryRecvError::Disconnected) => Poll::Ready(None),
                    _ => Poll::Pending,
                }
            }
            Stage::Open(answer) => answer.as_mut().poll(&mut Context::from_waker(Waker::noop())),
        };
        match chosen {
            Poll::Pending => return false,
            Poll::Ready(Some(file)) => session.request((self.job)(file.path().to_owned())),
            Poll::Ready(None) => session.tell(Notice::Done(NOTHING_CHOSEN.into())),
        }
        true
    }
}

impl Purpose {
    fn ask(self, dialog: AsyncFileDialog) -> Answer {
        match self {
            Self::Open { title, kind, endings } => {
                let filters = filters(kind, endings, cfg!(target_os = "macos")).into_iter();
                Box::pin(
                    filters
                        .fold(dialog.set_title(title), |dialog, it| dialog.add_filter(it.0, &it.1))
                        .pick_file(),
                )
            }
            Self::Export { name, ending } => {
                let dialog =
                    dialog.set_title("Export").add_filter(ending.to_uppercase(), &[ending]);
                Box::pin(dialog.set_file_name(format!("{name}.{ending}")).save_file())
            }
        }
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
