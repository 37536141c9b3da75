//! The editor's access to the parameters. Each change is wrapped in a begin and end gesture, so
//! that hosts can record it as automation, and is added to the undo history.

use super::learning::PedalState;
use crate::params;
use crate::params::{Parameter, with_param};
use crate::session::{Notice, Session, Suggestion, Way};
use egui::Response;
use nice_plug::context::gui::GuiContext;
use std::sync::Arc;
use untangle_core::Hertz;
use untangle_engine::USUAL_BACKING_PERCENT;
use untangle_engine::{Group, KeyScale, Pedal, PeriodMode, Role, Scene, Setting, Settings, Venue};
use untangle_files::Scala;

/// Wheel notches or arrow-key presses within this many seconds of each other are merged into one
/// undo step.
const SAME_EDIT_SECONDS: f64 = 0.6;

/// The editing state that lasts from one UI frame to the next.
pub struct EditState {
    /// The settings whose gestures have begun and not ended.
    held: Vec<Setting>,
    /// Whether Pitch snaps to whole semitones.
    pub snap: bool,
    /// The old values of the settings that have been edited since the last undo step.
    replaced: Vec<(Setting, f32)>,
    /// The value that each setting was last given here.
    given: [f32; Setting::ALL.len()],
    /// The time of the last edit that ended, in seconds.
    last_edit: f64,
    /// Whether Gate was turned on automatically to play a new tone, rather than by the user.
    pub gate_is_automatic: bool,
    pub pedals: PedalState,
}

impl Default for EditState {
    fn default() -> Self {
        Self {
            held: Vec::new(),
            snap: true,
            replaced: Vec::new(),
            given: [0.0; _],
            last_edit: f64::MIN,
            gate_is_automatic: false,
            pedals: PedalState::default(),
        }
    }
}

pub struct Controls<'a> {
    pub session: &'a Session,
    pub host: &'a GuiContext,
    pub edit: &'a mut EditState,
}

