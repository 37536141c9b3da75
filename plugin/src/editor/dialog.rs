//! File dialogs. They run on their own threads, and the editor only looks for their answers.

use crate::library::Job;
use rfd::{AsyncFileDialog, FileHandle};
use std::path::PathBuf;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

const AUDIO: [&str; 11] =
    ["wav", "wave", "bwf", "aif", "aiff", "aifc", "caf", "flac", "ogg", "mp3", "m4a"];

/// Nobody cancels this quickly: the system has no dialog to show.
const TOO_QUICK: Duration = Duration::from_millis(150);

type Answer = Pin<Box<dyn Future<Output = Option<FileHandle>> + Send>>;

pub struct Dialog {
    answer: Answer,
    job: Box<dyn Fn(PathBuf) -> Job + Send>,
    opened: Instant,
}

pub enum Outcome {
    Chosen(Job),
    Cancelled,
    Unavailable,
}

impl Dialog {
    pub fn load() -> Self {
        // Some systems match the case of an ending.
        let endings: Vec<String> =
            AUDIO.iter().flat_map(|ending| [(*ending).to_owned(), ending.to_uppercase()]).collect();
        let dialog = AsyncFileDialog::new()
            .set_title("Load a tone")
            .add_filter("Audio", &endings)
            .add_filter("All files", &["*"]);
        Self::new(Box::pin(dialog.pick_file()), Job::Load)
    }

    pub fn save(name: &str, job: impl Fn(PathBuf) -> Job + Send + 'static) -> Self {
        let dialog = AsyncFileDialog::new()
            .set_title("Export")
            .add_filter("WAV", &["wav"])
            .set_file_name(format!("{name}.wav"));
        Self::new(Box::pin(dialog.save_file()), job)
    }

    pub(super) fn new(answer: Answer, job: impl Fn(PathBuf) -> Job + Send + 'static) -> Self {
        Self { answer, job: Box::new(job), opened: Instant::now() }
    }

    /// `None` while it is still open.
    pub fn poll(&mut self) -> Option<Outcome> {
        let Poll::Ready(file) = self.answer.as_mut().poll(&mut Context::from_waker(Waker::noop()))
        else {
            return None;
        };
        Some(match file {
            Some(file) => Outcome::Chosen((self.job)(file.path().to_owned())),
            None if self.opened.elapsed() < TOO_QUICK => Outcome::Unavailable,
            None => Outcome::Cancelled,
        })
    }
}
