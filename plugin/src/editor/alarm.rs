//! Requests a repaint of the editor when something has changed, since it does not redraw otherwise.
//!
//! The audio thread must not call the editor, and hosts do not report every change. So the worker
//! thread polls a hash of what the editor displays.

use crate::audio::monitor::Watcher;
use crate::session::Session;
use nice_plug_egui::RepaintNotifier;
use std::cell::Cell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use untangle_engine::Setting;

pub struct Alarm {
    pub(super) notifier: RepaintNotifier,
    session: Arc<Session>,
    pub(super) is_window_open: Arc<AtomicBool>,
    is_lively: Arc<AtomicBool>,
    seen: Cell<u64>,
}

impl Alarm {
    pub fn new(session: Arc<Session>, is_window_open: Arc<AtomicBool>, watcher: &Watcher) -> Self {
        let (notifier, is_lively) = (RepaintNotifier::new(), watcher.liveliness());
        Self { notifier, session, is_window_open, is_lively, seen: Cell::new(0) }
    }

    pub fn is_watched(&self) -> bool {
        self.is_window_open.load(Relaxed)
    }

    pub fn check(&self) {
        self.notifier.request_repaint_with(self.is_watched() && self.has_news());
    }

    pub(super) fn has_news(&self) -> bool {
        let mut hasher = DefaultHasher::new();
        Setting::ALL
            .iter()
            .for_each(|&it| self.session.params.value(it).to_bits().hash(&mut hasher));
        // If this is locked, the editor is drawing, and will see any change itself.
        if let Some(geometry) = self.session.geometry.try_lock() {
            geometry.to_string().hash(&mut hasher);
        }
        self.session.params.edits.is_host_stalled().hash(&mut hasher);
        self.session.contents.lock().hash_what_shows(&mut hasher);
        self.is_lively.swap(false, Relaxed)
            | (self.seen.replace(hasher.finish()) != hasher.finish())
    }
}
