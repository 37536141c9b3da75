//! The third stage, which decides what to play. It turns the settings, the events and what the analysis has
//! found into a [`Part`] for each lead or harmony that should sound. Live sound and files both go through it.
//!
//! A part is plain data: which audio buffer (tape) to read, at what position (the shape), at what
//! pitch and how loudly. Nothing here reads or makes output samples.

pub mod context;
pub mod edits;
pub mod events;
pub mod freeze;
mod harmony;
pub mod idle;
pub mod inbox;
pub mod keyboard;
pub mod midi_out;
pub mod part;
pub mod path;
pub mod playhead;
pub mod retuning;
pub mod rules;
pub mod status;
#[cfg(test)]
mod tests;
mod voices;

use crate::resident;
use crate::scale::{Chord, Classes, Notes, Tuning};
use crate::settings::{ChordsFrom, Retrigger, Setting, Settings, Source};
use crate::tape::{Clip, Frozen, Tape, TapeId, Tapes};
use crate::units::Frames;
use context::{Context, FilePlayhead, Format, Hold};
use edits::{Edits, Timeline};
use events::automation::Automation;
use events::event::Event;
use events::motion::Motion;
use events::schedule::Schedule;
use freeze::{Freezer, Holding, LAYERS, Pin};
use idle::{Activity, IdleDetector};
use inbox::{Controllers, Inbox};
use keyboard::{KeyChord, MidiKeyboard};
use part::{MOST_PARTS, PARTS_PER_VOICE, Part, VOICE_POOL};
use playhead::live::LivePlayhead;
use status::Status;
use std::sync::Arc;
use voices::Voices;

/// The slots that parts can have: those of the live voices, and as many for each frozen layer.
pub(crate) const SLOTS: usize = (1 + LAYERS) * MOST_PARTS;

/// What the voices play when Source is Live.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    Live,
    File,
    /// An instrument has no input. It follows MIDI's volume controllers, which an effect leaves to the
    /// instrument on its track.
    None,
}

#[derive(Debug)]
pub(crate) struct Control {
    /// The settings as they are heard, with the LFO.
    pub settings: Settings,
    /// The parts that are sounding, as of the last update.
    pub parts: Vec<Part>,
    pub timeline: Timeline,
    edits: Option<Arc<Edits>>,
    input: Input,
    format: Format,
    inbox: Inbox,
    schedule: Schedule,
    automation: Automation,
    motion: Motion,
    /// The settings without the LFO, and the one that the LFO is moving.
    unmodulated: Settings,
    modulated: Option<Setting>,
    has_new_settings: bool,
    keyboard: MidiKeyboard,
    key_chord: KeyChord,
    /// The chord that the sidechain was last heard to play.
    pub heard_chord: Chord,
    classes: Classes,
    /// Whether anything has happened that may change the scale, or which notes sound.
    unsettled: bool,
    playhead: LivePlayhead,
    voices: Voices,
    freezer: Freezer,
    idle: IdleDetector,
}

impl Control {
    pub fn new(input: Input, format: Format) -> Self {
        let (voices, layers) = match input {
            Input::Live => (VOICE_POOL, LAYERS),
            Input::File => (1, 0),
            Input::None => (VOICE_POOL, 0),
        };
        Self {
            settings: Settings::default(),
            parts: resident::room((1 + layers) * voices * PARTS_PER_VOICE),
            timeline: Timeline::new(format.rate),
            edits: None,
            input,
            format,
            inbox: Inbox::new(format.rate),
            schedule: Schedule::new(),
            automation: Automation::new(),
            motion: Motion::new(format.rate),
            unmodulated: Settings::default(),
            modulated: None,
            has_new_settings: true,
            keyboard: MidiKeyboard::new(input == Input::None),
            key_chord: KeyChord::default(),
            heard_chord: Chord::NONE,
            classes: Classes::default(),
            unsettled: true,
            playhead: LivePlayhead::new(format.rate),
            voices: Voices::new(0, voices),
            freezer: Freezer::new(layers),
            idle: IdleDetector::default(),
        }
    }

