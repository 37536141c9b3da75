//! Holds parameter edits until the host sends them back with a block of audio.
//!
//! A host normally passes each edit to the plugin with the next block, at the right frame. Some
//! hosts stop processing without notice, as Reaper does for a bypassed plugin, and the edit must
//! then be applied from here.

use atomic_float::AtomicF32;
use parking_lot::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::time::{Duration, Instant};
use untangle_engine::Setting;

/// A host counts as stopped after this long without a block. It must be well over 200 ms, which
/// some hosts render at a time.
const STALL: Duration = Duration::from_millis(500);

pub struct Edits {
    born: Instant,
    /// When the host will count as stopped, in milliseconds from `born`. Each block postpones it.
    stalls_at: AtomicU64,
    /// Each setting's pending normalized value, or NaN if it has none.
    awaited: [AtomicF32; Setting::ALL.len()],
    any_awaited: AtomicBool,
    /// Held while overdue edits are applied, so that they are complete when `take_overdue` returns,
    /// even if another thread took them. The audio thread never takes this lock.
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

    /// The audio thread calls this in each block. It drops the pending edits, because a running
    /// host will send them itself.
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

    pub fn forget(&self) {
        self.drain(|_, _| {});
    }

    /// If the host has stalled, calls `make` with each pending edit.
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
