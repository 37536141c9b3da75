//! Slow file operations that the editor requests: loading and saving tones, tunings and presets, and
//! opening the manual.
//! They run on the worker thread, so that the editor stays responsive.

use super::{
    BUILT_IN, FAULT, Library, Notice, PresetFolder, Stored, data_folder, for_playing_keys, manual,
};
use crate::contain::contain;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use untangle_core::{Curve, Hertz};
use untangle_engine::{KeyScale, Setting};
use untangle_files::{Audio, Decoder, Depth, Error, Looped, Preset, Result, Scala, Wavetable};

pub enum Job {
    Load(PathBuf),
    /// Returns to the built-in tone.
    Clear,
    /// Keeps the part of the tone between two fractions of its length. The others are the present
    /// Loop Start and Loop End.
    Trim([f64; 2], [f32; 2]),
    Export(PathBuf, Export, Option<Hertz>),
    /// A scale, or a keyboard mapping for the present one.
    LoadTuning(PathBuf),
    LoadPreset(PathBuf),
    /// The flag says whether the stored tone is saved in the preset too.
    SavePreset(PathBuf, Preset, bool),
    /// Moves a preset from the first path to the second.
    RenamePreset(PresetFolder, PathBuf, PathBuf),
    DeletePreset(PresetFolder, PathBuf),
    OpenManual,
    #[cfg(test)]
    Panic,
}

#[derive(Clone, Copy)]
pub enum Export {
    Tone,
    /// A seamless loop. Its start and end are fractions of the tone's length.
    Loop([f64; 2], Curve),
    Wavetable,
}

impl Job {
    pub(super) fn verb(&self) -> &'static str {
        match self {
            Self::Load(_) | Self::LoadTuning(_) | Self::LoadPreset(_) => "Loading",
            Self::Clear => "Clearing",
            Self::Trim(..) => "Trimming",
            Self::Export(..) | Self::SavePreset(..) | Self::RenamePreset(..) => "Saving",
            Self::DeletePreset(..) => "Deleting",
            Self::OpenManual => "Opening",
            #[cfg(test)]
            Self::Panic => "Failing",
        }
    }
}

impl Library {
    /// Runs the next job, and returns whether there was one. `closing` returns true when the plugin
    /// is being destroyed, which cancels a load.
    pub(super) fn run_next_job(&self, closing: &dyn Fn() -> bool) -> bool {
        let Some(job) = self.contents.lock().jobs.pop_front() else { return false };
        let verb = job.verb();
        let progress = |share| {
            self.contents.lock().busy = Some((verb, share));
            if closing() { Err(Error::new("stopped")) } else { Ok(()) }
        };
        let outcome = contain(|| match job {
            Job::Load(path) => self.load(&path, progress),
            Job::Clear => Ok(self.clear()),
            Job::Trim(kept, looped) => self.trim(kept, looped),
            Job::Export(path, what, frequency) => self.export(&as_wav(path), what, frequency),
            Job::LoadTuning(path) => self.load_tuning(&path),
            Job::LoadPreset(path) => self.load_preset(&path),
            Job::SavePreset(path, preset, with_tone) => self.save_preset(&path, preset, with_tone),
            Job::RenamePreset(folder, from, to) => self.rename_preset(&folder, &from, &to),
            Job::DeletePreset(folder, path) => self.delete_preset(&folder, &path),
            Job::OpenManual => manual::open(&data_folder().join("Manual")),
            #[cfg(test)]
            Job::Panic => panic!("a test asked for it"),
        });
        let outcome = outcome.unwrap_or_else(|| Err(Error::new(FAULT)));
        let mut contents = self.contents.lock();
        contents.notice = Some(outcome.unwrap_or_else(|error| Notice::Problem(error.to_string())));
        contents.busy = contents.jobs.front().map(|job| (job.verb(), 0.0));
        true
    }

