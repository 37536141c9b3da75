//! Untangle without a DAW.

use std::process::ExitCode;

fn main() -> ExitCode {
    #[cfg(unix)]
    end_on_interrupt();
    let ran = nice_plug::nice_export_standalone::<untangle_plugin::Effect>();
    if ran { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// The framework catches Ctrl-C, and then ignores it while a window is open. Its handler never
/// runs if every thread has the signals blocked.
#[cfg(unix)]
fn end_on_interrupt() {
    use nix::sys::signal::{SigSet, Signal};
    let signals = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP]);
    if signals.thread_block().is_ok() {
        std::thread::spawn(move || {
            signals.wait().map(|signal| std::process::exit(128 + signal as i32))
        });
    }
}
