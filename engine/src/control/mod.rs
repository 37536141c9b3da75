//! The engine's second stage, which decides what to play. It turns the settings, the events and the
//! analysis from `input` into a [`Part`] for each lead or harmony that should sound.
//!
//! A part is plain data: which audio buffer (tape) to read, at what position (the shape), at what
//! pitch and how loudly. Nothing here reads or makes output samples.

mod automation;
pub mod choir;
mod chord;
pub mod clock;
pub mod consonants;
mod context;
mod envelope;
pub mod event;
mod freeze;
mod idle;
mod keyboard;
mod layers;
mod live_shape;
mod midi_out;
mod motion;
pub mod part;
pub mod path;
pub mod pedals;
pub mod rules;
pub mod scale;
mod schedule;
pub mod settings;
pub mod status;
#[cfg(test)]
mod tests;
mod tone_shape;
mod voice;
mod voices;
mod wander;

pub(crate) use idle::Activity;
pub(crate) use layers::LAYERS;
pub(crate) use live_shape::POSITION_SECONDS;

use crate::input::analyse::NoteLimits;
use crate::input::history::{History, Recording};
use crate::input::tape::Presence;
use crate::input::tapes::{TapeId, Tapes};
use crate::resident;
use automation::Automation;
use context::Context;
use event::Event;
use idle::IdleDetector;
use layers::Layers;
use live_shape::LiveShape;
use midi_out::NoteSender;
use motion::Motion;
use part::{MOST_PARTS, Part};
use pedals::Pedals;
use scale::{KeyFinder, Notes, Tuning};
use schedule::Schedule;
use settings::{Setting, Settings};
use status::Status;
use untangle_core::Hertz;
use voices::Voices;

/// The slots that parts can have: those of the live voices, and as many for each frozen layer.
pub(crate) const SLOTS: usize = (1 + LAYERS) * MOST_PARTS;

/// The control stage of a live engine.
#[derive(Debug)]
pub(crate) struct Control {
    /// The settings as they are heard, with the LFO.
    pub settings: Settings,
    /// The parts that are sounding, as of the last update.
    pub parts: Vec<Part>,
    /// The pitches heard so far, for key detection. They survive a reset, because a reset happens
    /// every time the transport starts.
    pub sung: KeyFinder,
    pub sender: NoteSender,
    pub rate: f64,
    is_stereo: bool,
    has_new_settings: bool,
    schedule: Schedule,
    automation: Automation,
    /// Each setting's value without the LFO, and the one that the LFO is moving.
    values: [f32; Setting::ALL.len()],
    modulated: Option<(Setting, f32)>,
    pedals: Pedals,
    motion: Motion,
    layers: Layers,
    /// Whether the frozen sound is to be made the stored tone.
    keeps: bool,
    live_shape: LiveShape,
    voices: Voices,
    idle: IdleDetector,
}

impl Control {
    pub fn for_effect(channels: usize, rate: f64) -> Self {
        Self {
            settings: Settings::default(),
            parts: resident::room(SLOTS),
            sung: KeyFinder::forgetting(),
            sender: NoteSender::new(),
            rate,
            is_stereo: channels == 2,
            has_new_settings: true,
            schedule: Schedule::new(),
            automation: Automation::new(),
            values: std::array::from_fn(|index| Setting::ALL[index].spec().default),
            modulated: None,
            pedals: Pedals::new(rate),
            motion: Motion::new(rate),
            layers: Layers::new(),
            keeps: false,
            live_shape: LiveShape::new(rate),
            voices: Voices::new(false),
            idle: IdleDetector::new(),
        }
    }

    /// An instrument follows MIDI's volume controllers, and has no input that could leave it idle.
    pub fn for_instrument(channels: usize, rate: f64) -> Self {
        let (voices, idle) = (Voices::new(true), IdleDetector::never_idle());
        Self { voices, idle, ..Self::for_effect(channels, rate) }
    }

