//! Untangle without a DAW.

#[cfg(target_os = "linux")]
mod alsa_delay;

use std::process::ExitCode;

fn main() -> ExitCode {
    #[cfg(unix)]
    end_on_interrupt();
    let ran = untangle_plugin::run_standalone();
    if ran { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// The framework catches Ctrl-C, and then ignores it while a window is open. Its handler never
/// runs if every thread has the signals blocked.
#[cfg(unix)]
fn end_on_interrupt() {
    use nix::sys::signal::{SigSet, Signal};
    let signals = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP]);
    if signals.thread_block().is_ok() {
        std::thread::spawn(move || signals.wait().map(|signal| end_now(128 + signal as i32)));
    }
}

#[cfg(unix)]
#[expect(unsafe_code, reason = "`exit` would take the graphics driver apart while it draws")]
fn end_now(status: i32) {
    // SAFETY: It only ends the process.
    unsafe { nix::libc::_exit(status) }
}
