//! The jobs that load, save, rename and delete the user's presets.

use crate::presets::{Chosen, to_apply};
use crate::project::Stored;
use crate::session::{Notice, Session};
use std::path::Path;
use std::sync::Arc;
use untangle_engine::{KeyScale, Setting};
use untangle_files::{Error, Preset, Result, write_whole};

pub(super) fn load(session: &Session, path: &Path) -> Result<Notice> {
    let preset = Preset::read(path)?;
    let scale =
        preset.get(Setting::KeyScale).unwrap_or_else(|| session.params.value(Setting::KeyScale));
    let preset = preset.upgraded(scale);
    let tone = preset.tone.as_deref().map(Stored::decode).transpose();
    let (tone, mut settings) = (tone.map_err(|error| error.in_file(path))?, to_apply(&preset));
    session.edit(|project| {
        project.take_presets_pedals(&preset.pedals);
        tone.into_iter().for_each(|tone| project.set_tone(tone));
        project.tuning = preset.tuning.map(Arc::new).or(project.tuning.take());
        let last = std::mem::replace(&mut project.preset, Chosen::of_user(path, settings.clone()));
        last.give_back(&mut settings);
        settings.into()
    });
    Ok(Notice::done("Loaded", path))
}

pub(super) fn save(
    session: &Session,
    path: &Path,
    preset: Preset,
    with_tone: bool,
) -> Result<Notice> {
    let project = session.contents.lock().project.clone();
    let is_tuned = preset.settings.contains(&(Setting::KeyScale, KeyScale::ScalaFile.into()));
    let preset = Preset {
        tone: with_tone.then(|| project.tone().text().to_owned()),
        tuning: project.tuning.as_deref().filter(|_| is_tuned).cloned(),
        pedals: project.pedals,
        ..preset
    };
    let folder = path.parent().map(std::fs::create_dir_all);
    folder.transpose().map_err(|error| Error::from(error).in_file(path))?;
    write_whole(path, preset.to_text().as_bytes())?;
    session.amend(|project| project.preset = Chosen::of_user(path, to_apply(&preset)));
    Ok(Notice::done("Saved", path))
}

pub(super) fn rename(session: &Session, from: &Path, to: &Path) -> Result<Notice> {
    session.presets.rename(from, to).map_err(|error| Error::from(error).in_file(to))?;
    replace_chosen(session, from, |old| Chosen::of_user(to, old.settings.clone()));
    Ok(Notice::done("Renamed it to", to))
}

pub(super) fn delete(session: &Session, path: &Path) -> Result<Notice> {
    session.presets.delete(path).map_err(|error| Error::from(error).in_file(path))?;
    replace_chosen(session, path, |_| Chosen::default());
    Ok(Notice::done("Deleted", path))
}

/// Replaces the chosen preset, if that is the one at `path`.
fn replace_chosen(session: &Session, path: &Path, new: impl FnOnce(&Chosen) -> Chosen) {
    session.amend(|project| {
        if project.preset.path.as_deref() == Some(path) {
            project.preset = new(&project.preset);
        }
    });
}