impl Controls<'_> {
    /// The value that is heard, which may be a pedal's.
    pub fn value(&self, setting: Setting) -> f32 {
        self.edit.pedals.value(setting).unwrap_or_else(|| self.own_value(setting))
    }

    /// Every setting, as it is heard.
    pub fn settings(&self) -> Settings {
        Settings::of(|setting| self.value(setting))
    }

    /// The value to keep in a preset, which is a pedal's unless that is momentary.
    pub fn lasting_value(&self, setting: Setting) -> f32 {
        let pedalled = self.session.contents.lock().project.left_by_pedal(setting);
        pedalled.unwrap_or_else(|| self.own_value(setting))
    }

    /// The parameter's own value, which the host knows.
    pub fn own_value(&self, setting: Setting) -> f32 {
        setting.spec().admit(self.session.params.value(setting))
    }

    pub fn is(&self, setting: Setting, choice: impl Into<f32>) -> bool {
        self.value(setting) == choice.into()
    }

    /// Returns the frequency that the user has set, or `None` while the pitch is tracked.
    pub fn manual_frequency(&self) -> Option<Hertz> {
        let hertz = Hertz(self.value(Setting::ManualFrequency).into());
        self.is(Setting::Period, PeriodMode::Manual).then_some(hertz)
    }

    pub fn parameter(&self, setting: Setting) -> &Parameter {
        self.session.params.get(setting)
    }

    pub fn default(&self, setting: Setting) -> f32 {
        params::default(setting, self.session.params.role)
    }

    pub fn scale(&self) -> KeyScale {
        KeyScale::ALL[self.value(Setting::KeyScale) as usize]
    }

    /// Returns the scale as a bit mask of pitch classes, with C in bit 0. `held` is the mask that
    /// the engine took from the MIDI keys, which the Keys scale uses.
    pub fn scale_notes(&self, held: u16) -> u16 {
        let tonic = self.value(Setting::Key) as u8;
        match (self.scale(), self.scale().semitones()) {
            (_, Some(bits)) => (bits << tonic | bits >> (12 - tonic)) & 0xfff,
            (KeyScale::Custom, _) => {
                note_switches().rev().fold(0, |bits, it| bits << 1 | self.value(it) as u16)
            }
            (KeyScale::Keys, _) => held,
            _ => 0xfff,
        }
    }

    /// Switches to the Custom scale, and sets its notes from a bit mask with C in bit 0.
    pub fn set_scale_notes(&mut self, bits: u16) {
        let switches = note_switches().zip(0..).map(|(it, note)| (it, f32::from(bits >> note & 1)));
        let scale = [(Setting::KeyScale, KeyScale::Custom.into())];
        self.apply(&switches.chain(scale).collect::<Vec<_>>());
    }

    /// Turns up so many harmonies, unless one is sounding.
    pub fn have_harmonies(&mut self, count: usize) {
        if !self.settings().has_harmony() {
            self.apply(&Setting::HARMONIES.map(|own| (own.level, USUAL_BACKING_PERCENT))[..count]);
        }
    }

    /// Whether the user has set `setting` since the last undo step.
    pub fn has_edited(&self, setting: Setting) -> bool {
        self.edit.replaced.iter().any(|it| it.0 == setting)
    }

    /// The value of `setting` once the host has sent this step's edits back, which it does some blocks later.
    pub fn coming_value(&self, setting: Setting) -> f32 {
        if self.has_edited(setting) {
            self.edit.given[setting as usize]
        } else {
            self.value(setting)
        }
    }

    pub fn scala(&self) -> Option<Arc<Scala>> {
        self.session.contents.lock().project.tuning.clone()
    }

    /// Gives a setting a pedal or takes it away, as one step that can be undone.
    pub fn map(&mut self, setting: Setting, pedal: Option<Pedal>) {
        self.session.contents.lock().remember(Vec::new());
        self.session.amend(|project| project.map(setting, pedal));
        self.touch_project();
    }

    /// Why `setting` has no effect or how to give it one, or `None` if it has an effect now.
    pub fn why_idle(&self, setting: Setting) -> Option<&'static str> {
        let scene = Scene {
            venue: if self.session.params.role == Role::Effect {
                Venue::Effect
            } else {
                Venue::Sampler
            },
            settings: self.settings(),
            tone_has_root: self.session.tone().sound.contour.root.is_some(),
            tuning_has_tonic: self.scala().is_some_and(|scala| !scala.is_mapped()),
        };
        scene.why_idle(setting).filter(|_| setting != Setting::Key || !self.awaits_key())
    }

    /// Whether the preset is waiting for the user to choose a key.
    pub fn awaits_key(&self) -> bool {
        let chosen = &self.session.contents.lock().project.preset;
        chosen.scale_is_automatic
            && chosen.settings.contains(&(Setting::KeyScale, KeyScale::Chromatic.into()))
    }

    /// Whether presets leave a setting alone, so that the Sampler stays a sampler.
    pub fn is_fixed(&self, setting: Setting) -> bool {
        self.session.params.role == Role::Instrument
            && matches!(
                setting,
                Setting::Source | Setting::Gate | Setting::ChordsFrom | Setting::MelodyFrom
            )
    }

    /// Reads a value that the user has typed. If it is refused, or is out of range, the status bar says why.
    pub fn read(&self, setting: Setting, text: &str) -> Option<f32> {
        let spec = setting.spec();
        let plain = spec.read(text);
        if let Err(expected) = spec.read_strictly(text) {
            let outcome = if plain.is_some() { "is out of range" } else { "was not understood" };
            let words = format!("“{}” {outcome}. {} {expected}.", text.trim(), spec.name);
            self.session.tell(Notice::Refusal(words));
        }
        plain
    }

    /// Changes a setting in one complete gesture, or within the gesture that is already open.
    pub fn set(&mut self, setting: Setting, plain: impl Into<f32>) {
        let begins = !self.edit.held.contains(&setting);
        self.drag(setting, plain.into());
        if begins {
            self.release(setting);
        }
    }

    /// Changes a setting and leaves its gesture open, beginning one if necessary.
    pub fn drag(&mut self, setting: Setting, plain: f32) {
        let (setter, parameter) = (self.host.param_setter(), self.session.params.get(setting));
        if !self.edit.held.contains(&setting) {
            self.edit.held.push(setting);
            if setting != Setting::Capture && self.edit.replaced.iter().all(|it| it.0 != setting) {
                self.edit.replaced.push((setting, self.own_value(setting)));
            }
            with_param!(parameter, param => setter.begin_set_parameter(param));
        }
        self.edit.given[setting as usize] = setting.spec().admit(plain);
        let is_same = self.own_value(setting) == setting.spec().admit(plain);
        let normalized = parameter.normalize(setting.spec().admit(plain));
        with_param!(parameter, param => setter.set_parameter_normalized(param, normalized));
        // The engine hears only of changes, but this must take the setting back from its pedal too.
        if self.edit.pedals.release(setting) && is_same {
            self.session.ask(|requests| requests.reclaimed.push(setting));
        }
        self.session.params.edit(setting, normalized);
    }

    /// Sets `setting` to the value that `plain` computes, whenever `response` is clicked or
    /// dragged.
    pub fn follow(
        &mut self,
        response: &Response,
        setting: Setting,
        plain: impl FnOnce(&Self) -> f32,
    ) {
        if response.dragged() || response.clicked() {
            self.drag(setting, plain(self));
        }
    }

    /// Ends every gesture. The editor calls it whenever no button is down, so none is left open.
    pub fn release_all(&mut self) {
        while let Some(&setting) = self.edit.held.last() {
            self.release(setting);
        }
    }

    /// Sets each of `settings` that differs from its current value.
    pub fn apply(&mut self, settings: &[(Setting, f32)]) {
        for &(setting, plain) in settings {
            if self.value(setting) != plain || self.own_value(setting) != plain {
                self.set(setting, plain);
            }
        }
    }

    /// Applies the settings that came with a newly loaded preset or tone, as part of the same undo
    /// step as the load.
    pub fn take_suggested(&mut self) {
        let Suggestion { mut settings, frozen } =
            std::mem::take(&mut self.session.contents.lock().suggested);
        if settings.is_empty() {
            return;
        }
        for (setting, plain) in settings.iter_mut().filter(|it| self.is_fixed(it.0)) {
            *plain = self.default(*setting);
        }
        self.edit.gate_is_automatic |=
            self.is(Setting::Gate, false) && settings.contains(&(Setting::Gate, 1.0));
        self.apply(&settings);
        self.session.recall(frozen);
        self.touch_project();
        let replaced = std::mem::take(&mut self.edit.replaced);
        if let Some(step) = self.session.contents.lock().history.last() {
            step.settings.extend(replaced);
        }
    }

    /// Makes the host mark its project as changed, by setting a parameter to its own value. Some
    /// hosts would otherwise not notice that the tone has changed.
    pub fn touch_project(&mut self) {
        if self.edit.replaced.is_empty() {
            self.set(Setting::Source, self.own_value(Setting::Source));
            self.edit.replaced.clear();
        }
    }

    /// Records the edits since the last call as one undo step. `is_nudge` says that they came from
    /// the wheel or an arrow key, in which case they may be merged into the step before.
    pub fn end_step(&mut self, time: f64, is_nudge: bool) {
        self.release_all();
        let replaced = std::mem::take(&mut self.edit.replaced);
        let Some(&(first, _)) = replaced.first() else { return };
        let mut contents = self.session.contents.lock();
        let is_soon = time - std::mem::replace(&mut self.edit.last_edit, time) < SAME_EDIT_SECONDS;
        let is_same = contents
            .history
            .last()
            .is_some_and(|it| matches!(it.settings[..], [(last, _)] if last == first));
        if !(is_nudge && is_soon && is_same) {
            contents.remember(replaced);
        }
    }

    /// Keeps the edits since the last undo step out of the history.
    pub fn forget_step(&mut self) {
        self.edit.replaced.clear();
    }

    pub fn travel(&mut self, way: Way) {
        let Suggestion { settings, frozen } = self.session.travel(way);
        self.apply(&settings);
        self.session.recall(frozen);
        self.touch_project();
        self.forget_step();
    }

    /// Rounds Pitch to whole semitones, unless Snap is off or this is a fine drag.
    pub fn snapped(&self, setting: Setting, plain: f32, fine: bool) -> f32 {
        if setting == Setting::Pitch && self.edit.snap && !fine { plain.round() } else { plain }
    }

    fn release(&mut self, setting: Setting) {
        self.edit.held.retain(|&held| held != setting);
        with_param!(self.session.params.get(setting), param => self.host.param_setter().end_set_parameter(param));
    }
}

fn note_switches() -> impl DoubleEndedIterator<Item = Setting> {
    Setting::ALL.iter().copied().filter(|setting| setting.spec().group == Group::Notes)
}
