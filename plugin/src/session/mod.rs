//! The session owns one instance's parameters and project. The editor, the worker and the host's main thread
//! share it. The audio thread reads only its parameters, and gets the rest as commands.

mod contents;
mod courier;
mod history;
mod intake;
mod job;

pub use contents::{Busy, Contents, Notice, Suggestion};
pub use courier::{Command, Commands, Requests};
pub use history::Way;
pub use job::{Export, Job};

use crate::contain::{FAULT, contain};
use crate::params::Parameters;
use crate::presets::PresetFolder;
use crate::product::Product;
use crate::project::geometry::Geometry;
use crate::project::{Fields, Held, Project, Stored};
use crate::song::Song;
use courier::Courier;
use history::{UndoHistory, UndoStep};
use intake::Intake;
use parking_lot::{Mutex, MutexGuard};
use std::sync::Arc;
use std::time::{Duration, Instant};
use untangle_engine::{
    ChordsFrom, Controllers, Edits, Link, MelodyFrom, Setting, Settings, Source,
};
use untangle_files::{Audio, Error, MOST_EDITS, Take, edit_rows};

/// The host hears of a frozen sound, a sung line or a turned knob once that has been still for this long. Some hosts save
/// the whole state each time that they hear of a change.
const SETTLING: Duration = Duration::from_millis(500);

const CAPTURED_NAME: &str = "Captured tone";

pub struct Session {
    pub params: Parameters,
    pub presets: PresetFolder,
    /// Written by the editor, and by the host when it loads a project. Undo leaves it alone.
    pub geometry: Mutex<Geometry>,
    pub contents: Mutex<Contents>,
    /// `None` until there is an engine. It stays locked while a take becomes the tone, so that a project that is
    /// saved meanwhile waits for it. It is locked before `contents`.
    intake: Mutex<Option<Intake>>,
}

impl Session {
    pub fn new(product: Product, presets: PresetFolder) -> Self {
        let (geometry, contents, intake) = Default::default();
        Self { params: Parameters::new(product), presets, geometry, contents, intake }
    }

    pub fn tone(&self) -> Arc<Stored> {
        let tone = self.contents.lock().project.tone.clone();
        tone.unwrap_or_else(Stored::built_in)
    }

    /// The settings as they are heard, which may be a pedal's.
    pub fn heard(&self) -> Settings {
        self.heard_in(&self.contents.lock().project)
    }

    pub fn tell(&self, notice: Notice) {
        self.contents.lock().notice = Some(notice);
    }

    pub fn request(&self, job: Job) {
        let mut contents = self.contents.lock();
        contents.busy.get_or_insert(Busy { verb: job.verb(), progress: 0.0 });
        contents.jobs.push_back(job);
    }

    /// Changes the project as one step that can be undone. `change` returns the settings that go with it.
    pub fn edit(&self, change: impl FnOnce(&mut Project) -> Suggestion) {
        let mut contents = self.contents.lock();
        contents.remember(Vec::new());
        contents.suggested = change(&mut contents.project);
        self.publish(contents);
    }

    /// Changes the project without an undo step of its own.
    pub fn amend(&self, change: impl FnOnce(&mut Project)) {
        let mut contents = self.contents.lock();
        change(&mut contents.project);
        self.publish(contents);
    }

    /// Replaces the edits of the song's notes, as one step that can be undone.
    pub fn edit_notes(&self, edits: Edits) {
        if edits.all().len() > MOST_EDITS {
            return self.tell(Notice::Problem(format!(
                "a song can have at most {MOST_EDITS} edited notes"
            )));
        }
        if edits != *self.contents.lock().project.edits {
            self.edit(|project| {
                project.edits = Arc::new(edits);
                Suggestion::default()
            });
        }
    }

    /// The song and its edits, to be shown. From now on the song is saved with the project.
    pub fn song_to_show(&self) -> (Arc<Song>, Arc<Edits>) {
        let Contents { project, change_due, .. } = &mut *self.contents.lock();
        if !project.song.is_kept && !project.song.line.is_empty() {
            Arc::make_mut(&mut project.song).is_kept = true;
            *change_due = Some(Instant::now() + SETTLING);
        }
        (project.song.clone(), project.edits.clone())
    }

    /// Asks something of the engine that the project does not hold.
    pub fn ask(&self, change: impl FnOnce(&mut Requests)) {
        let mut contents = self.contents.lock();
        change(&mut contents.requests);
        self.deliver(&mut contents);
    }

    /// Makes Freeze hold something again. Tell the host that Freeze is on first.
    pub fn recall(&self, Held { sound, tone_place }: Held) {
        if sound.is_none() && tone_place.is_none() {
            return;
        }
        // The host sends the edit back some blocks later, and the engine drops a sound that comes before it.
        self.params.store(Setting::Freeze, 1.0);
        let mut contents = self.contents.lock();
        if sound.as_ref().map(Arc::as_ptr) != contents.project.frozen.as_ref().map(Arc::as_ptr) {
            (contents.project.frozen, contents.requests.recalls) = (sound, true);
        }
        contents.project.controllers.tone_place = tone_place;
        contents.requests.tone_place = tone_place;
        self.deliver(&mut contents);
    }

