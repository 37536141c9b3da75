//! File dialogs. The system's own run on their own threads and the editor polls for the result, so an
//! open dialog never blocks drawing. If the system cannot show one, a [`Browser`] takes its place.

use super::browser::{Browser, Purpose};
use crate::session::{Job, Session};
use nice_plug_egui::baseview::WindowContext;
use parking_lot::Mutex;
use rfd::{AsyncFileDialog, FileHandle};
use std::path::PathBuf;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};
use std::time::{Duration, Instant};

/// No user sees a dialog and cancels it this quickly. So one that ends sooner was never shown, which the
/// dialog library reports in the same way.
const TOO_QUICK: Duration = Duration::from_millis(500);

type Answer = Pin<Box<dyn Future<Output = Option<FileHandle>> + Send>>;

pub struct Dialog {
    stage: Stage,
    purpose: Purpose,
    job: Box<dyn Fn(PathBuf) -> Job + Send>,
}

enum Stage {
    /// It waits for the end of the frame, when its parent window is available.
    Unshown,
    Native(Answer, Arc<Stopwatch>),
    BuiltIn(Browser),
}

/// Times a dialog by when its thread answers. The editor may not look until much later.
#[derive(Default)]
struct Stopwatch(Mutex<[Option<Instant>; 2]>);

impl Wake for Stopwatch {
    fn wake(self: Arc<Self>) {
        self.0.lock()[1].get_or_insert_with(Instant::now);
    }
}

impl Dialog {
    pub fn load() -> Self {
        Self::new(
            Purpose::Open("Load a tone", "Audio", untangle_files::Decoder::EXTENSIONS),
            Job::Load,
        )
    }

    pub fn load_tuning() -> Self {
        Self::new(Purpose::Open("Load a tuning", "Scala", &["scl", "kbm"]), Job::LoadTuning)
    }

    pub fn save(name: &str, job: impl Fn(PathBuf) -> Job + Send + 'static) -> Self {
        Self::new(Purpose::Export(format!("{name}.wav")), job)
    }

    pub(super) fn new(purpose: Purpose, job: impl Fn(PathBuf) -> Job + Send + 'static) -> Self {
        Self { stage: Stage::Unshown, purpose, job: Box::new(job) }
    }

    pub fn is_native(&self) -> bool {
        !matches!(self.stage, Stage::BuiltIn(_))
    }

    /// Opens it in front of `window`. With no parent, it could open behind the host.
    pub fn show_over(&mut self, window: &WindowContext) {
        if !matches!(self.stage, Stage::Unshown) {
            return;
        }
        crate::linking::stay_loaded();
        let dialog = AsyncFileDialog::new().set_title(self.purpose.title()).set_parent(window);
        self.await_answer(match &self.purpose {
            Purpose::Open(_, kind, endings) => {
                let filters = filters(kind, endings, cfg!(target_os = "macos")).into_iter();
                Box::pin(
                    filters.fold(dialog, |dialog, it| dialog.add_filter(it.0, &it.1)).pick_file(),
                )
            }
            Purpose::Export(name) => {
                Box::pin(dialog.add_filter("WAV", &["wav"]).set_file_name(name).save_file())
            }
        });
    }

    pub(super) fn await_answer(&mut self, answer: Answer) {
        self.stage = Stage::Native(answer, Arc::default());
    }

    /// Gives the worker its job, once a file is chosen. Returns whether the dialog has closed.
    pub fn poll(&mut self, context: &egui::Context, session: &Session) -> bool {
        let answer = match &mut self.stage {
            Stage::Unshown => Poll::Pending,
            Stage::BuiltIn(browser) => browser.show(context, &self.purpose),
            Stage::Native(answer, stopwatch) => {
                // The dialog only starts when it is first polled.
                let began = *stopwatch.0.lock()[0].get_or_insert_with(Instant::now);
                let answer =
                    answer.as_mut().poll(&mut Context::from_waker(&Waker::from(stopwatch.clone())));
                let ended = stopwatch.0.lock()[1].unwrap_or_else(Instant::now);
                if matches!(answer, Poll::Ready(None)) && ended - began < TOO_QUICK {
                    self.stage = Stage::BuiltIn(Browser::new(&self.purpose));
                    context.request_repaint();
                    return false;
                }
                answer.map(|file| file.map(|file| file.path().to_owned()))
            }
        };
        answer.map(|path| path.map(|path| session.request((self.job)(path)))).is_ready()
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
