//! News for the host. Any thread may leave it, and it is collected on the host's UI thread.

use parking_lot::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};

#[derive(Default)]
pub struct Outbox {
    /// Written by the audio thread, and on activation.
    latency: AtomicU32,
    latency_changed: AtomicBool,
    /// Whether the stored tone is no longer the one that the host last saved or loaded.
    project_changed: AtomicBool,
    /// Asks for the news to be collected. The lock is held through the call, so that none is
    /// under way once it has been taken out.
    doorbell: Mutex<Option<Box<dyn Fn() + Send>>>,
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

    pub fn take_latency_change(&self) -> bool {
        self.latency_changed.swap(false, SeqCst)
    }

    pub fn take_project_change(&self) -> bool {
        self.project_changed.swap(false, SeqCst)
    }

    pub fn has_news(&self) -> bool {
        self.latency_changed.load(SeqCst) || self.project_changed.load(SeqCst)
    }

    pub fn connect(&self, doorbell: impl Fn() + Send + 'static) {
        *self.doorbell.lock() = Some(Box::new(doorbell));
    }

    pub fn disconnect(&self) {
        *self.doorbell.lock() = None;
    }

    /// For the worker, which calls it in every round.
    pub fn ring(&self) {
        if self.has_news()
            && let Some(doorbell) = &*self.doorbell.lock()
        {
            doorbell();
        }
    }
}
