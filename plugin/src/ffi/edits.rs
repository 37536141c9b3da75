//! Edits that wait for a block.
//!
//! A host passes each edit back to the plugin with the next block, at its frame. Some stop calling
//! without a word, as Reaper does for a bypassed plugin, and then the edit must be made here.

use atomic_float::AtomicF32;
use parking_lot::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::time::{Duration, Instant};
use untangle_engine::Setting;

/// A host has stopped after this long without a block. Some render 200 ms at a time.
const STALL: Duration = Duration::from_millis(500);

pub struct Edits {
    born: Instant,
    /// When the host will count as stopped, in milliseconds from `born`. Each block puts it off.
    stalls_at: AtomicU64,
    /// Each setting's awaited value, as a share of its range, or NaN.
    awaited: [AtomicF32; Setting::ALL.len()],
    any_awaited: AtomicBool,
    /// Makes an edit that is overdue complete on return, whichever thread took it. Never taken by
    /// the audio thread.
    making: Mutex<()>,
}

impl Edits {
    pub fn new() -> Self {
        Self {
            born: Instant::now(),
            stalls_at: AtomicU64::new(0),
            awaited: std::array::from_fn(|_| AtomicF32::new(f32::NAN)),
            any_awaited: AtomicBool::new(false),
            making: Mutex::new(()),
        }
    }

    pub fn expect(&self, setting: Setting, normalized: f32) {
        self.awaited[setting as usize].store(normalized, SeqCst);
        self.any_awaited.store(true, SeqCst);
    }

    /// For the audio thread, in each block: the host is running, and will pass the edits back.
    pub fn host_is_running(&self) {
        self.stalls_at.store((self.born.elapsed() + STALL).as_millis() as u64, SeqCst);
        self.forget();
    }

    pub fn host_has_stopped(&self) {
        self.stalls_at.store(0, SeqCst);
    }

    pub fn is_host_stalled(&self) -> bool {
        self.born.elapsed().as_millis() as u64 >= self.stalls_at.load(SeqCst)
    }

    pub fn awaits(&self, setting: Setting) -> bool {
        // An edit that is being made is neither awaited any more nor in its parameter yet.
        let _making = self.making.lock();
        self.awaited[setting as usize].load(SeqCst).is_finite()
    }

    pub fn forget(&self) {
        self.drain(|_, _| {});
    }

    /// Hands over the edits that the host will not pass back.
    pub fn take_overdue(&self, make: impl Fn(Setting, f32)) {
        if self.is_host_stalled() {
            let _making = self.making.lock();
            self.drain(make);
        }
    }

    fn drain(&self, take: impl Fn(Setting, f32)) {
        if self.any_awaited.swap(false, SeqCst) {
            let values = self.awaited.iter().map(|value| value.swap(f32::NAN, SeqCst));
            let awaited = Setting::ALL.iter().zip(values).filter(|(_, value)| value.is_finite());
            awaited.for_each(|(&setting, value)| take(setting, value));
        }
    }
}
