//! Files are written whole or not at all, and never over an input.

use crate::error::{Result, about, refuse};
use std::io::Write;
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// A file under a temporary name, which is removed unless it is committed.
pub(crate) struct Draft {
    file: NamedTempFile,
    target: PathBuf,
}

impl Draft {
    pub fn new(path: &Path) -> Result<Self> {
        // Follow a link, rather than replace it.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let existing = target.metadata().ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            refuse!(
                "the output must be a regular file, and this is {}",
                if target.is_dir() { "a folder" } else { "not one" }
            );
        }
        let folder =
            target.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        if !folder.is_dir() {
            refuse!("there is no folder {}", folder.display());
        }
        // Creating it ourselves gives it the permissions of an ordinary new file.
        let file = tempfile::Builder::new()
            .prefix(".untangle-")
            .make_in(folder, |path| std::fs::File::create_new(path))?;
        if let Some(existing) = existing {
            file.as_file().set_permissions(existing.permissions())?;
        }
        Ok(Self { file, target })
    }

    pub fn file(&mut self) -> &mut std::fs::File {
        self.file.as_file_mut()
    }

    pub fn commit(self) -> Result<()> {
        self.file.as_file().sync_all()?;
        self.file.persist(&self.target).map_err(|failure| failure.error)?;
        Ok(())
    }
}

/// Writes `contents` to `path`, or leaves it as it was.
pub fn write_whole(path: &Path, contents: &[u8]) -> Result<()> {
    about(path, || {
        let mut draft = Draft::new(path)?;
        draft.file().write_all(contents)?;
        draft.commit()
    })
}

/// Refuses an `output` that is one of `inputs`, under any name.
pub fn check_distinct<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    // Comparing opens both files, which would wait for ever on a pipe.
    let same = |input: &Path| {
        output.is_file()
            && input.is_file()
            && same_file::is_same_file(input, output).unwrap_or(false)
    };
    if inputs.into_iter().any(same) {
        refuse!("{}: the output would overwrite an input; choose another name", output.display());
    }
    Ok(())
}
