//! The thread that does the library's work. Each instance has its own, and joins it when dropped.

use super::Library;
use crate::contain::contain;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// It polls, so that in real time the audio thread need not even wake it.
const POLL: Duration = Duration::from_millis(20);

/// The longest that a bounce waits for it.
const PATIENCE: Duration = Duration::from_secs(20);

#[derive(Default)]
struct Signals {
    closing: AtomicBool,
    rounds: AtomicU64,
}

pub struct Worker {
    thread: Option<JoinHandle<()>>,
    signals: Arc<Signals>,
}

impl Worker {
    /// `chores` runs in every round, and as a long job makes progress.
    pub fn spawn(library: Arc<Library>, chores: impl Fn() + Send + 'static) -> Self {
        let signals = Arc::<Signals>::default();
        let own = signals.clone();
        let work = move || {
            while !own.closing.load(SeqCst) {
                library.serve();
                own.rounds.fetch_add(1, SeqCst);
                let is_closing = || {
                    contain(&chores);
                    own.closing.load(SeqCst)
                };
                if !is_closing() && !library.run_next_job(&is_closing) {
                    thread::park_timeout(POLL);
                }
            }
        };
        Self {
            thread: thread::Builder::new().name("untangle-worker".into()).spawn(work).ok(),
            signals,
        }
    }

    /// Returns once the worker has seen all that the engine has left for it. Only for a bounce.
    pub fn await_round(&self) {
        let Some(handle) = &self.thread else { return };
        // The round under way may have begun too early.
        let (awaited, began) = (self.signals.rounds.load(SeqCst) + 2, Instant::now());
        while self.signals.rounds.load(SeqCst) < awaited && began.elapsed() < PATIENCE {
            handle.thread().unpark();
            thread::sleep(Duration::from_micros(200));
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.signals.closing.store(true, SeqCst);
        if let Some(handle) = self.thread.take() {
            handle.thread().unpark();
            let _ = handle.join();
        }
    }
}
