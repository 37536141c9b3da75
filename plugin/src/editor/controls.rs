//! Reading parameters, and changing them in gestures that hosts can record.

use crate::params::{self, Parameter, Parameters, with_param};
use egui::Response;
use nice_plug::context::gui::GuiContext;
use untangle_core::Hertz;
use untangle_engine::{PeriodMode, Role, Setting};

/// What the controls remember from frame to frame.
pub struct Touch {
    /// The settings whose gestures have begun and not ended.
    held: Vec<Setting>,
    /// Whether Pitch keeps to whole semitones.
    pub snap: bool,
}

impl Default for Touch {
    fn default() -> Self {
        Self { held: Vec::new(), snap: true }
    }
}

pub struct Controls<'a> {
    pub params: &'a Parameters,
    pub host: &'a GuiContext,
    pub touch: &'a mut Touch,
}

impl Controls<'_> {
    pub fn value(&self, setting: Setting) -> f32 {
        setting.spec().admit(self.params.value(setting))
    }

    pub fn is(&self, setting: Setting, choice: impl Into<f32>) -> bool {
        self.value(setting) == choice.into()
    }

    /// The pitch that the sound is taken to have, unless it is tracked.
    pub fn manual_frequency(&self) -> Option<Hertz> {
        let hertz = Hertz(self.value(Setting::ManualFrequency).into());
        self.is(Setting::Period, PeriodMode::Manual).then_some(hertz)
    }

    pub fn parameter(&self, setting: Setting) -> &Parameter {
        self.params.get(setting)
    }

    pub fn default(&self, setting: Setting) -> f32 {
        params::default(setting, self.params.role)
    }

    /// Whether a setting does nothing in this plugin.
    pub fn is_idle(&self, setting: Setting) -> bool {
        self.params.role == Role::Instrument
            && matches!(setting, Setting::Capture | Setting::Latency | Setting::Retrigger)
    }

    /// One whole gesture.
    pub fn set(&mut self, setting: Setting, plain: impl Into<f32>) {
        let begins = !self.touch.held.contains(&setting);
        self.drag(setting, plain.into());
        if begins {
            self.release(setting);
        }
    }

    /// A step of a gesture, which begins if need be.
    pub fn drag(&mut self, setting: Setting, plain: f32) {
        let (setter, parameter) = (self.host.param_setter(), self.params.get(setting));
        if !self.touch.held.contains(&setting) {
            self.touch.held.push(setting);
            with_param!(parameter, param => setter.begin_set_parameter(param));
        }
        let normalized = parameter.normalize(setting.spec().admit(plain));
        with_param!(parameter, param => setter.set_parameter_normalized(param, normalized));
        self.params.edit(setting, normalized);
    }

    /// Follows `response` with `plain` for as long as the pointer holds it.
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
        while let Some(&setting) = self.touch.held.last() {
            self.release(setting);
        }
    }

    /// Sets what differs, as a preset or a loaded tone asks. The sampler stays a sampler.
    pub fn apply(&mut self, settings: &[(Setting, f32)]) {
        for &(setting, plain) in settings {
            let fixed = self.params.role == Role::Instrument
                && matches!(setting, Setting::Source | Setting::Gate);
            let plain = if fixed { self.default(setting) } else { plain };
            // Source is always touched: some hosts take no other notice of a change of tone.
            if self.value(setting) != plain || setting == Setting::Source {
                self.set(setting, plain);
            }
        }
    }

    /// Pitch goes by semitones, unless Snap is off or the drag is fine.
    pub fn snapped(&self, setting: Setting, plain: f32, fine: bool) -> f32 {
        if setting == Setting::Pitch && self.touch.snap && !fine { plain.round() } else { plain }
    }

    fn release(&mut self, setting: Setting) {
        self.touch.held.retain(|&held| held != setting);
        with_param!(self.params.get(setting), param => self.host.param_setter().end_set_parameter(param));
    }
}
