//! The jobs that load, save, rename and delete the user's presets. They run on the worker thread.

use super::jobs::done;
use super::{Chosen, Library, Notice, PresetFolder, Stored, to_apply};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use untangle_engine::{KeyScale, Setting};
use untangle_files::{Error, Patch, Preset, Result, write_whole};

impl Library {
    pub(super) fn load_preset(&self, path: &Path) -> Result<Notice> {
        let Patch { preset, tuning, pedals, .. } = Patch::read(path)?;
        let tone = preset.tone.as_deref().map(Stored::decode).transpose();
        let tone = tone.map_err(|error| error.in_file(path))?;
        self.contents.lock().remember(Vec::new());
        self.take_presets_pedals(&pedals);
        if let Some(tone) = tone {
            self.replace(tone);
        }
        if let Some(scala) = tuning {
            self.tune(Some(Arc::new(scala)));
            self.changed.store(true, SeqCst);
        }
        let (mut contents, settings) = (self.contents.lock(), to_apply(&preset));
        (contents.preset, contents.suggested) = (Chosen::of_user(path, settings.clone()), settings);
        Ok(done("Loaded", path))
    }

    pub(super) fn save_preset(
        &self,
        path: &Path,
        preset: Preset,
        with_tone: bool,
    ) -> Result<Notice> {
        let is_tuned = preset.settings.contains(&(Setting::KeyScale, KeyScale::ScalaFile.into()));
        let mut patch = Patch::default();
        patch.preset = Preset { tone: with_tone.then(|| self.save()), ..preset };
        patch.tuning = self.contents.lock().tuning.as_deref().filter(|_| is_tuned).cloned();
        patch.pedals = self.pedals();
        path.parent()
            .map(std::fs::create_dir_all)
            .transpose()
            .map_err(|error| Error::from(error).in_file(path))?;
        write_whole(path, patch.to_text().as_bytes())?;
        self.contents.lock().preset = Chosen::of_user(path, to_apply(&patch.preset));
        Ok(done("Saved", path))
    }

    pub(super) fn rename_preset(
        &self,
        folder: &PresetFolder,
        from: &Path,
        to: &Path,
    ) -> Result<Notice> {
        folder.rename(from, to).map_err(|error| Error::from(error).in_file(to))?;
        let chosen = &mut self.contents.lock().preset;
        if chosen.path.as_deref() == Some(from) {
            *chosen = Chosen::of_user(to, std::mem::take(&mut chosen.settings));
        }
        Ok(done("Renamed it to", to))
    }

    pub(super) fn delete_preset(&self, folder: &PresetFolder, path: &Path) -> Result<Notice> {
        folder.delete(path).map_err(|error| Error::from(error).in_file(path))?;
        let chosen = &mut self.contents.lock().preset;
        if chosen.path.as_deref() == Some(path) {
            *chosen = Chosen::default();
        }
        Ok(done("Deleted", path))
    }
}