    fn load(&self, path: &Path, progress: impl Fn(f32) -> Result<()>) -> Result<Notice> {
        let mut decoder = Decoder::open(path, None)?;
        let audio = Audio::read(&mut decoder, |share| progress(0.5 * share))?.at_most_stereo();
        progress(0.5)?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let mut stored = Stored::new(&name, &audio);
        if stored.sound.peak == 0.0 {
            return Err(Error::new("the sound is silent").in_file(path));
        }
        progress(0.7)?;
        // A sample that has a loop of its own has been prepared by someone, and is left as it is.
        let own_loop = decoder.sampler_info().and_then(|info| info.loop_settings(audio.frames()));
        if let Some(note) = stored.sound.without_wait().filter(|_| own_loop.is_none()) {
            stored = Stored::new(&name, &note);
        }
        progress(0.9)?;
        stored.text();

        let mut suggested = for_playing_keys();
        suggested.extend(own_loop.unwrap_or_else(|| stored.sound.steady_loop()));
        self.contents.lock().remember(Vec::new());
        self.replace(Arc::new(stored));
        self.contents.lock().suggested = suggested;
        let warning =
            decoder.warnings().first().map(|warning| Notice::Problem(warning.to_string()));
        Ok(warning.unwrap_or_else(|| done("Loaded", path)))
    }

    fn trim(&self, kept: [f64; 2], looped: [f32; 2]) -> Result<Notice> {
        let old = self.tone();
        let (tone, [start, end]) = (&old.sound.tone, kept);
        let frame = |share: f64| (share * tone.frames() as f64) as usize;
        let stored = Stored::new(&old.name, &Audio::of(tone).cut(frame(start)..frame(end)));
        if stored.sound.peak == 0.0 {
            return Err(Error::new("that part of the tone is silent"));
        }
        stored.text();
        // The loop stays on the same sound, unless the cut goes through it.
        let moved = looped.map(|it| ((f64::from(it) - 100.0 * start) / (end - start)) as f32);
        let suggested = match moved.iter().all(|percent| (0.0..=100.0).contains(percent)) {
            true => [(Setting::LoopStart, moved[0]), (Setting::LoopEnd, moved[1])],
            false => stored.sound.steady_loop(),
        };
        let seconds = stored.sound.tone.frames() as f64 / tone.rate();
        self.contents.lock().remember(Vec::new());
        self.replace(Arc::new(stored));
        self.contents.lock().suggested = suggested.to_vec();
        Ok(Notice::Done(format!("Trimmed to {seconds:.2} s. Undo brings the rest back.")))
    }

    fn clear(&self) -> Notice {
        self.contents.lock().remember(Vec::new());
        self.replace(BUILT_IN.clone());
        Notice::Done("Cleared: the built-in tone is playing.".into())
    }

    fn load_tuning(&self, path: &Path) -> Result<Notice> {
        let present = self.contents.lock().tuning.clone();
        let scala = match (has_extension(path, "kbm"), present) {
            (false, _) => Scala::read(path)?,
            (true, Some(scala)) => scala.read_mapping(path)?,
            (true, None) => return Err(Error::new("load its .scl file first").in_file(path)),
        };
        self.contents.lock().remember(Vec::new());
        self.tune(Some(Arc::new(scala)));
        self.changed.store(true, SeqCst);
        self.contents.lock().suggested = vec![(Setting::KeyScale, KeyScale::ScalaFile.into())];
        Ok(done("Loaded", path))
    }

    fn export(&self, path: &Path, what: Export, frequency: Option<Hertz>) -> Result<Notice> {
        let stored = self.tone();
        let (sound, tone) = (&stored.sound, &stored.sound.tone);
        let period = frequency.map(|hertz| hertz.period(tone.rate()));
        match what {
            Export::Tone => Audio::of(tone).save(path, Depth::Float)?,
            Export::Loop(ends, curve) => {
                let ends = ends.map(|share| Some(share * tone.frames() as f64));
                Looped::new(sound, ends, curve, period)?.save(path, Depth::Float)?
            }
            Export::Wavetable => {
                Wavetable::new(sound, Wavetable::USUAL_COUNT, period)?.save(path)?
            }
        };
        Ok(done("Saved", path))
    }
}

pub(super) fn done(verb: &str, path: &Path) -> Notice {
    Notice::Done(format!("{verb} {}.", path.file_name().unwrap_or_default().display()))
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// Adds `.wav` to a path that lacks it. The dialog confirmed overwriting only `path` itself, so the
/// new name is numbered if a file already has it.
fn as_wav(path: PathBuf) -> PathBuf {
    if has_extension(&path, "wav") {
        return path;
    }
    let named = |number: u32| {
        let mut name = path.clone().into_os_string();
        name.push(if number == 1 { ".wav".to_owned() } else { format!(" {number}.wav") });
        PathBuf::from(name)
    };
    (1..).map(named).find(|path| !path.exists()).unwrap_or_default()
}