    /// Forgets all held keys and momentary pedals. Settings with waiting events or ramps jump to their final
    /// values, and a frozen sound stays.
    pub fn reset(&mut self, now: i64) {
        self.apply_due(i64::MAX, now);
        self.advance_automation(i64::MAX);
        self.inbox.lift_pedals(&mut self.keyboard);
        self.post_resolved(0);
        (self.playhead, self.motion) =
            (LivePlayhead::new(self.format.rate), Motion::new(self.format.rate));
        (self.key_chord, self.heard_chord, self.idle) = Default::default();
        self.unsettled = true;
        self.keyboard.clear();
        self.timeline.clear();
        self.freezer.rewind();
        self.voices.clear();
        self.parts.clear();
    }

    /// The frames by which events wait, to stay in time with the sound.
    pub fn latency(&self) -> i64 {
        if self.input == Input::Live {
            self.settings.latency.frames(self.format.rate) as i64
        } else {
            0
        }
    }

    /// The settings as they will be once the events that are waiting have taken effect.
    pub fn coming_settings(&self) -> &Settings {
        &self.inbox.settings
    }

    /// Takes an event that arrives at frame `now`. Returns whether any event has taken effect.
    pub fn send(&mut self, event: Event, now: i64) -> bool {
        // The transport comes with every block, so it must not cause an update.
        if let Event::Transport(transport) = event {
            self.timeline.locate(now, transport.seconds);
            self.motion.expect(transport, now + self.latency());
            return false;
        }
        self.inbox.receive(event, now, &mut self.keyboard);
        self.post_resolved(now)
    }

    /// Replaces the edits of the song's notes.
    pub fn edit(&mut self, edits: Arc<Edits>) {
        self.edits = Some(edits).filter(|edits| !edits.all().is_empty());
        self.unsettled = true;
    }

    /// What the controllers have set, if that may have changed since the last call.
    pub fn take_controllers(&mut self) -> Option<Controllers> {
        std::mem::take(&mut self.inbox.has_news).then(|| self.inbox.controllers(&self.keyboard))
    }

    /// Returns whether any event has taken effect.
    pub fn restore_controllers(&mut self, controllers: &Controllers, now: i64) -> bool {
        self.inbox.restore(controllers, &mut self.keyboard);
        self.post_resolved(now)
    }

    /// Replaces the sound that Freeze holds. It has no effect unless Freeze has been switched on.
    pub fn recall(&mut self, frozen: Option<Frozen>) {
        if self.inbox.settings.freeze && self.input == Input::Live {
            self.freezer.recall(frozen);
        }
    }

    pub fn stop_tone_at(&mut self, place: f64) {
        self.inbox.stop_tone_at(Some(place));
    }

    /// Applies the events that are due by frame `until`, and returns whether there were any.
    pub fn apply_due(&mut self, until: i64, now: i64) -> bool {
        let mut has_applied = false;
        while let Some(event) = self.schedule.take_due(until) {
            self.apply(event, now);
            has_applied = true;
        }
        has_applied
    }

    pub fn next_due(&self) -> Option<i64> {
        self.schedule.next_due()
    }

    /// Begins a control update at frame `now`, by advancing all state over the time since the last one.
    pub fn advance(&mut self, elapsed: Frames, now: i64) {
        self.advance_automation(now);
        self.playhead.advance(elapsed, self.latency(), &self.settings);
        self.idle.advance(elapsed).into_iter().for_each(|elapsed| self.voices.advance(elapsed));
        self.freezer.advance(elapsed);
        if self.motion.advance(&self.settings, elapsed, now) {
            self.playhead.restart();
            if !self.settings.freeze {
                self.voices.restart();
            }
        }
        self.modulate(now);
    }

    /// Whether any setting has changed since the last call.
    pub fn take_new_settings(&mut self) -> bool {
        std::mem::take(&mut self.has_new_settings)
    }

    /// Whether any voice is still fading out on the tone that was last replaced.
    pub fn plays_old_tone(&mut self) -> bool {
        self.all_voices().any(|voices| voices.are_playing(TapeId::OldTone))
    }

    /// Call this when the stored tone has been replaced. Its voices fade out on the old tone, and
    /// their keys start again on the new one.
    pub fn change_tone(&mut self) {
        self.all_voices().for_each(|voices| voices.rename(TapeId::Tone, TapeId::OldTone));
    }

    /// Applies the Freeze switch to the `history` of a live input. Call it before [`aim`](Self::aim).
    pub fn update_freeze(&mut self, history: &Tape) -> Option<Pin> {
        self.freezer.update(&self.settings, history, &mut self.playhead, &mut self.voices)
    }

