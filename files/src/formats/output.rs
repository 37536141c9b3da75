//! Safe file output. A file is written under a temporary name and renamed when it is complete, so a
//! failure leaves nothing behind. Inputs and read-only files are never overwritten.

use crate::error::{Result, about, refuse};
use same_file::Handle;
use std::collections::HashSet;
use std::fs::File;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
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

    /// An unnamed file for working data. It is on the output's own disk, since the system's temporary folder may
    /// be in memory.
    pub fn scratch(&self) -> io::Result<File> {
        let folder = self.file.as_ref().and_then(|file| file.path().parent());
        folder.map_or_else(tempfile::tempfile, tempfile::tempfile_in)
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

/// The files that a job reads, by what they are and not by their names.
pub struct Inputs(HashSet<u64>);

impl Inputs {
    /// Looks at each of `paths` once, so that checking any number of outputs takes linear time.
    pub fn new<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Self {
        Self(paths.into_iter().filter_map(identity).collect())
    }

    /// Refuses an `output` that is one of them, or that may not be replaced.
    pub fn check_distinct(&self, output: &Path) -> Result<()> {
        if is_standard_stream(output) || !output.exists() {
            return Ok(());
        }
        if identity(output).is_some_and(|identity| self.0.contains(&identity)) {
            refuse!(
                "{}: the output would overwrite an input; choose another name",
                output.display()
            );
        }
        about(output, || check_replaceable(output))
    }
}

/// A handle keeps its file open, so only its hash is kept. A named pipe has none, since opening it could block.
fn identity(path: &Path) -> Option<u64> {
    let handle = match path {
        _ if is_standard_stream(path) => Handle::stdin(),
        _ => Handle::from_path(Some(path).filter(|path| path.is_file())?),
    };
    Some(BuildHasherDefault::<DefaultHasher>::new().hash_one(handle.ok()?))
}
