//! Everything that is printed: results, warnings, questions and progress bars. Progress, questions
//! and remarks appear only on a terminal, so that scripts get clean output.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::fmt::Display;
use std::io::{IsTerminal, Write, stderr, stdin, stdout};
use std::path::Path;
use std::time::{Duration, Instant};
use untangle_files::{Error, Result, Written};

/// The progress bar appears only after this long, so that quick jobs show none.
const PROGRESS_DELAY: Duration = Duration::from_millis(400);

/// The bar's position is an integer, and this many steps make 100 %.
const PROGRESS_STEPS: f32 = 1e9;

pub fn set_up() {
    let _ = ctrlc::set_handler(|| {
        untangle_files::abandon_drafts(|count| {
            if count > 0 {
                complain("interrupted; nothing unfinished was kept");
            }
            std::process::exit(if count > 0 { 1 } else { 130 })
        })
    });
    // Do not print a panic from a codec library: it is caught, and reported as a damaged file in
    // one line.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|place| {
            ["symphonia", "opus-rs", "lofty-", "flac-codec"]
                .iter()
                .any(|it| place.file().contains(it))
        }) {
            report(panic);
        }
    }));
}

pub fn print(text: &str) -> Result<()> {
    Ok(stdout().write_all(text.as_bytes()).and_then(|()| stdout().flush())?)
}

/// Asks a yes-or-no question on the terminal. Returns `None` if there is none, as in a script.
pub fn ask(question: impl Display) -> Option<bool> {
    (stdin().is_terminal() && stderr().is_terminal()).then(|| {
        let mut answer = String::new();
        let _ = write!(stderr(), "{question} [y/N] ").and_then(|()| stdin().read_line(&mut answer));
        matches!(&*answer.trim().to_lowercase(), "y" | "yes")
    })
}

pub fn complain(cause: impl Display) {
    let _ = writeln!(stderr(), "untangle: {cause}");
}

pub fn warn(warnings: impl IntoIterator<Item = Error>) {
    warnings.into_iter().for_each(|warning| complain(format_args!("warning: {warning}")));
}

/// Prints an informational message, but only on a terminal.
pub fn remark(text: impl Display) {
    if stderr().is_terminal() && stdout().is_terminal() {
        let _ = writeln!(stderr(), "{text}");
    }
}

pub fn warn_if_turned_down(path: &Path, Written { gain }: Written) {
    // Rounding up keeps a very small change from showing as none.
    let decibels = (-200.0 * gain.log10()).ceil() / 10.0;
    let warning = format_args!(
        "turned down by {decibels:.1} dB, so that it does not clip; a float WAV file would keep its level"
    );
    warn((gain < 1.0).then(|| Error::new(warning).in_file(path)));
}

pub struct Progress {
    bar: ProgressBar,
    began: Instant,
}

impl Progress {
    pub fn new(verb: &str, path: &Path) -> Self {
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3} %");
        let bar = ProgressBar::with_draw_target(
            Some(PROGRESS_STEPS as u64),
            ProgressDrawTarget::hidden(),
        );
        let bar = bar.with_style(style.expect("the template is well formed"));
        let name = Error::new(path.file_name().unwrap_or_default().display());
        Self { bar: bar.with_message(format!("{verb} {name}")), began: Instant::now() }
    }

    pub fn show(&self, share: f32) {
        self.bar.set_position((PROGRESS_STEPS * share) as u64);
        self.add(0.0);
    }

    /// Advances the bar by `share` of the whole, so that several threads can each add their
    /// progress.
    pub fn add(&self, share: f32) {
        if self.bar.is_hidden() && self.began.elapsed() > PROGRESS_DELAY && stderr().is_terminal() {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.inc((PROGRESS_STEPS * share) as u64);
    }

    /// Removes the bar, and warns if the file at `path` was turned down.
    pub fn finish(self, path: &Path, written: Written) {
        drop(self);
        warn_if_turned_down(path, written);
    }

    /// Like `show`, in the form of a progress callback that could cancel the work. It never
    /// cancels.
    pub fn tell(&self, share: f32) -> Result<()> {
        self.show(share);
        Ok(())
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
