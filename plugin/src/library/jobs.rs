//! The slow things that the editor asks for.

use super::{BUILT_IN, FAULT, Library, Notice, Stored};
use crate::contain::contain;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use untangle_core::{Curve, Hertz};
use untangle_engine::{Setting, Source};
use untangle_files::{
    Audio, Decoder, Depth, Error, Looped, Preset, Result, Wavetable, write_whole,
};

pub enum Job {
    Load(PathBuf),
    /// Returns to the built-in tone, or undoes that.
    Clear,
    Export(PathBuf, Export, Option<Hertz>),
    LoadPreset(PathBuf),
    /// Whether the tone goes into the preset too.
    SavePreset(PathBuf, Preset, bool),
    #[cfg(test)]
    Panic,
}

#[derive(Clone, Copy)]
pub enum Export {
    Tone,
    /// The ends, as shares of the tone.
    Loop([f64; 2], Curve),
    Wavetable,
}

impl Job {
    pub(super) fn verb(&self) -> &'static str {
        match self {
            Self::Load(_) | Self::LoadPreset(_) => "Loading",
            Self::Clear => "Clearing",
            Self::Export(..) | Self::SavePreset(..) => "Saving",
            #[cfg(test)]
            Self::Panic => "Failing",
        }
    }
}

impl Library {
    /// Returns whether there was one. `closing` tells that nobody is waiting for it any more.
    pub(super) fn run_next_job(&self, closing: &dyn Fn() -> bool) -> bool {
        let Some(job) = self.shelf.lock().jobs.pop_front() else { return false };
        let verb = job.verb();
        let progress = |share| {
            self.shelf.lock().busy = Some((verb, share));
            if closing() { Err(Error::new("stopped")) } else { Ok(()) }
        };
        let outcome = contain(|| match job {
            Job::Load(path) => self.load(&path, progress),
            Job::Clear => Ok(self.clear()),
            Job::Export(path, what, frequency) => self.export(&path, what, frequency),
            Job::LoadPreset(path) => self.load_preset(&path),
            Job::SavePreset(path, preset, with_tone) => self.save_preset(&path, preset, with_tone),
            #[cfg(test)]
            Job::Panic => panic!("a test asked for it"),
        });
        let outcome = outcome.unwrap_or_else(|| Err(Error::new(FAULT)));
        let mut shelf = self.shelf.lock();
        shelf.notice = Some(outcome.unwrap_or_else(|error| Notice::Problem(error.to_string())));
        shelf.busy = shelf.jobs.front().map(|job| (job.verb(), 0.0));
        true
    }

    fn load(&self, path: &Path, progress: impl Fn(f32) -> Result<()>) -> Result<Notice> {
        let mut decoder = Decoder::open(path, None)?;
        let audio = Audio::read(&mut decoder, |share| progress(0.5 * share))?.at_most_stereo();
        progress(0.5)?;
        let stored = Stored::new(&path.file_stem().unwrap_or_default().to_string_lossy(), &audio);
        if stored.sound.peak == 0.0 {
            return Err(Error::new("the sound is silent").in_file(path));
        }
        progress(0.8)?;
        stored.text();

        let mut suggested = vec![(Setting::Source, Source::Tone.into())];
        let key = stored.sound.contour.root.map(|root| root.hertz.key().round() as f32);
        suggested.extend(key.map(|key| (Setting::Root, key)));
        suggested.extend(
            decoder
                .sampler_info()
                .and_then(|info| info.loop_settings(audio.frames()))
                .into_iter()
                .flatten(),
        );
        self.replace(Arc::new(stored));
        self.shelf.lock().suggested = suggested;
        let warning =
            decoder.warnings().first().map(|warning| Notice::Problem(warning.to_string()));
        Ok(warning.unwrap_or_else(|| done("Loaded", path)))
    }

    fn clear(&self) -> Notice {
        let (tone, cleared) = (self.tone(), self.shelf.lock().cleared.take());
        let undone = cleared.is_some();
        self.replace(cleared.unwrap_or_else(|| BUILT_IN.clone()));
        self.shelf.lock().cleared = (!tone.is_built_in()).then_some(tone);
        Notice::Done(
            if undone { "The tone is back." } else { "Cleared: the built-in tone is playing." }
                .into(),
        )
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

    fn load_preset(&self, path: &Path) -> Result<Notice> {
        let preset = Preset::read(path)?;
        if let Some(text) = &preset.tone {
            self.replace(Stored::decode(text).map_err(|error| error.in_file(path))?);
        }
        self.shelf.lock().suggested = super::presets::all_settings(&preset);
        Ok(done("Loaded", path))
    }

    fn save_preset(&self, path: &Path, preset: Preset, with_tone: bool) -> Result<Notice> {
        let preset = Preset { tone: with_tone.then(|| self.save()), ..preset };
        path.parent()
            .map(std::fs::create_dir_all)
            .transpose()
            .map_err(|error| Error::from(error).in_file(path))?;
        write_whole(path, preset.to_text().as_bytes())?;
        Ok(done("Saved", path))
    }
}

fn done(verb: &str, path: &Path) -> Notice {
    Notice::Done(format!("{verb} {}.", path.file_name().unwrap_or_default().display()))
}
