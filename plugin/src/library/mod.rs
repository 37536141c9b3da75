//! The library owns the stored tone (the recording that the keys play) and the Scala tuning,
//! outside the audio thread. It loads them, hands them to the engine, saves them with the project,
//! and keeps their undo history.

mod comparison;
mod folder;
mod history;
mod jobs;
mod manual;
mod pedals;
mod preset_files;
mod presets;
mod stored;
mod worker;

pub use folder::{OwnPreset, PresetFolder, data_folder};
pub use history::Way;
pub use jobs::{Export, Job};
pub use presets::{Chosen, to_apply, to_save};
pub use stored::Stored;
pub use worker::Worker;

use crate::contain::contain;
use comparison::Comparison;
use history::{UndoHistory, UndoStep};
use parking_lot::Mutex;
use pedals::PedalBoard;
use std::collections::VecDeque;
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use stored::BUILT_IN;
use untangle_engine::{Report, Setting, Source, ToneLink};
use untangle_files::{Audio, Error, Mapping, Scala};

/// What the user is told after a panic.
const FAULT: &str = "Untangle failed at this, by a fault of its own. The tone is as it was";

/// Something to tell the user.
#[derive(Clone, Debug, PartialEq, Hash)]
pub enum Notice {
    Done(String),
    Problem(String),
    /// Typed text could not be used. Unlike a problem, it need not be dismissed.
    Refusal(String),
}

/// The part of the library that the editor displays. Its lock is only ever held briefly.
#[derive(Default)]
pub struct Contents {
    /// `None` stands for the built-in tone, which is made only when first needed.
    tone: Option<Arc<Stored>>,
    pub tuning: Option<Arc<Scala>>,
    /// A saved tuning that could not be read. It is saved again unchanged, until the user replaces
    /// it.
    unreadable_tuning: Option<String>,
    pedals: Vec<Mapping>,
    /// The same for saved pedals.
    unreadable_pedals: Option<String>,
    pub preset: Chosen,
    pub comparison: Comparison,
    pub history: UndoHistory,
    /// Whether the current capture was started from the editor, in which case the keys are set up
    /// to play it when it ends.
    pub plays_capture: bool,
    /// A saved tone that could not be read. It is saved again unchanged, until the user replaces
    /// it.
    unreadable: Option<String>,
    pub notice: Option<Notice>,
    /// The label of the running job, and its progress from 0 to 1.
    pub busy: Option<(&'static str, f32)>,
    /// Settings that go with what was just loaded. Only the editor can tell the host of them.
    pub suggested: Vec<(Setting, f32)>,
    jobs: VecDeque<Job>,
}

impl Contents {
    /// Records an undo step. Call it before a change, with the old values of any settings that will
    /// change.
    pub fn remember(&mut self, settings: Vec<(Setting, f32)>) {
        let step = self.step(settings);
        self.history.push(step);
    }

    /// Hashes everything that the editor displays from here, so that a change can trigger a
    /// repaint.
    pub fn hash_what_shows(&self, hasher: &mut impl Hasher) {
        let busy = self.busy.map(|(verb, share)| (verb, share.to_bits()));
        (self.tone.as_ref().map(Arc::as_ptr), self.tuning.as_ref().map(Arc::as_ptr)).hash(hasher);
        (&self.notice, busy, &self.preset.name, self.suggested.len(), self.pedals.len())
            .hash(hasher);
    }

    fn step(&self, settings: Vec<(Setting, f32)>) -> UndoStep {
        UndoStep {
            settings,
            tone: self.tone.clone(),
            tuning: self.tuning.clone(),
            pedals: self.pedals.clone(),
            preset: self.preset.clone(),
            comparison: self.comparison.clone(),
        }
    }
}

/// The settings with which each key plays a new tone at the key's own pitch.
fn for_playing_keys() -> Vec<(Setting, f32)> {
    use Setting::{AutoRoot, Capture, Freeze, Gate};
    vec![
        (Setting::Source, Source::Tone.into()),
        (Gate, 1.0),
        (AutoRoot, 1.0),
        (Freeze, 0.0),
        (Capture, 0.0),
    ]
}

#[derive(Default)]
pub struct Library {
    pub contents: Mutex<Contents>,
    /// The connection to the engine. It stays locked throughout a change of tone, so that the contents
    /// and the engine see the changes in the same order.
    link: Mutex<Option<ToneLink>>,
    /// Whether the user has changed the tone, the tuning or a pedal, and the host has not yet been told.
    changed: AtomicBool,
    pub board: PedalBoard,
}

impl Library {
    pub fn tone(&self) -> Arc<Stored> {
        let tone = self.contents.lock().tone.clone();
        tone.unwrap_or_else(|| BUILT_IN.clone())
    }

    /// Connects to a new engine, and sends it the current tone and tuning.
    pub fn attach(&self, mut new: ToneLink) {
        let mut link = self.link.lock();
        self.serve_locked(&mut link);
        new.play(self.tone().sound.tone.clone());
        if let Some(scala) = &self.contents.lock().tuning {
            new.tune(Some(scala.tuning().clone()));
        }
        *link = Some(new);
    }

