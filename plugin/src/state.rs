//! Saves and restores the plugin's state in a host's project: the parameters, the stored tone, the
//! tuning, the pedals and the window size. `docs/formats.md` gives the format.

use crate::geometry::Geometry;
use crate::params::{Parameters, default};
use crate::product::Product;
use nice_plug::plugin::{ParamValue, PluginState};
use nice_plug::prelude::Params;
use std::collections::BTreeMap;
use untangle_engine::{Role, Scale, Setting};

const TONE: &str = "tone";
const TUNING: &str = "tuning";
const PEDALS: &str = "pedals";
const WINDOW: &str = "window";

/// A larger state is rejected. This is more than the longest tone needs.
const LONGEST_STATE_BYTES: usize = 1 << 29;

pub fn save_fields(params: &Parameters) -> BTreeMap<String, String> {
    let window = params.geometry.lock().to_string();
    let tuning = params.library.save_tuning().map(|text| (TUNING, text));
    let pedals = params.library.save_pedals().map(|text| (PEDALS, text));
    let fields =
        [(TONE, params.library.save()), (WINDOW, window)].into_iter().chain(tuning).chain(pedals);
    fields.map(|(name, text)| (name.to_owned(), text)).collect()
}

pub fn restore_fields(params: &Parameters, fields: &BTreeMap<String, String>) {
    params.library.restore(fields.get(TONE).map_or("", String::as_str));
    params.library.restore_tuning(fields.get(TUNING).map(String::as_str));
    params.library.restore_pedals(fields.get(PEDALS).map(String::as_str));
    if let Some(geometry) = fields.get(WINDOW).and_then(|text| Geometry::parse(text)) {
        *params.geometry.lock() = geometry;
    }
}

/// Loads a VST3 state from `read`, which fills a buffer and returns the number of bytes, or 0 at
/// the end. If the data is not a valid state, it returns false and changes nothing.
pub fn load(params: &Parameters, read: impl Fn(&mut [u8]) -> usize) -> bool {
    let (mut bytes, mut buffer) = (Vec::new(), vec![0; 1 << 16]);
    while let count @ 1.. = read(&mut buffer) {
        if bytes.len() > LONGEST_STATE_BYTES || bytes.try_reserve(count).is_err() {
            return false;
        }
        bytes.extend_from_slice(&buffer[..count]);
    }
    let Ok(state) = serde_json::from_slice::<PluginState>(&bytes) else { return false };
    for setting in params.product.settings() {
        crate::ffi::store_plain(params.get(setting), stored(&state, setting, params.role));
    }
    params.deserialize_fields(&state.fields);
    true
}

/// A setting's value in a state, brought into range, or its default.
fn stored(state: &PluginState, setting: Setting, role: Role) -> f32 {
    setting.spec().admit(match state.params.get(setting.spec().id) {
        Some(&ParamValue::F32(plain)) => plain,
        Some(&ParamValue::I32(plain)) => plain as f32,
        Some(&ParamValue::Bool(plain)) => plain.into(),
        _ => default(setting, role),
    })
}

/// Clamps every parameter in a state to its range, and fills in missing ones with their defaults.
/// The framework would accept any value, and would leave a missing parameter unchanged.
pub fn complete(state: &mut PluginState, product: Product) {
    let admitted = |setting: Setting| {
        let (spec, plain) = (setting.spec(), stored(state, setting, product.role()));
        let value = match spec.scale {
            Scale::Smooth(..) | Scale::Skewed(..) => ParamValue::F32(plain),
            Scale::Toggle => ParamValue::Bool(plain > 0.5),
            Scale::Whole(..) | Scale::Choice(_) => ParamValue::I32(plain as i32),
        };
        (spec.id.to_owned(), value)
    };
    state.params = product.settings().map(admitted).collect();
}
