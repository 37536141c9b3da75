//! Exposes the engine's settings as host parameters.
//!
//! A plain value is in the setting's own unit, and a normalized one runs from 0 to 1.

mod edits;

use crate::product::Product;
use edits::Edits;
use nice_plug::params::InternalParamMut;
use nice_plug::prelude::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use untangle_engine::{Role, Scale, Setting, Source};

/// A skewed parameter's value rises as the cube of its normalized value. Changing this would alter
/// the automation in saved projects.
const SKEW: f32 = 1.0 / 3.0;

pub enum Parameter {
    Float(FloatParam),
    Int(IntParam),
    Bool(BoolParam),
}

/// Runs one expression on whichever kind of parameter it is.
macro_rules! with_param {
    ($parameter:expr, $param:ident => $body:expr) => {
        match $parameter {
            $crate::params::Parameter::Float($param) => $body,
            $crate::params::Parameter::Int($param) => $body,
            $crate::params::Parameter::Bool($param) => $body,
        }
    };
}
pub(crate) use with_param;

pub struct Parameters {
    pub product: Product,
    pub role: Role,
    /// In the order of [`Setting::ALL`]. The host writes them, and every thread reads them.
    all: Vec<Parameter>,
    pub edits: Edits,
    /// Whether the host is rendering offline. It may change that between any two blocks.
    pub is_bounce: AtomicBool,
    /// Set on loading a project that was saved during a capture, and cleared by the audio thread.
    capture_left_on: AtomicBool,
}

impl Parameters {
    pub fn new(product: Product) -> Self {
        let role = product.role();
        let all = Setting::ALL
            .iter()
            .map(|&setting| Parameter::new(setting, default(setting, role)))
            .collect();
        Self {
            product,
            role,
            all,
            edits: Edits::new(),
            is_bounce: false.into(),
            capture_left_on: false.into(),
        }
    }

    pub fn get(&self, setting: Setting) -> &Parameter {
        &self.all[setting as usize]
    }

    /// The plain value, with any modulation.
    pub fn value(&self, setting: Setting) -> f32 {
        match self.get(setting) {
            Parameter::Float(param) => param.value(),
            Parameter::Int(param) => param.value() as f32,
            Parameter::Bool(param) => param.value().into(),
        }
    }

    /// The value to send to the engine. This is `plain`, except that a Capture that was saved while
    /// on reads as off until it has been switched off. Otherwise a project would record over its
    /// own tone as it opened.
    pub fn to_play(&self, setting: Setting, plain: f32) -> f32 {
        if setting != Setting::Capture || !self.capture_left_on.load(SeqCst) {
            return plain;
        }
        self.capture_left_on.store(plain > 0.5, SeqCst);
        0.0
    }

    /// Call it when a project's values have been stored.
    pub fn finish_loading(&self) {
        self.capture_left_on.store(self.value(Setting::Capture) > 0.5, SeqCst);
        self.edits.forget();
    }

    pub fn setting_of(&self, pointer: ParamPtr) -> Option<Setting> {
        let is_it =
            |&setting: &Setting| with_param!(self.get(setting), it => it.as_ptr()) == pointer;
        Setting::ALL.iter().copied().find(is_it)
    }

    /// Sets a parameter's normalized value immediately.
    pub fn store(&self, setting: Setting, normalized: f32) {
        self.get(setting).store(normalized);
    }

    /// Sets a parameter's normalized value, unless the host is processing audio, in which case the
    /// host will send the edit with a block.
    pub fn edit(&self, setting: Setting, normalized: f32) {
        self.edits.expect(setting, normalized);
        self.make_overdue_edits();
    }

    pub fn make_overdue_edits(&self) {
        self.edits.take_overdue(|setting, normalized| self.store(setting, normalized));
    }
}

pub fn default(setting: Setting, role: Role) -> f32 {
    match (role, setting) {
        (Role::Instrument, Setting::Source) => Source::Tone.into(),
        (Role::Instrument, Setting::Gate) => 1.0,
        _ => setting.spec().default,
    }
}

impl Parameter {
    fn new(setting: Setting, default: f32) -> Self {
        let (spec, (min, max)) = (setting.spec(), setting.spec().limits());
        let read = move |text: &str| spec.read(text).map(|plain| spec.admit(plain));
        let float = |range| {
            let param =
                FloatParam::new(spec.name, default, range).with_string_to_value(Arc::new(read));
            Self::Float(param.with_value_to_string(Arc::new(|plain| spec.format(plain))))
        };
        match spec.scale {
            Scale::Smooth(..) => float(FloatRange::Linear { min, max }),
            Scale::Skewed(..) => float(FloatRange::Skewed { min, max, factor: SKEW }),
            Scale::Toggle => {
                let param = BoolParam::new(spec.name, default > 0.5).with_string_to_value(
                    Arc::new(move |text| read(text).map(|plain| plain > 0.5)),
                );
                Self::Bool(if setting == Setting::Bypass { param.make_bypass() } else { param })
            }
            Scale::Whole(..) | Scale::Choice(_) => {
                let range = IntRange::Linear { min: min as i32, max: max as i32 };
                let param = IntParam::new(spec.name, default as i32, range)
                    .with_string_to_value(Arc::new(move |text| {
                        read(text).map(|plain| plain as i32)
                    }))
                    .with_value_to_string(Arc::new(|plain| spec.format(plain as f32)));
                Self::Int(if setting == Setting::Latency { param.non_automatable() } else { param })
            }
        }
    }

    /// Sets the normalized value, which normally only the framework's wrappers can do.
    #[expect(unsafe_code, reason = "the framework's interface for its wrappers")]
    fn store(&self, normalized: f32) {
        // SAFETY: The parameter is borrowed, and all of its values are atomic.
        unsafe {
            with_param!(self, param => param.as_ptr())._internal_set_normalized_value(normalized)
        };
    }

    /// Sets the plain value directly, because converting it to a normalized value and back would round it.
    #[expect(unsafe_code, reason = "the framework's interface for its wrappers")]
    pub fn store_plain(&self, plain: f32) {
        match self {
            // SAFETY: All of the parameter's values are atomic.
            Self::Float(param) => drop(unsafe { param._internal_set_plain_value(plain) }),
            _ => self.store(self.normalize(plain)),
        }
    }

    /// Converts a plain value to a normalized one.
    pub fn normalize(&self, plain: f32) -> f32 {
        match self {
            Self::Float(param) => param.preview_normalized(plain),
            Self::Int(param) => param.preview_normalized(plain.round() as i32),
            Self::Bool(param) => param.preview_normalized(plain > 0.5),
        }
    }

    pub fn plain(&self, normalized: f32) -> f32 {
        match self {
            Self::Float(param) => param.preview_plain(normalized),
            Self::Int(param) => param.preview_plain(normalized) as f32,
            Self::Bool(param) => param.preview_plain(normalized).into(),
        }
    }
}
