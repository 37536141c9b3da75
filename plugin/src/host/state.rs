//! The plugin's state in a host's project: the parameters, the project's fields, and the window's size.
//! `docs/formats.md` gives the format.

use crate::params::{default, with_param};
use crate::product::Product;
use crate::project::geometry::Geometry;
use crate::project::{Fields, PEDALS};
use crate::session::Session;
use nice_plug::plugin::{ParamValue, PluginState};
use nice_plug::prelude::{Param, ParamPtr, Params};
use untangle_engine::{Polyphony, Role, Scale, Setting, Settings};
use untangle_files::{decode_pedals, upgrade_harmonies};

const WINDOW: &str = "window";

/// A larger state is rejected. This is more than the longest tone needs.
const LONGEST_STATE_BYTES: usize = 1 << 29;

// SAFETY: The pointers are into the session's parameters, which never move, and so they are valid for as long
// as `self` is.
unsafe impl Params for Session {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let entry = |setting: Setting| {
            let pointer = with_param!(self.params.get(setting), param => param.as_ptr());
            (setting.spec().id.to_owned(), pointer, format!("{:?}", setting.spec().group))
        };
        self.params.product.settings().map(entry).collect()
    }

    fn serialize_fields(&self) -> Fields {
        let mut fields = self.save();
        fields.insert(WINDOW.to_owned(), self.geometry.lock().to_string());
        fields
    }

    fn deserialize_fields(&self, fields: &Fields) {
        self.restore(fields);
        if let Some(geometry) = fields.get(WINDOW).and_then(|text| Geometry::parse(text)) {
            *self.geometry.lock() = geometry;
        }
    }
}

/// Loads a VST3 state from `read`, which fills a buffer and returns the number of bytes, or 0 at
/// the end. If the data is not a valid state, it returns false and changes nothing.
pub fn load(session: &Session, read: impl Fn(&mut [u8]) -> usize) -> bool {
    let (mut bytes, mut buffer) = (Vec::new(), vec![0; 1 << 16]);
    while let count @ 1.. = read(&mut buffer) {
        if bytes.len() > LONGEST_STATE_BYTES || bytes.try_reserve(count).is_err() {
            return false;
        }
        bytes.extend_from_slice(&buffer[..count]);
    }
    let Ok(state) = serde_json::from_slice::<PluginState>(&bytes) else { return false };
    let (params, settings) = (&session.params, settings(&state, session.params.role));
    for setting in params.product.settings() {
        params.get(setting).store_plain(settings.get(setting));
    }
    session.deserialize_fields(&state.fields);
    true
}

/// The settings with which a state sounds as it did when it was saved.
fn settings(state: &PluginState, role: Role) -> Settings {
    let mut settings = Settings::of(|setting| stored(state, setting, role));
    // From Scale came with the new meanings of the harmonies' settings.
    if !state.params.contains_key(Setting::FromScale.spec().id) {
        let pedals =
            state.fields.get(PEDALS).and_then(|text| decode_pedals(text).ok()).unwrap_or_default();
        for (setting, plain) in
            upgrade_harmonies(&settings, |it| pedals.iter().any(|pedal| pedal.0 == it))
        {
            settings.set(setting, plain);
        }
    }
    settings
}

/// A setting's value in a state, brought into range, or its default.
fn stored(state: &PluginState, setting: Setting, role: Role) -> f32 {
    setting.spec().admit(match state.params.get(setting.spec().id) {
        Some(&ParamValue::F32(plain)) => plain,
        Some(&ParamValue::I32(plain)) => plain as f32,
        Some(&ParamValue::Bool(plain)) => plain.into(),
        // A project from before there was Polyphony keeps the sound that it had.
        _ if setting == Setting::Polyphony => Polyphony::Off.into(),
        _ => default(setting, role),
    })
}

/// Clamps every parameter in a state to its range, and fills in missing ones with their defaults.
/// The framework would accept any value, and would leave a missing parameter unchanged.
pub fn complete(state: &mut PluginState, product: Product) {
    let settings = settings(state, product.role());
    let admitted = |setting: Setting| {
        let (spec, plain) = (setting.spec(), settings.get(setting));
        let value = match spec.scale {
            Scale::Smooth(..) | Scale::Skewed(..) => ParamValue::F32(plain),
            Scale::Toggle => ParamValue::Bool(plain > 0.5),
            Scale::Whole(..) | Scale::Choice(_) => ParamValue::I32(plain as i32),
        };
        (spec.id.to_owned(), value)
    };
    state.params = product.settings().map(admitted).collect();
}
