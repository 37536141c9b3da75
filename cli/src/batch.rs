//! Batch processing: pairs each input file with an output path, and spreads the work over all
//! cores.

use crate::outputs::with_ending;
use crate::terminal::{self, Progress};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use untangle_files::{Decoder, Error, Result, Stem, is_standard_stream};

pub struct Take {
    pub input: PathBuf,
    pub output: PathBuf,
    pub stems: Vec<(Stem, PathBuf)>,
}

pub fn is_folder(output: &Path) -> bool {
    output.is_dir() || output.to_string_lossy().ends_with(std::path::is_separator)
}

/// Pairs each input with an output of the same name in `folder`. An input that is itself a folder
/// stands for all the sound files in it.
pub fn takes(inputs: &[PathBuf], folder: &Path, ending: &str) -> Result<Vec<Take>> {
    let (mut takes, mut seen) = (Vec::new(), std::collections::HashSet::new());
    for given in inputs {
        if is_standard_stream(given) {
            return Err(Error::new("a pipe has no name, so its output needs one").in_file(folder));
        }
        for input in if given.is_dir() { sounds_in(given)? } else { vec![given.clone()] } {
            let name = with_ending(input.file_name().unwrap_or_default().as_ref(), ending);
            let output = folder.join(name);
            if !seen.insert(output.to_string_lossy().to_lowercase()) {
                return Err(Error::new("two inputs would both be written here").in_file(&output));
            }
            takes.push(Take { input, output, stems: Vec::new() });
        }
    }
    Ok(takes)
}

fn sounds_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = folder.read_dir().and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
    let mut entries = entries.map_err(|error| Error::from(error).in_file(folder))?;
    entries.retain(|entry| !is_housekeeping(&entry.path()));
    entries.sort_by_key(std::fs::DirEntry::file_name);
    let (sounds, others): (Vec<_>, Vec<_>) =
        entries.iter().map(|it| it.path()).partition(|path| is_sound(path));
    if sounds.is_empty() {
        return Err(Error::new("there are no sounds in this folder").in_file(folder));
    }
    terminal::warn(others.iter().map(|path| Error::new("not a sound; passed over").in_file(path)));
    Ok(sounds)
}

fn is_sound(path: &Path) -> bool {
    path.is_file() && (Decoder::has_extension(path) || Decoder::recognises(path))
}

/// Whether a file is one that a system or a program keeps beside the user's, such as `.DS_Store`, or the `._take.wav`
/// in which macOS keeps a take's attributes. A sound's own name may begin with a dot.
fn is_housekeeping(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with("._")
        || name.starts_with(".untangle-")
        || name.starts_with('.') && !is_sound(path)
}

/// Runs `work` on each item, using all cores, and returns the results in order. No item is started
/// after one has failed. `work` is given a callback to report its item's progress, from 0 to 1.
pub fn each<'a, T: Sync, R: Send>(
    items: &'a [T],
    progress: &Progress,
    work: impl Fn(&'a T, &dyn Fn(f32)) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let (next, results) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
    let worker = || {
        while let Some((index, item)) =
            Some(next.fetch_add(1, Relaxed)).and_then(|it| Some((it, items.get(it)?)))
        {
            let done = std::cell::Cell::new(0.0);
            let report =
                |share: f32| progress.add((share - done.replace(share)) / items.len() as f32);
            let result = work(item, &report);
            report(1.0);
            if result.is_err() {
                next.store(items.len(), Relaxed);
            }
            results.lock().expect("no worker panics while it holds them").push((index, result));
        }
    };
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    std::thread::scope(|scope| {
        (1..cores.min(items.len())).for_each(|_| drop(scope.spawn(worker)));
        worker();
    });
    let mut results = results.into_inner().expect("no worker panics while it holds them");
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}
