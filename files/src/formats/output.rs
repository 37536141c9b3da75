//! Safe file output. A file is written under a temporary name and renamed when it is complete, so a
//! failure leaves nothing behind. Inputs and read-only files are never overwritten.

use crate::error::{Result, about, refuse};
use same_file::Handle;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use tempfile::NamedTempFile;

/// The largest file that is written: 12 hours of stereo at 384 kHz would still fit.
pub(crate) const MOST_BYTES: u64 = 1 << 37;

/// The paths of the temporary files that are being written.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Deletes every unfinished file, and calls `exit` with their number. No file can be started or
/// finished until `exit` returns, so an interrupted program can safely exit from within it.
pub fn abandon_drafts(exit: impl FnOnce(usize)) {
    let drafts = drafts();
    exit(drafts.iter().filter(|path| std::fs::remove_file(path).is_ok()).count());
}

/// Whether a name is `-`, which stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// An output that is being written: either standard output, or a temporary file that is deleted
/// unless it is committed.
pub(crate) struct Draft {
    file: Option<NamedTempFile>,
    target: PathBuf,
}

impl Draft {
    pub fn new(path: &Path) -> Result<Self> {
        if is_standard_stream(path) {
            return Ok(Self { file: None, target: path.to_owned() });
        }
        // Write to the target of a symbolic link, instead of replacing the link.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        check_replaceable(&target)?;
        let folder =
            target.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        if !folder.is_dir() {
            refuse!("there is no folder {}", folder.display());
        }
        let mut drafts = drafts();
        // Creating it ourselves gives it the permissions of an ordinary new file.
        let file = tempfile::Builder::new()
            .prefix(".untangle-")
            .make_in(folder, |path| File::create_new(path))?;
        if let Ok(existing) = target.metadata() {
            file.as_file().set_permissions(existing.permissions())?;
        }
        drafts.push(file.path().to_owned());
        Ok(Self { file: Some(file), target })
    }

    pub fn file(&self) -> Option<&File> {
        self.file.as_ref().map(NamedTempFile::as_file)
    }

    pub fn commit(mut self) -> Result<()> {
        self.file().map_or_else(|| io::stdout().flush(), File::sync_all)?;
        let mut drafts = drafts();
        if let Some(file) = self.file.take() {
            drafts.retain(|path| path != file.path());
            file.persist(&self.target).map_err(|failure| failure.error)?;
        }
        Ok(())
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.file() {
            Some(mut file) => file.write(bytes),
            None => io::stdout().write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if let Some(file) = self.file.take() {
            let mut drafts = drafts();
            drafts.retain(|path| path != file.path());
            drop(file);
        }
    }
}

fn check_replaceable(path: &Path) -> Result<()> {
    match path.metadata() {
        Ok(it) if it.is_dir() => refuse!("the output must be a regular file, and this is a folder"),
        Ok(it) if !it.is_file() => refuse!("the output must be a regular file, or - for a pipe"),
        Ok(it) if it.permissions().readonly() => {
            refuse!("the file is read-only, and stays as it is")
        }
        _ => Ok(()),
    }
}

/// Writes `contents` to `path`, or leaves it as it was.
pub fn write_whole(path: &Path, contents: &[u8]) -> Result<()> {
    about(path, || {
        let mut draft = Draft::new(path)?;
        draft.write_all(contents)?;
        draft.commit()
    })
}

/// Refuses an `output` that is one of `inputs`, under any name, or that may not be replaced.
pub fn check_distinct<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    if is_standard_stream(output) || !output.exists() {
        return Ok(());
    }
    // Compare only regular files, because comparing opens both, and opening a pipe could block for
    // ever.
    let same = |input: &Path| {
        let handle = match input {
            _ if is_standard_stream(input) => Handle::stdin().ok(),
            _ => input.is_file().then(|| Handle::from_path(input).ok()).flatten(),
        };
        output.is_file() && handle.is_some() && handle == Handle::from_path(output).ok()
    };
    if inputs.into_iter().any(same) {
        refuse!("{}: the output would overwrite an input; choose another name", output.display());
    }
    about(output, || check_replaceable(output))
}