    /// What Freeze is holding, and whether a far louder note would replace it.
    pub fn holding(&self) -> (Holding, bool) {
        // A release counts from its arrival, so that a host that stops cannot strand it.
        let holding =
            if self.inbox.settings.freeze { self.freezer.holding() } else { Holding::Nothing };
        (holding, self.freezer.is_provisional())
    }

    /// Ends the update at frame `now`, by working out the [`parts`](Self::parts).
    pub fn aim(
        &mut self,
        tapes: Tapes,
        tuning: Option<&Tuning>,
        file: Option<FilePlayhead>,
        now: i64,
    ) {
        let Self { settings, format, playhead, voices, freezer, idle, .. } = self;
        if file.is_none() {
            playhead.expect_restart(self.motion.until_restart, tapes.input);
            // While Freeze waits for a note, that note must not be slowed.
            playhead.aim(settings, tapes.input, freezer.is_waiting() && settings.freeze_replaces());
        }
        let is_idle = self.input == Input::Live
            && !self.unsettled
            && !freezer.is_active()
            && voices.only_follow_input();
        if self.edits.is_some() || self.parts.iter().any(|part| part.is_polyphonic) {
            idle.stir();
        }
        idle.judge(is_idle, settings, playhead, tapes.input, format.rate);
        if idle.activity == Activity::Steady {
            return;
        }
        idle.take_skipped().into_iter().for_each(|skipped| voices.advance(skipped));
        self.parts.clear();
        if idle.activity == Activity::Silent {
            voices.stop();
            return self.settle_keys(tuning, now);
        }

        self.settle_keys(tuning, now);
        let context = Context {
            settings: &self.settings,
            format: self.format,
            tapes,
            notes: &Notes::new(&self.settings, &self.classes, tuning).over(self.chord()),
            keyboard: &self.keyboard,
            edits: self.edits.as_deref(),
            timeline: &self.timeline,
            playhead: &self.playhead,
            file,
            hold: None,
            tone_place: self.inbox.tone_place.filter(|_| self.settings.freeze),
            is_first: now == 0,
        };
        self.voices.steer(&context, &mut self.parts);
        if self.freezer.is_active() {
            self.freezer.steer(&context, &mut self.voices, &mut self.parts);
        }
        if self.settings.freeze && self.inbox.tone_place.is_none() {
            self.inbox.stop_tone_at(tapes.tone.and_then(|tone| self.voices.place_in(tone)));
        }
    }

    /// Whether the last update recomputed the parts, left them as they were, or found only silence.
    pub fn activity(&self) -> Activity {
        self.idle.activity
    }

    /// Takes note that the input has sound just before `frame`.
    pub fn hear_sound_until(&mut self, frame: i64) {
        self.idle.silent_from = self.idle.silent_from.max(frame);
    }

    /// The notes of the scale, as of the last update.
    pub fn notes<'a>(&'a self, tuning: Option<&'a Tuning>) -> Notes<'a> {
        Notes::new(&self.settings, &self.classes, tuning).over(self.chord())
    }

    /// The chord that the harmonies follow.
    fn chord(&self) -> Chord {
        match self.settings.chords_from {
            ChordsFrom::Off => Chord::NONE,
            ChordsFrom::Keys => self.key_chord.lasting,
            ChordsFrom::Sidechain => self.heard_chord,
        }
    }

    /// The frozen sound that is heard in place of the live one.
    pub fn replacing_hold(&self) -> Option<Hold> {
        self.freezer
            .held()
            .filter(|_| self.settings.freeze_replaces() && self.settings.source == Source::Live)
    }

