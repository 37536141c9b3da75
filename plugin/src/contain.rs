//! Catches panics, so that a bug in the plugin does not crash the host.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Returns `None` if `work` panics. The framework's hook has logged the cause by then.
pub fn contain<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

/// What the user is told after a panic.
pub const FAULT: &str = "Untangle failed at this, by a fault of its own. The tone is as it was";
