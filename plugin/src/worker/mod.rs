//! The background thread that turns takes into tones, keeps a copy of a frozen sound, runs the editor's jobs,
//! and frees memory for the audio thread. Each plugin instance has its own, and joins it when dropped.

mod jobs;
mod manual;
mod preset_files;

use crate::contain::contain;
use crate::session::Session;
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// The worker polls at this interval, so that in real time the audio thread never has to wake it.
const POLL: Duration = Duration::from_millis(20);
/// During a capture the worker polls this often, so that the tone can be played as soon as the take ends.
const CAPTURE_POLL: Duration = Duration::from_millis(2);
/// The worker polls only this often in an instance that is neither played nor shown. Each waking takes some CPU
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
    /// progress. It returns whether the editor is open.
    pub fn spawn(session: Arc<Session>, chores: impl Fn() -> bool + Send + 'static) -> Self {
        let signals = Arc::<Signals>::default();
        let own = signals.clone();
        let work = move || {
            let (params, pause) = (&session.params, Cell::new(POLL));
            // Does a round of what cannot wait for a job, and returns whether the instance is closing.
            let round = || {
                params.make_overdue_edits();
                let is_stalled = params.edits.is_host_stalled();
                // A bounce may pause for any time between two blocks, and must still repeat exactly.
                let has_stopped = is_stalled && !params.is_bounce.load(SeqCst);
                let is_capturing = contain(|| session.serve(has_stopped)) == Some(true);
                own.rounds.fetch_add(1, SeqCst);
                let is_watched = contain(&chores) == Some(true);
                pause.set(match is_stalled {
                    false if is_capturing => CAPTURE_POLL,
                    true if !is_watched => DORMANT_POLL,
                    _ => POLL,
                });
                own.closing.load(SeqCst)
            };
            while !round() {
                if !jobs::run_next(&session, &round) {
                    thread::park_timeout(pause.get());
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
