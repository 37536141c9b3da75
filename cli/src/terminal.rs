//! What the user sees: results, warnings and progress. Only a terminal gets more than the result.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::fmt::Display;
use std::io::{IsTerminal, Write, stderr, stdout};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};
use untangle_files::{Error, Result, Written};

/// Work that is over sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(400);

static WRITING: AtomicBool = AtomicBool::new(false);
static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn set_up() {
    // While an output is half written, stop by way of an error, which removes it.
    let _ = ctrlc::set_handler(|| {
        if !WRITING.load(Relaxed) || INTERRUPTED.swap(true, Relaxed) {
            std::process::exit(130);
        }
    });
    // A decoder's panic is caught, and reported as a damaged file in one line.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|place| place.file().contains("symphonia")) {
            report(panic);
        }
    }));
}

/// Prints a result. A reader that has had enough, such as `head`, is no error.
pub fn print(text: &str) -> Result<()> {
    match stdout().write_all(text.as_bytes()).and_then(|()| stdout().flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

pub fn complain(cause: impl Display) {
    let _ = writeln!(stderr(), "untangle: {cause}");
}

pub fn warn(warnings: impl IntoIterator<Item = Error>) {
    warnings.into_iter().for_each(|warning| complain(format_args!("warning: {warning}")));
}

/// Says something that only a person at a terminal needs.
pub fn remark(text: impl Display) {
    if stderr().is_terminal() && stdout().is_terminal() {
        let _ = writeln!(stderr(), "{text}");
    }
}

pub fn warn_if_clipped(path: &Path, written: Written) {
    let (count, over) = (written.clipped, 20.0 * written.peak.log10());
    let warning = format_args!(
        "{count} samples clipped, by up to {over:.1} dB; float output would keep them"
    );
    warn((count > 0).then(|| Error::new(warning).in_file(path)));
}

pub struct Progress {
    bar: ProgressBar,
    began: Instant,
}

impl Progress {
    pub fn new(verb: &str, path: &Path) -> Self {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3} %");
        let bar = ProgressBar::with_draw_target(Some(1000), ProgressDrawTarget::hidden());
        let bar = bar.with_style(style.expect("the template is well formed"));
        let name = Error::new(path.file_name().unwrap_or_default().display());
        Self { bar: bar.with_message(format!("{verb} {name}")), began: Instant::now() }
    }

    pub fn show(&self, share: f32) {
        if self.bar.is_hidden() && self.began.elapsed() > PATIENCE && stderr().is_terminal() {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.set_position((1000.0 * share) as u64);
    }

    /// Takes the bar away, and tells what came of writing `path`.
    pub fn finish(self, path: &Path, written: Written) {
        drop(self);
        warn_if_clipped(path, written);
    }

    /// As `show`, for work that must tidy up if the user interrupts it.
    pub fn check(&self, share: f32) -> Result<()> {
        WRITING.store(true, Relaxed);
        self.show(share);
        if INTERRUPTED.load(Relaxed) {
            Err(Error::new("interrupted; nothing was written"))
        } else {
            Ok(())
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        WRITING.store(false, Relaxed);
        self.bar.finish_and_clear();
    }
}
