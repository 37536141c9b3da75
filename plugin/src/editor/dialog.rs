//! Native file dialogs. They run on their own threads and the editor polls for the result, so an
//! open dialog never blocks drawing.

use crate::library::{Job, Library, Notice};
use nice_plug_egui::baseview::WindowContext;
use rfd::{AsyncFileDialog, FileHandle};
use std::path::PathBuf;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

/// No user cancels this quickly, so a dialog that closes sooner means that the system could not
/// show one.
const TOO_QUICK: Duration = Duration::from_millis(150);

const NO_DIALOG: &str =
    "No file dialog could be opened. On Linux, install xdg-desktop-portal or zenity.";

type Answer = Pin<Box<dyn Future<Output = Option<FileHandle>> + Send>>;

type Show = fn(AsyncFileDialog) -> Answer;

pub struct Dialog {
    /// The dialog waits here until the end of the frame, when its parent window is available.
    unshown: Option<(AsyncFileDialog, Show)>,
    answer: Answer,
    job: Box<dyn Fn(PathBuf) -> Job + Send>,
    opened: Instant,
}

impl Dialog {
    pub fn load() -> Self {
        Self::pick("Load a tone", "Audio", untangle_files::Decoder::EXTENSIONS, Job::Load)
    }

    pub fn load_tuning() -> Self {
        Self::pick("Load a tuning", "Scala", &["scl", "kbm"], Job::LoadTuning)
    }

    fn pick(title: &str, kind: &str, endings: &[&str], job: fn(PathBuf) -> Job) -> Self {
        let dialog = filters(kind, endings, cfg!(target_os = "macos"))
            .into_iter()
            .fold(AsyncFileDialog::new(), |dialog, (name, endings)| {
                dialog.add_filter(name, &endings)
            });
        Self::to_show(dialog.set_title(title), |it| Box::pin(it.pick_file()), job)
    }

    pub fn save(name: &str, job: impl Fn(PathBuf) -> Job + Send + 'static) -> Self {
        let dialog = AsyncFileDialog::new()
            .set_title("Export")
            .add_filter("WAV", &["wav"])
            .set_file_name(format!("{name}.wav"));
        Self::to_show(dialog, |it| Box::pin(it.save_file()), job)
    }

    fn to_show(
        dialog: AsyncFileDialog,
        show: Show,
        job: impl Fn(PathBuf) -> Job + Send + 'static,
    ) -> Self {
        Self { unshown: Some((dialog, show)), ..Self::new(Box::pin(std::future::pending()), job) }
    }

    /// Opens it in front of `window`. With no parent, it could open behind the host.
    pub fn show_over(&mut self, window: &WindowContext) {
        if let Some((dialog, show)) = self.unshown.take() {
            crate::ffi::stay_loaded();
            (self.answer, self.opened) = (show(dialog.set_parent(window)), Instant::now());
        }
    }

    pub(super) fn new(answer: Answer, job: impl Fn(PathBuf) -> Job + Send + 'static) -> Self {
        Self { unshown: None, answer, job: Box::new(job), opened: Instant::now() }
    }

    /// Gives the library its job, once a file is chosen. Returns whether the dialog has closed.
    pub fn poll(&mut self, library: &Library) -> bool {
        match self.answer.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Pending => return false,
            Poll::Ready(Some(file)) => library.request((self.job)(file.path().to_owned())),
            Poll::Ready(None) if self.opened.elapsed() < TOO_QUICK => {
                library.contents.lock().notice = Some(Notice::Problem(NO_DIALOG.into()))
            }
            Poll::Ready(None) => {}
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