    /// Forgets all held keys. Settings with pending events or ramps jump to their final values.
    pub fn reset(&mut self, now: i64) {
        self.apply_due(i64::MAX, now);
        self.follow_automation(i64::MAX);
        self.live_shape = LiveShape::new(self.rate);
        (self.motion, self.keeps) = (Motion::new(self.rate), false);
        self.pedals.reset();
        self.sender.clear();
        self.layers.clear();
        self.voices.clear();
        self.parts.clear();
        self.idle.clear();
    }

    /// Receives an event at frame `now` and delays it by `delay` frames, to keep it in sync with
    /// the audio. A setting is applied at once if no audio has arrived yet, or if it is Latency,
    /// which changes that delay. Returns whether any event has taken effect.
    pub fn send(&mut self, event: Event, now: i64, delay: i64) -> bool {
        // It comes with every block, so it must not cause an update.
        if let Event::Transport(transport) = event {
            self.motion.follow(transport, now + delay);
            return false;
        }
        let at_once =
            matches!(event, Event::Set(setting, _) if now == 0 || setting == Setting::Latency);
        let due = if at_once { Some(event) } else { self.schedule.add(now + delay, event) };
        due.map(|event| self.apply(event, now)).is_some()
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

    /// Begins a control update at frame `now`, by advancing all state by the `frames` that have
    /// passed since the last one.
    pub fn advance(&mut self, frames: f64, now: i64, history: &History) {
        self.follow_automation(now);
        self.live_shape.advance(frames, history);
        self.idle.advance(frames, &mut self.voices);
        self.layers.advance(frames);
        if self.motion.advance(&self.settings, frames, now) && !self.settings.freezes_in_place() {
            self.live_shape.restart();
            self.voices.restart();
        }
        self.modulate(now);
    }

    /// Whether any setting has changed since the last call.
    pub fn take_new_settings(&mut self) -> bool {
        std::mem::take(&mut self.has_new_settings)
    }

    pub fn note_limits(&self) -> NoteLimits {
        self.settings.note_limits(self.rate)
    }

    pub fn is_playing(&self, source: TapeId) -> bool {
        self.voices.are_playing(source)
    }

    /// Call this when the stored tone has been replaced. Its voices fade out on the old tone, and
    /// their keys start again on the new one.
    pub fn change_tone(&mut self) {
        self.voices.change_tone();
    }

    /// Applies the Freeze switch, and returns whether the input history must stop or restart
    /// recording before [`aim`](Self::aim) is called.
    pub fn follow_freeze(&mut self, delay: i64, history: &History) -> Recording {
        self.live_shape.follow_freeze(&self.settings, delay, history)
    }

    /// The same for a freeze in layers. Returns the clip to which the sound around a frame must be copied.
    pub fn follow_layers(&mut self, delay: i64, history: &History) -> Option<(u8, i64)> {
        let tape = &history.tape;
        let live = (&self.live_shape, &self.voices);
        self.layers.follow_freeze(&self.settings, tape, live, tape.end() - delay)
    }

    /// The tape and the frame of a frozen sound that the user has asked to keep.
    pub fn take_kept(&mut self, history: &History) -> Option<(TapeId, i64)> {
        if !std::mem::take(&mut self.keeps) {
            return None;
        }
        let back = self.live_shape.position.value as i64;
        let layer = self.layers.held().map(|(clip, frame)| (TapeId::Frozen(clip), frame - back));
        layer.or(self
            .live_shape
            .is_frozen()
            .then(|| (TapeId::Live, self.live_shape.motion(&history.tape).0.frame)))
    }

    /// Ends the update at frame `now`, by working out the [`parts`](Self::parts).
    pub fn aim(&mut self, tapes: Tapes, tuning: Option<&Tuning>, now: i64) {
        self.live_shape.aim(&self.settings, tapes.history);
        let Self { ref settings, ref live_shape, rate, is_stereo, .. } = *self;
        let tick = tapes.history.tape.tick.times(1.0);
        let context = Context {
            settings,
            rate,
            tick,
            tapes,
            tuning,
            live_shape,
            now,
            is_stereo,
            frozen: None,
        };
        let has_layers = self.layers.are_active();
        self.idle.steer(&mut self.voices, &context, has_layers, &mut self.parts);
        if has_layers {
            self.layers.steer(&context, &mut self.parts);
        }
    }

    /// Whether the last update recomputed the parts, left them as they were, or found only silence.
    pub fn activity(&self) -> Activity {
        self.idle.activity
    }

    /// Gives the input's current pitch to the key finder, as if it had lasted for `frames`.
    pub fn count_pitch(&mut self, history: &History, frames: i64) {
        let mark = history.tape.track.newest();
        let seconds = (frames as f64 / self.rate) as f32;
        if history.is_running() && mark.is_pitched() && mark.presence > Presence::Provisional {
            self.sung.add(Hertz(self.rate / f64::from(mark.period)), seconds);
        } else if history.is_running() {
            self.sung.rest(seconds);
        }
    }

    /// Gives the input's newest estimate to MIDI Out. `frames` are the present one and the latency.
    pub fn send_notes(&mut self, history: &History, tuning: Option<&Tuning>, frames: [i64; 2]) {
        let notes = Notes::new(&self.settings, self.voices.classes(), tuning).or_chromatic();
        self.sender.follow((&self.settings, &notes), history, frames, self.rate);
    }

    pub fn status(&self, tapes: Tapes) -> Status {
        let mut status = Status {
            heard: tapes.history.tape.end(),
            lag: self.live_shape.behind(),
            scrubbed: self.live_shape.position.value,
            mark: Some(tapes.history.tape.track.newest()),
            is_frozen: self.live_shape.is_frozen() || self.layers.held().is_some(),
            modulated: self.modulated,
            controller: self.pedals.latest,
            ..Status::default()
        };
        for (slot, setting) in status.pedalled.iter_mut().zip(self.pedals.overridden()) {
            *slot = Some((setting, self.values[setting as usize]));
        }
        self.voices.report(tapes, context::source(&self.settings, tapes), self.rate, &mut status);
        status
    }

    fn apply(&mut self, event: Event, now: i64) {
        match event {
            Event::Set(setting, plain) => {
                self.pedals.release(setting);
                self.automation.jump(setting, plain);
                self.set(setting, plain);
            }
            Event::Ramp(setting, plain, frames) => {
                self.pedals.release(setting);
                self.automation.start(setting, plain, now, frames)
            }
            Event::Controller(_, number, travel) if self.pedals.hear(number) => {
                return self.follow_pedal((number, travel), now);
            }
            Event::Map(setting, pedal) => self.pedals.map(setting, pedal),
            Event::Keep => self.keeps = true,
            Event::NoteOn(..) => self.live_shape.key_pressed(&self.settings),
            _ => {}
        }
        self.voices.handle(event);
        self.layers.handle(event);
    }

    fn follow_pedal(&mut self, message: (u8, f32), now: i64) {
        for index in 0..self.pedals.count() {
            match self.pedals.change(index, message, now, &self.values) {
                Some((setting, plain, 0)) => {
                    self.automation.jump(setting, plain);
                    self.set(setting, plain);
                }
                Some((setting, plain, frames)) => {
                    self.automation.start(setting, plain, now, frames)
                }
                None => {}
            }
        }
    }

    fn follow_automation(&mut self, now: i64) {
        for index in (0..self.automation.count()).rev() {
            let (setting, plain) = self.automation.follow(index, now);
            self.set(setting, plain);
        }
    }

    fn set(&mut self, setting: Setting, plain: f32) {
        self.values[setting as usize] = setting.spec().admit(plain);
        if self.settings.set(setting, plain) {
            self.voices.follow(setting, &self.settings);
            self.layers.follow(setting, &self.settings);
            self.has_new_settings = true;
        }
    }

    /// Adds the LFO to its target, and takes it off the one that it last had.
    fn modulate(&mut self, now: i64) {
        if let Some((setting, _)) = self.modulated {
            self.settings.set(setting, self.values[setting as usize]);
        }
        self.modulated = self.motion.swing(&self.settings, now).map(|(setting, swing)| {
            let plain = setting.spec().admit(self.values[setting as usize] + swing);
            self.settings.set(setting, plain);
            (setting, plain)
        });
    }
}
