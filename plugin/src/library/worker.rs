//! The background thread that runs file jobs, and allocates and frees memory for the audio thread.
//! Each plugin instance has its own, and joins it when dropped.

use super::Library;
use crate::contain::contain;
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// The worker polls at this interval, so that in real time the audio thread never has to wake it.
const POLL: Duration = Duration::from_millis(20);
/// It polls only this often in an instance that is neither played nor shown. Each waking takes some CPU
/// time, and a project may hold dozens of such instances.
const DORMANT_POLL: Duration = Duration::from_millis(150);

/// The longest that an offline render waits for the worker, so that a stuck job cannot hang it.
const LONGEST_OFFLINE_WAIT: Duration = Duration::from_secs(20);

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
    /// Starts the thread. `chores` runs in every round of its loop, and whenever a long job reports
    /// progress. It returns whether the instance is dormant.
    pub fn spawn(library: Arc<Library>, chores: impl Fn() -> bool + Send + 'static) -> Self {
        let signals = Arc::<Signals>::default();
        let own = signals.clone();
        let work = move || {
            while !own.closing.load(SeqCst) {
                library.serve();
                own.rounds.fetch_add(1, SeqCst);
                let is_dormant = Cell::new(false);
                let is_closing = || {
                    is_dormant.set(contain(&chores) == Some(true));
                    own.closing.load(SeqCst)
                };
                if !is_closing() && !library.run_next_job(&is_closing) {
                    thread::park_timeout(if is_dormant.get() { DORMANT_POLL } else { POLL });
                }
            }
        };
        Self {
            thread: thread::Builder::new().name("untangle-worker".into()).spawn(work).ok(),
            signals,
        }
    }

    /// Blocks until the worker has handled everything that the engine has sent it. Call it only in
    /// an offline render.
    pub fn await_round(&self) {
        let Some(handle) = &self.thread else { return };
        // Wait for two rounds, because the current one may have begun before the engine's request.
        let (awaited, began) = (self.signals.rounds.load(SeqCst) + 2, Instant::now());
        while self.signals.rounds.load(SeqCst) < awaited && began.elapsed() < LONGEST_OFFLINE_WAIT {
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