    /// Undoes or redoes a change. Returns the settings that the editor must then make.
    pub fn travel(&self, way: Way) -> Suggestion {
        let mut contents = self.contents.lock();
        let Some(UndoStep { settings, mut project }) = contents.history.take(way) else {
            return Suggestion::default();
        };
        // What has been played since is no edit. Only a step that had a sound frozen brings that one back.
        let freezes = settings.contains(&(Setting::Freeze, 1.0))
            || project.comparison.is_on_b != contents.project.comparison.is_on_b;
        let freezes = freezes && !settings.contains(&(Setting::Freeze, 0.0));
        let frozen = if freezes { project.held() } else { Held::default() };
        project.frozen.clone_from(&contents.project.frozen);
        project.controllers = contents.project.controllers;
        // The line stays too, unless this step brings back one that the user had forgotten.
        if !contents.project.song.played.is_empty() || !project.song.is_kept {
            project.song.clone_from(&contents.project.song);
        }
        let now = UndoStep {
            settings: settings
                .iter()
                .map(|&(it, _)| (it, it.spec().admit(self.params.value(it))))
                .collect(),
            project: std::mem::replace(&mut contents.project, project),
        };
        contents.history.keep_way_back(way, now);
        self.publish(contents);
        Suggestion { settings, frozen }
    }

    /// Whether the host must now be told that the project has changed.
    pub fn take_change(&self) -> bool {
        self.contents.lock().change_due.take_if(|due| *due <= Instant::now()).is_some()
    }

    /// The fields to store. A take that is still in progress is stored as the tone.
    pub fn save(&self) -> Fields {
        let mut intake = self.intake.lock();
        self.gather(&mut intake);
        let mut project = self.contents.lock().project.clone();
        let take = intake.as_ref().map(|intake| intake.take.clone());
        drop(intake);
        if let Some(audio) =
            take.and_then(|take| contain(|| take.trimmed(&self.heard_in(&project)))?)
        {
            project.set_tone(Arc::new(Stored::new(CAPTURED_NAME, &audio)));
        }
        project.controllers = project.lasting_controllers();
        // A project must not record over its own tone as it opens.
        project.controllers.pedalled[Setting::Capture as usize] = None;
        let is_frozen = self.heard_in(&project).get(Setting::Freeze) > 0.5;
        project.frozen.take_if(|_| !is_frozen);
        project.controllers.tone_place.take_if(|_| !is_frozen);
        project.save(&self.presets)
    }

    /// Restores the project from `fields`, after the parameters. It is ready on return, because an offline
    /// render may follow at once.
    pub fn restore(&self, fields: &Fields) {
        self.params.finish_loading();
        let mut intake = self.intake.lock();
        self.gather(&mut intake);
        let old = self.contents.lock().project.clone();
        let mut new = old.clone();
        let problems = contain(|| new.restore(fields, &self.presets))
            .unwrap_or_else(|| vec![Error::new(FAULT)]);

        let mut contents = self.contents.lock();
        // Undo would bring back the tone or the edits of another project.
        if new.tone.as_ref().map(Arc::as_ptr) != old.tone.as_ref().map(Arc::as_ptr)
            || edit_rows(new.edits.all()) != edit_rows(old.edits.all())
        {
            (contents.history, contents.notice) = (UndoHistory::default(), None);
        }
        for problem in problems {
            nice_plug::nice_error!("{problem}");
            contents.notice = Some(Notice::Problem(problem.to_string()));
        }
        contents.requests.restores = true;
        contents.requests.recalls |=
            new.frozen.as_ref().map(Arc::as_ptr) != old.frozen.as_ref().map(Arc::as_ptr);
        contents.project = new;
        self.deliver(&mut contents);
    }

    /// Connects to a new engine, and returns the queue in which the project is waiting for it.
    pub fn attach(&self, link: Link, controllers: triple_buffer::Output<Controllers>) -> Commands {
        let mut intake = self.intake.lock();
        self.gather(&mut intake);
        let (courier, commands) = Courier::new(link.rate());
        let mut contents = self.contents.lock();
        contents.project.controllers = contents.project.lasting_controllers();
        (contents.requests.restores, contents.requests.recalls) = (true, true);
        contents.courier = None;
        drop(contents);
        self.end_stranded_take(&mut intake);
        *intake = Some(Intake::new(link, controllers, intake.take().map(|old| old.take)));
        let mut contents = self.contents.lock();
        contents.courier = Some(courier);
        self.deliver(&mut contents);
        commands
    }

