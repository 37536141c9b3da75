//! Exposes the engine's settings as host parameters, and holds the other state that the audio
//! thread, the editor and the worker share.
//!
//! A plain value is in the setting's own unit, and a normalized one runs from 0 to 1.

use crate::ffi::Edits;
use crate::geometry::Geometry;
use crate::library::Library;
use crate::product::Product;
use crate::running::EngineSlot;
use crate::state;
use nice_plug::prelude::*;
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};
use untangle_engine::{Role, Scale, Setting, Source};

/// A skewed parameter's value rises as the cube of its normalized value. Changing this would alter
/// the automation in saved projects.
const SKEW: f32 = 1.0 / 3.0;

/// The longest that saving waits for the engine to hand over a capture that has just ended.
const LONGEST_WAIT_FOR_TAKE: Duration = Duration::from_secs(2);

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
    pub library: Arc<Library>,
    pub engine: EngineSlot,
    /// Written by the editor, and by the host when it loads a project.
    pub geometry: Mutex<Geometry>,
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
        let (library, engine, geometry, capture_left_on) = Default::default();
        Self { product, role, all, edits: Edits::new(), library, engine, geometry, capture_left_on }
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

    pub fn setting_of(&self, pointer: ParamPtr) -> Option<Setting> {
        let is_it =
            |&setting: &Setting| with_param!(self.get(setting), it => it.as_ptr()) == pointer;
        Setting::ALL.iter().copied().find(is_it)
    }

    /// Sets a parameter's normalized value immediately.
    pub fn store(&self, setting: Setting, normalized: f32) {
        crate::ffi::store(self.get(setting), normalized);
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

    /// If Capture has just been turned off, waits until the recording has reached the library.
    /// Either the host keeps processing and the engine ends it, or the host soon counts as stalled
    /// and it is ended here.
    fn await_take(&self) {
        let began = Instant::now();
        let is_ending =
            || self.edits.awaits(Setting::Capture) || self.value(Setting::Capture) < 0.5;
        while self.engine.holds_take() && is_ending() && began.elapsed() < LONGEST_WAIT_FOR_TAKE {
            self.make_overdue_edits();
            self.engine.end_stranded_take(self);
            std::thread::sleep(Duration::from_millis(1));
        }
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

#[expect(unsafe_code, reason = "the derive macro needs a field for each parameter")]
// SAFETY: The pointers are into `all`, which is never changed after `new`, and so they are valid
// for as long as `self` is.
unsafe impl Params for Parameters {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry = |setting: Setting| {
            let pointer = with_param!(self.get(setting), param => param.as_ptr());
            (setting.spec().id.to_owned(), pointer, format!("{:?}", setting.spec().group))
        };
        self.product.settings().map(entry).collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        self.await_take();
        state::save_fields(self)
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        self.capture_left_on.store(self.value(Setting::Capture) > 0.5, SeqCst);
        self.edits.forget();
        state::restore_fields(self, fields);
    }
}
