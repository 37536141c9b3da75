//! Pending notifications for the host, such as a change of latency. Any thread may set one, and
//! they are collected on the host's UI thread, where the plugin formats expect such calls.

use parking_lot::Mutex;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::thread::{self, Thread};

#[derive(Default)]
pub struct Outbox {
    /// Written by the audio thread, and on activation.
    latency: AtomicU32,
    latency_changed: AtomicBool,
    /// Whether the project is no longer the one that the host last saved or loaded.
    project_changed: AtomicBool,
    /// Whether the editor has something to do on the UI thread, outside of its own drawing.
    editor_waiting: AtomicBool,
    /// Asks for the notifications to be collected. The lock is held throughout the call, so that no
    /// call is still running once `disconnect` has returned.
    request_collection: Mutex<Option<Box<dyn Fn() + Send>>>,
    worker: OnceLock<Thread>,
}

impl Outbox {
    pub fn latency(&self) -> u32 {
        self.latency.load(SeqCst)
    }

    /// Safe on the audio thread.
    pub fn set_latency(&self, frames: u32) {
        if self.latency.swap(frames, SeqCst) != frames {
            self.latency_changed.store(true, SeqCst);
        }
    }

    pub fn mark_project_changed(&self) {
        self.project_changed.store(true, SeqCst);
    }

    /// Wakes the worker, so that the editor's edits do not wait for its next round.
    pub fn mark_editor_waiting(&self) {
        self.editor_waiting.store(true, SeqCst);
        self.worker.get().inspect(|worker| worker.unpark());
    }

    pub fn clear_editor_waiting(&self) {
        self.editor_waiting.store(false, SeqCst);
    }

    pub fn take_latency_change(&self) -> bool {
        self.latency_changed.swap(false, SeqCst)
    }

    pub fn take_project_change(&self) -> bool {
        self.project_changed.swap(false, SeqCst)
    }

    pub fn has_news(&self) -> bool {
        [&self.latency_changed, &self.project_changed, &self.editor_waiting]
            .iter()
            .any(|flag| flag.load(SeqCst))
    }

    pub fn connect(&self, request: impl Fn() + Send + 'static) {
        *self.request_collection.lock() = Some(Box::new(request));
    }

    pub fn disconnect(&self) {
        *self.request_collection.lock() = None;
    }

    /// Requests a collection if anything is pending. The worker thread calls this in every round.
    pub fn announce(&self) {
        self.worker.get_or_init(thread::current);
        if self.has_news()
            && let Some(request) = &*self.request_collection.lock()
        {
            request();
        }
    }
}