    pub fn request(&self, job: Job) {
        let mut contents = self.contents.lock();
        contents.busy.get_or_insert((job.verb(), 0.0));
        contents.jobs.push_back(job);
    }

    /// The tone as a project stores it, including one that was captured a moment ago.
    pub fn save(&self) -> String {
        self.serve();
        let unreadable = self.contents.lock().unreadable.clone();
        unreadable.unwrap_or_else(|| self.tone().text().to_owned())
    }

    /// Restores the tone from a project. It is ready on return, because an offline render may
    /// follow at once.
    pub fn restore(&self, text: &str) {
        self.serve();
        let tone = self.contents.lock().tone.clone();
        // Hosts restore an unchanged tone for undo and A/B comparison, often while notes are
        // sounding, so leave it playing.
        if tone.as_ref().map_or("", |tone| tone.text()) == text {
            self.contents.lock().unreadable = None;
            return;
        }
        match contain(|| Stored::decode(text)).unwrap_or_else(|| Err(Error::new(FAULT))) {
            Ok(stored) => {
                self.install(stored);
                self.contents.lock().history = UndoHistory::default();
            }
            Err(error) => {
                nice_plug::nice_error!("{error}");
                let mut contents = self.contents.lock();
                contents.notice = Some(Notice::Problem(error.to_string()));
                contents.unreadable =
                    tone.is_none_or(|tone| tone.is_built_in()).then(|| text.to_owned());
            }
        }
    }

    pub fn save_tuning(&self) -> Option<String> {
        let contents = self.contents.lock();
        contents.unreadable_tuning.clone().or_else(|| Some(contents.tuning.as_ref()?.to_stored()))
    }

    pub fn restore_tuning(&self, text: Option<&str>) {
        match text.map(Scala::from_stored).transpose() {
            Ok(scala) => self.tune(scala.map(Arc::new)),
            Err(error) => {
                let mut contents = self.contents.lock();
                contents.notice = Some(Notice::Problem(error.to_string()));
                contents.unreadable_tuning =
                    text.map(str::to_owned).filter(|_| contents.tuning.is_none());
            }
        }
    }

    /// Undoes or redoes a change. `value` gives each setting's current value. Returns the settings
    /// that the editor must then apply.
    pub fn travel(&self, way: Way, value: impl Fn(Setting) -> f32) -> Vec<(Setting, f32)> {
        let mut contents = self.contents.lock();
        let Some(step) = contents.history.take(way) else { return Vec::new() };
        let now = contents.step(step.settings.iter().map(|&(it, _)| (it, value(it))).collect());
        let is_same_tone =
            now.tone.as_ref().map(Arc::as_ptr) == step.tone.as_ref().map(Arc::as_ptr);
        self.changed.fetch_or(!is_same_tone || now.tuning != step.tuning, SeqCst);
        contents.history.keep_way_back(way, now);
        (contents.preset, contents.comparison) = (step.preset, step.comparison);
        drop(contents);
        if !is_same_tone {
            self.install(step.tone.unwrap_or_else(|| BUILT_IN.clone()));
        }
        self.tune(step.tuning);
        self.change_pedals(step.pedals);
        step.settings
    }

    fn tune(&self, scala: Option<Arc<Scala>>) {
        let (mut link, mut contents) = (self.link.lock(), self.contents.lock());
        if let Some(link) = link.as_mut().filter(|_| contents.tuning != scala) {
            link.tune(scala.as_ref().map(|scala| scala.tuning().clone()));
        }
        (contents.tuning, contents.unreadable_tuning) = (scala, None);
    }

    pub fn take_change(&self) -> bool {
        self.changed.swap(false, SeqCst)
    }

    /// Installs a new tone, and marks the project as changed.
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
        self.keep(stored);
    }

    fn keep(&self, stored: Arc<Stored>) {
        let mut contents = self.contents.lock();
        contents.tone = Some(stored).filter(|stored| !stored.is_built_in());
        (contents.unreadable, contents.notice) = (None, None);
    }

    /// Frees what the engine has finished with, and takes in what it has captured.
    pub fn serve(&self) {
        self.serve_locked(&mut self.link.lock());
    }

    fn serve_locked(&self, link: &mut Option<ToneLink>) {
        let Some(link) = link else { return };
        while let Some(Report::Captured(rough)) = link.poll() {
            let audio = Audio::of(&rough);
            let Some(stored) = contain(|| Stored::new("Captured tone", &audio)) else {
                link.play(self.tone().sound.tone.clone());
                self.contents.lock().notice = Some(Notice::Problem(FAULT.into()));
                continue;
            };
            link.refine(rough, stored.sound.tone.clone());
            let playable = [for_playing_keys(), stored.sound.steady_loop().to_vec()].concat();
            self.contents.lock().remember(Vec::new());
            self.keep(Arc::new(stored));
            self.changed.store(true, SeqCst);
            let seconds = audio.frames() as f64 / audio.rate;
            let mut contents = self.contents.lock();
            let mut advice = "Choose Tone to play it.";
            if std::mem::take(&mut contents.plays_capture) {
                (contents.suggested, advice) = (playable, "Play it from the keys.");
            }
            contents.notice = Some(Notice::Done(format!("Captured {seconds:.1} s. {advice}")));
        }
    }
}
