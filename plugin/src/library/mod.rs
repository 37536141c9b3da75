//! The stored tone, away from the audio thread: where it comes from, and how it is saved.

mod jobs;
mod presets;
mod worker;

pub use jobs::{Export, Job};
pub use presets::{FACTORY, PresetFolder, all_settings, in_presets};
pub use worker::Worker;

use crate::contain::contain;
use parking_lot::Mutex;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, OnceLock};
use untangle_engine::{Report, Setting, ToneLink};
use untangle_files::{Analysed, Audio, Error, Result, builtin_tone, decode_tone, encode_tone};

/// What the user is told after a panic.
const FAULT: &str = "Untangle failed at this, by a fault of its own. The tone is as it was";

static BUILT_IN: LazyLock<Arc<Stored>> = LazyLock::new(|| {
    let stored = Stored::new("Built-in tone", &builtin_tone());
    // It takes no room in a project.
    stored.text.get_or_init(String::new);
    Arc::new(stored)
});

pub struct Stored {
    pub name: String,
    pub sound: Analysed,
    /// Hosts save often, so the encoding is kept.
    text: OnceLock<String>,
}

impl Stored {
    fn new(name: &str, audio: &Audio) -> Self {
        Self { name: name.to_owned(), sound: Analysed::new(audio), text: OnceLock::new() }
    }

    fn decode(text: &str) -> Result<Arc<Self>> {
        if text.is_empty() {
            return Ok(BUILT_IN.clone());
        }
        let (name, audio) = decode_tone(text)?;
        Ok(Arc::new(Self { text: OnceLock::from(text.to_owned()), ..Self::new(&name, &audio) }))
    }

    fn text(&self) -> &str {
        self.text.get_or_init(|| {
            encode_tone(&self.name, self.sound.tone.rate(), self.sound.tone.samples())
        })
    }

    pub fn is_built_in(&self) -> bool {
        std::ptr::eq(self, &**BUILT_IN)
    }
}

/// Something to tell the user.
#[derive(Clone, Debug, PartialEq)]
pub enum Notice {
    Done(String),
    Problem(String),
}

/// What the editor sees. The lock is only ever held for a moment.
#[derive(Default)]
pub struct Shelf {
    /// `None` stands for the built-in tone, which is made only when first needed.
    tone: Option<Arc<Stored>>,
    /// The tone that was last cleared, so that a slip can be undone.
    pub cleared: Option<Arc<Stored>>,
    /// A tone that could not be read. It is saved again as it came, until the user replaces it.
    unreadable: Option<String>,
    pub notice: Option<Notice>,
    /// The job under way, and the share of it that is done.
    pub busy: Option<(&'static str, f32)>,
    /// Settings that go with what was just loaded. Only the editor can tell the host of them.
    pub suggested: Vec<(Setting, f32)>,
    jobs: VecDeque<Job>,
}

#[derive(Default)]
pub struct Library {
    pub shelf: Mutex<Shelf>,
    /// Held through each change of tone, so that the shelf and the engine see one order of them.
    link: Mutex<Option<ToneLink>>,
    /// Whether the user has changed the tone, and the host has yet to hear.
    changed: AtomicBool,
}

impl Library {
    pub fn tone(&self) -> Arc<Stored> {
        let tone = self.shelf.lock().tone.clone();
        tone.unwrap_or_else(|| BUILT_IN.clone())
    }

    /// Serves a new engine from now on.
    pub fn attach(&self, mut new: ToneLink) {
        let mut link = self.link.lock();
        self.serve_locked(&mut link);
        new.play(self.tone().sound.tone.clone());
        *link = Some(new);
    }

    pub fn request(&self, job: Job) {
        let mut shelf = self.shelf.lock();
        shelf.busy.get_or_insert((job.verb(), 0.0));
        shelf.jobs.push_back(job);
    }

    /// The tone as a project stores it, including one that was captured a moment ago.
    pub fn save(&self) -> String {
        self.serve();
        let unreadable = self.shelf.lock().unreadable.clone();
        unreadable.unwrap_or_else(|| self.tone().text().to_owned())
    }

    /// Takes a project's tone. It is ready on return, since a bounce may follow at once.
    pub fn restore(&self, text: &str) {
        self.serve();
        let tone = self.shelf.lock().tone.clone();
        // Hosts restore the same state for undo and for comparison, often while notes sound.
        if tone.as_ref().map_or("", |tone| tone.text()) == text {
            self.shelf.lock().unreadable = None;
            return;
        }
        match contain(|| Stored::decode(text)).unwrap_or_else(|| Err(Error::new(FAULT))) {
            Ok(stored) => self.install(stored),
            Err(error) => {
                nice_plug::nice_error!("{error}");
                let mut shelf = self.shelf.lock();
                shelf.notice = Some(Notice::Problem(error.to_string()));
                shelf.unreadable =
                    tone.is_none_or(|tone| tone.is_built_in()).then(|| text.to_owned());
            }
        }
    }

    pub fn take_change(&self) -> bool {
        self.changed.swap(false, SeqCst)
    }

    /// Installs a tone that the project did not have.
    fn replace(&self, stored: Arc<Stored>) {
        self.install(stored);
        self.changed.store(true, SeqCst);
    }

    fn install(&self, stored: Arc<Stored>) {
        let mut link = self.link.lock();
        self.serve_locked(&mut link);
        if let Some(link) = &mut *link {
            link.play(stored.sound.tone.clone());
        }
        self.shelve(stored);
    }

    fn shelve(&self, stored: Arc<Stored>) {
        let mut shelf = self.shelf.lock();
        (shelf.tone, shelf.cleared, shelf.unreadable, shelf.notice) =
            (Some(stored), None, None, None);
    }

    /// Frees what the engine has finished with, and takes in what it has captured.
    fn serve(&self) {
        self.serve_locked(&mut self.link.lock());
    }

    fn serve_locked(&self, link: &mut Option<ToneLink>) {
        let Some(link) = link else { return };
        while let Some(Report::Captured(rough)) = link.poll() {
            let audio = Audio::of(&rough);
            let Some(stored) = contain(|| Stored::new("Captured tone", &audio)) else {
                link.play(self.tone().sound.tone.clone());
                self.shelf.lock().notice = Some(Notice::Problem(FAULT.into()));
                continue;
            };
            link.refine(rough, stored.sound.tone.clone());
            self.shelve(Arc::new(stored));
            self.changed.store(true, SeqCst);
            let seconds = audio.frames() as f64 / audio.rate;
            self.shelf.lock().notice =
                Some(Notice::Done(format!("Captured {seconds:.1} s. Choose Tone to play it.")));
        }
    }
}