    pub fn status(&self, tapes: Tapes) -> Status {
        let (hold, scrubbed) = (self.replacing_hold(), self.playhead.position.value);
        let mut status = Status {
            keys: self.keyboard.notes.iter().fold(0, |keys, note| keys | 1 << note.key),
            presses: self.keyboard.presses,
            heard: tapes.input.end(),
            lag: self.playhead.behind(),
            scrubbed,
            mark: Some(tapes.input.track.newest()),
            scale: self.classes.bits(),
            followed: self.chord(),
            song_time: self.timeline.at(tapes.input.end() - self.latency()),
            is_frozen: self.freezer.held().is_some(),
            modulated: self.modulated.map(|setting| (setting, self.settings.get(setting))),
            controller: self.inbox.pedals.latest,
            ..Status::default()
        };
        if let Some(Hold { clip, frame }) = hold {
            let end = frame + Clip::AFTER.frames(self.format.rate) as i64;
            status.heard = end.min(tapes.tape(TapeId::Frozen(clip)).end());
            status.lag = (status.heard - self.latency() - frame) as f64 + scrubbed;
        }
        let pedalled = Setting::ALL.iter().filter(|&&setting| self.inbox.pedals.overrides(setting));
        for (slot, &setting) in status.pedalled.iter_mut().zip(pedalled) {
            *slot = Some((setting, self.unmodulated.get(setting)));
        }
        let voices = hold.map_or(&self.voices, |hold| self.freezer.voices_of(hold));
        voices.report(
            tapes,
            context::source(&self.settings, tapes, hold),
            self.format.rate,
            &mut status,
        );
        status
    }

    /// Schedules the events that the inbox has resolved. A setting is applied at once if no audio has arrived
    /// yet, or if it is Latency, which changes the wait. Returns whether any event has taken effect.
    fn post_resolved(&mut self, now: i64) -> bool {
        let (mut resolved, mut has_applied) = (std::mem::take(&mut self.inbox.resolved), false);
        for event in resolved.drain(..) {
            let at_once =
                matches!(event, Event::Set(setting, _) if now == 0 || setting == Setting::Latency);
            let due =
                if at_once { Some(event) } else { self.schedule.add(now + self.latency(), event) };
            has_applied |= due.map(|event| self.apply(event, now)).is_some();
        }
        self.inbox.resolved = resolved;
        if !self.inbox.settings.freeze {
            self.freezer.cancel_recall();
        }
        has_applied
    }

    fn apply(&mut self, event: Event, now: i64) {
        match event {
            Event::Set(setting, plain) => {
                self.automation.jump(setting, plain);
                self.has_new_settings |= self.unmodulated.set(setting, plain);
                self.settings.set(setting, plain);
            }
            Event::Ramp(setting, plain, frames) => {
                self.automation.start(setting, plain, now, frames)
            }
            Event::NoteOn(..) if self.settings.retrigger == Retrigger::Key => {
                self.playhead.return_to_present()
            }
            _ => {}
        }
        self.keyboard.handle(event, |choked| {
            self.voices.choke(choked);
            self.freezer.voices().for_each(|voices| voices.choke(choked));
        });
        self.unsettled = true;
    }

    fn advance_automation(&mut self, now: i64) {
        self.automation.advance(now, |setting, plain| {
            self.settings.set(setting, plain);
            if self.unmodulated.set(setting, plain) {
                (self.has_new_settings, self.unsettled) = (true, true);
            }
        });
    }

    /// Adds the LFO to its target, and takes it off the one that it last had.
    fn modulate(&mut self, now: i64) {
        if let Some(setting) = self.modulated {
            self.settings.set(setting, self.unmodulated.get(setting));
        }
        self.modulated = self.motion.swing(&self.settings, now).map(|(setting, swing)| {
            self.settings.set(setting, self.unmodulated.get(setting) + swing);
            setting
        });
    }

    /// Works out the scale, and drops the notes that can have no voice.
    fn settle_keys(&mut self, tuning: Option<&Tuning>, now: i64) {
        let (is_unsettled, now) =
            (std::mem::take(&mut self.unsettled), Frames(now as f64).seconds(self.format.rate));
        if is_unsettled {
            self.key_chord.hold(self.keyboard.held_chord(), now);
        }
        if self.key_chord.settle(now) || is_unsettled {
            self.classes = Classes::new(&self.settings, self.key_chord.settled.0);
        }
        if is_unsettled {
            let notes = Notes::new(&self.settings, &self.classes, tuning);
            self.keyboard.notes.retain(|note| notes.key(note.key).is_some());
            // With more than one voice, a stolen note is forgotten, and does not come back.
            if self.settings.most_keys() > 1 {
                self.keyboard.keep(self.settings.most_keys());
            }
            self.all_voices().for_each(|voices| voices.unsettled = true);
        }
    }

    fn all_voices(&mut self) -> impl Iterator<Item = &mut Voices> {
        std::iter::once(&mut self.voices).chain(self.freezer.voices())
    }
}