    /// Takes in what the engine has streamed out, and sends it what is waiting. If the host `has_stopped`, a
    /// take ends as soon as Capture is off. Returns whether a take is in progress.
    pub fn serve(&self, has_stopped: bool) -> bool {
        let mut intake = self.intake.lock();
        self.gather(&mut intake);
        if has_stopped {
            self.end_stranded_take(&mut intake);
        }
        self.deliver(&mut self.contents.lock());
        intake.as_ref().is_some_and(|intake| !intake.take.is_empty())
    }

    /// Makes `audio` the stored tone, as one step that can be undone. With `is_played`, the keys are set up to
    /// play it. Returns the news for the user.
    pub fn install_capture(&self, audio: &Audio, is_played: bool) -> Notice {
        let stored = Arc::new(Stored::new(CAPTURED_NAME, audio));
        self.edit(|project| {
            project.set_tone(stored.clone());
            let settings = [for_playing_keys(), stored.sound.steady_loop().into()].concat();
            if is_played { settings.into() } else { Suggestion::default() }
        });
        let advice = if is_played { "Play it from the keys." } else { "Choose Tone to play it." };
        Notice::Done(format!("Captured {:.1} s. {advice}", audio.frames() as f64 / audio.rate))
    }

    fn gather(&self, intake: &mut Option<Intake>) {
        let Some(intake) = intake else { return };
        while let Some(take) = intake.gather_take() {
            self.finish_take(take);
        }
        let mut contents = self.contents.lock();
        let Contents { project, requests, change_due, courier, .. } = &mut *contents;
        // While the project's own state is on its way to the engine, the engine's is out of date.
        let (before, mut frozen) = (project.lasting_controllers(), project.frozen.clone());
        project.controllers =
            intake.new_controllers().filter(|_| !requests.restores).unwrap_or(project.controllers);
        let recalled = courier.as_ref().and_then(|courier| courier.recalled.as_ref());
        let is_new = intake.gather_frozen(&mut frozen, recalled) && !requests.recalls;
        let is_caught = is_new
            && frozen.as_ref().is_some_and(|it| recalled.is_none_or(|old| !Arc::ptr_eq(it, old)));
        if is_new {
            project.frozen = frozen;
        }
        let is_sung = intake.gather_song(&mut project.song) && project.song.is_kept;
        let is_changed = is_caught || is_sung || project.lasting_controllers() != before;
        // News that is already due, such as that of a capture, does not wait for the song to stop.
        if is_changed && change_due.is_none_or(|due| due > Instant::now()) {
            *change_due = Some(Instant::now() + SETTLING);
        }
    }

    fn end_stranded_take(&self, intake: &mut Option<Intake>) {
        let is_off = || self.heard().get(Setting::Capture) < 0.5;
        if let Some(intake) = intake.as_mut().filter(|intake| !intake.take.is_empty() && is_off()) {
            self.finish_take(intake.end_take());
        }
    }

    fn finish_take(&self, take: Take) {
        let has_gap = take.has_gap;
        let finish = || {
            let audio = take.trimmed(&self.heard())?;
            let is_played = std::mem::take(&mut self.contents.lock().plays_capture);
            Some(self.install_capture(&audio, is_played))
        };
        match contain(finish) {
            Some(None) => {}
            Some(Some(_)) if has_gap => self.tell(Notice::Problem(
                "the capture has a gap, since the computer could not keep up. Undo brings the last tone back".into(),
            )),
            Some(Some(news)) => self.tell(news),
            None => self.tell(Notice::Problem(FAULT.into())),
        }
    }

    fn heard_in(&self, project: &Project) -> Settings {
        Settings::of(|it| {
            project.controllers.pedalled[it as usize].unwrap_or_else(|| self.params.value(it))
        })
    }

    /// Sends a change of the project to the engine, and has the host told of it.
    fn publish(&self, mut contents: MutexGuard<Contents>) {
        contents.change_due = Some(Instant::now());
        self.deliver(&mut contents);
    }

    fn deliver(&self, Contents { project, requests, courier, .. }: &mut Contents) {
        courier
            .iter_mut()
            .for_each(|courier| courier.deliver(project, requests, || self.heard_in(project)));
    }
}

/// The settings with which each key plays a new tone at the key's own pitch.
pub fn for_playing_keys() -> Vec<(Setting, f32)> {
    use Setting::{AutoRoot, Capture, Freeze, Gate};
    vec![
        (Setting::Source, Source::Tone.into()),
        (Gate, 1.0),
        (AutoRoot, 1.0),
        (Freeze, 0.0),
        (Capture, 0.0),
        // Gate is not heeded while the keys guide the tuning or the harmonies.
        (Setting::MelodyFrom, MelodyFrom::Scale.into()),
        (Setting::ChordsFrom, ChordsFrom::Off.into()),
    ]
}
