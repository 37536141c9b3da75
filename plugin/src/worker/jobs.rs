//! Runs the editor's jobs, and does those that concern the tone, the tuning and the notes.

use super::{manual, preset_files};
use crate::contain::{FAULT, contain};
use crate::project::Stored;
use crate::session::{Busy, Export, Job, Notice, Session, Suggestion, for_playing_keys};
use crate::song::Sheet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use untangle_core::Hertz;
use untangle_engine::{Engine, KeyScale, Setting};
use untangle_files::{Audio, Decoder, Depth, Error, Looped, Result, Scala, Wavetable};
use untangle_files::{edit_table, read_edits, write_whole};

/// Runs the next job, and returns whether there was one. A long job calls `round` as it goes, and is
/// cancelled if that returns true.
pub(super) fn run_next(session: &Session, round: &dyn Fn() -> bool) -> bool {
    let Some(job) = session.contents.lock().jobs.pop_front() else { return false };
    let verb = job.verb();
    let progress = |progress| {
        session.contents.lock().busy = Some(Busy { verb, progress });
        if round() { Err(Error::new("stopped")) } else { Ok(()) }
    };
    let outcome = contain(|| match job {
        Job::Load(path) => load(session, &path, progress),
        Job::Clear => Ok(clear(session)),
        Job::Trim(kept) => trim(session, kept),
        Job::Keep => keep(session),
        Job::Export { path, what, frequency } => {
            export(session, &ending_in("wav", path), what, frequency)
        }
        Job::LoadTuning(path) => load_tuning(session, &path),
        Job::ImportNotes(path) => import_notes(session, &path),
        Job::ExportNotes(path) => export_notes(session, &ending_in("csv", path)),
        Job::LoadPreset(path) => preset_files::load(session, &path),
        Job::SavePreset { path, preset, with_tone } => {
            preset_files::save(session, &path, preset, with_tone)
        }
        Job::RenamePreset { from, to } => preset_files::rename(session, &from, &to),
        Job::DeletePreset(path) => preset_files::delete(session, &path),
        Job::OpenManual => manual::open(),
        #[cfg(test)]
        Job::Panic => panic!("a test asked for it"),
    });
    let outcome = outcome.unwrap_or_else(|| Err(Error::new(FAULT)));
    let mut contents = session.contents.lock();
    contents.notice = Some(outcome.unwrap_or_else(|error| Notice::Problem(error.to_string())));
    contents.busy = contents.jobs.front().map(|job| Busy { verb: job.verb(), progress: 0.0 });
    true
}

fn load(session: &Session, path: &Path, progress: impl Fn(f32) -> Result<()>) -> Result<Notice> {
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
    replace_tone(session, Arc::new(stored), suggested);
    let warning = decoder.warnings().first().map(|warning| Notice::Problem(warning.to_string()));
    Ok(warning.unwrap_or_else(|| Notice::done("Loaded", path)))
}

fn trim(session: &Session, kept: [f64; 2]) -> Result<Notice> {
    let looped = [Setting::LoopStart, Setting::LoopEnd].map(|end| session.heard().get(end));
    let old = session.tone();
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
    replace_tone(session, Arc::new(stored), suggested.into());
    Ok(Notice::Done(format!("Trimmed to {seconds:.2} s. Undo brings the rest back.")))
}

fn keep(session: &Session) -> Result<Notice> {
    let frozen = session.contents.lock().project.frozen.clone();
    let (frozen, settings) =
        (frozen.ok_or(Error::new("no live sound is frozen"))?, session.heard());
    let back = f64::from(settings.get(Setting::Position)) / 100.0 * Engine::POSITION_RANGE;
    let audio = frozen.excerpt(back, &settings);
    if audio.channels.iter().flatten().all(|&sample| sample == 0.0) {
        return Err(Error::new("the frozen sound is silent at this Position"));
    }
    Ok(session.install_capture(&audio, false))
}

fn clear(session: &Session) -> Notice {
    replace_tone(session, Stored::built_in(), Vec::new());
    Notice::Done("Cleared: the built-in tone is playing.".into())
}

fn replace_tone(session: &Session, tone: Arc<Stored>, settings: Vec<(Setting, f32)>) {
    session.edit(|project| {
        project.set_tone(tone);
        settings.into()
    });
}

fn load_tuning(session: &Session, path: &Path) -> Result<Notice> {
    let present = session.contents.lock().project.tuning.clone();
    let scala = match (has_extension(path, "kbm"), present) {
        (false, _) => Scala::read(path)?,
        (true, Some(scala)) => scala.read_mapping(path)?,
        (true, None) => return Err(Error::new("load its .scl file first").in_file(path)),
    };
    session.edit(|project| {
        project.tuning = Some(Arc::new(scala));
        Suggestion::from(vec![(Setting::KeyScale, KeyScale::ScalaFile.into())])
    });
    Ok(Notice::done("Loaded", path))
}

fn export(
    session: &Session,
    path: &Path,
    what: Export,
    frequency: Option<Hertz>,
) -> Result<Notice> {
    let stored = session.tone();
    let (sound, tone) = (&stored.sound, &stored.sound.tone);
    let period = frequency.map(|hertz| hertz.period(tone.rate()));
    match what {
        Export::Tone => Audio::of(tone).save(path, Depth::Float)?,
        Export::Loop(ends, curve) => {
            let ends = ends.map(|share| Some(share * tone.frames() as f64));
            Looped::new(sound, ends, curve, period)?.save(path, Depth::Float)?
        }
        Export::Wavetable => Wavetable::new(sound, Wavetable::USUAL_COUNT, period)?.save(path)?,
    };
    Ok(Notice::done("Saved", path))
}

fn import_notes(session: &Session, path: &Path) -> Result<Notice> {
    session.edit_notes(read_edits(path)?);
    Ok(Notice::done("Imported", path))
}

fn export_notes(session: &Session, path: &Path) -> Result<Notice> {
    let (song, edits) = session.song_to_show();
    let notes = Sheet { song: &song, rows: edits.all() }.all();
    let rows: Vec<_> = notes.iter().map(|note| note.edit).collect();
    write_whole(path, edit_table(&rows).as_bytes())?;
    Ok(Notice::done("Saved", path))
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// Adds `extension` to a path that lacks it. The dialog confirmed overwriting only `path` itself, so the
/// new name is numbered if a file already has it.
fn ending_in(extension: &str, path: PathBuf) -> PathBuf {
    if has_extension(&path, extension) {
        return path;
    }
    let named = |number: u32| {
        let mut name = path.clone().into_os_string();
        name.push(if number == 1 {
            format!(".{extension}")
        } else {
            format!(" {number}.{extension}")
        });
        PathBuf::from(name)
    };
    (1..).map(named).find(|path| !path.exists()).unwrap_or_default()
}
