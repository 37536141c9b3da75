//! Names the files that `shift --stems` writes, and checks that they may be written.

use crate::batch::Take;
use crate::outputs::{Replace, with_ending};
use crate::terminal;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use untangle_files::{Error, Inputs, Result, Stem, is_flac, is_standard_stream};

/// Gives each take a path in `folder` for each of `stems`. `inputs` are all the files that are read.
pub fn plan(
    takes: &mut [Take],
    folder: &Path,
    stems: &[Stem],
    inputs: &Inputs,
    replace: &Replace,
) -> Result<()> {
    if is_standard_stream(folder) || folder.exists() && !folder.is_dir() {
        return Err(Error::new("--stems needs a folder").in_file(folder));
    }
    let mut names: HashSet<String> = takes.iter().map(|take| full_name(&take.output)).collect();
    for take in takes {
        let others = Stem::ALL.iter().filter(|stem| !stems.contains(stem));
        let stale = others.map(|&stem| path(folder, &take.output, stem)).filter(|it| it.exists());
        terminal::warn(
            stale.map(|it| Error::new("it is no part of this mix, and stays").in_file(&it)),
        );
        for &stem in stems {
            let path = path(folder, &take.output, stem);
            if !names.insert(full_name(&path)) {
                return Err(
                    Error::new("a stem and an output would both be written here").in_file(&path)
                );
            }
            replace.check_among(&path, inputs)?;
            take.stems.push((stem, path));
        }
    }
    Ok(())
}

/// A stem is named after its mix, and has the same format.
fn path(folder: &Path, mix: &Path, stem: Stem) -> PathBuf {
    let name = mix.file_name().filter(|_| !is_standard_stream(mix)).unwrap_or("mix".as_ref());
    let ending = format!("-{}.{}", stem.name(), if is_flac(mix) { "flac" } else { "wav" });
    folder.join(with_ending(name.as_ref(), &ending))
}

/// A name that is the same for two paths of one file, even where upper and lower case are alike.
fn full_name(path: &Path) -> String {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).to_string_lossy().to_lowercase()
}
