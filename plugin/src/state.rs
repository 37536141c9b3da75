//! What a project stores. `docs/formats.md` gives the format.

use crate::editor::Geometry;
use crate::params::{Parameters, default};
use nice_plug::plugin::{ParamValue, PluginState};
use std::collections::BTreeMap;
use untangle_engine::{Role, Scale, Setting};

const TONE: &str = "tone";
const WINDOW: &str = "window";

pub fn save_fields(params: &Parameters) -> BTreeMap<String, String> {
    let window = params.geometry.lock().to_string();
    BTreeMap::from([(TONE.to_owned(), params.library.save()), (WINDOW.to_owned(), window)])
}

pub fn restore_fields(params: &Parameters, fields: &BTreeMap<String, String>) {
    params.library.restore(fields.get(TONE).map_or("", String::as_str));
    if let Some(geometry) = fields.get(WINDOW).and_then(|text| Geometry::parse(text)) {
        *params.geometry.lock() = geometry;
    }
}

/// Gives every parameter of a state a value in range. The framework would take any value, and
/// leave a missing one as it was.
pub fn complete(state: &mut PluginState, role: Role) {
    let admitted = |&setting: &Setting| {
        let spec = setting.spec();
        let plain = spec.admit(match state.params.get(spec.id) {
            Some(&ParamValue::F32(plain)) => plain,
            Some(&ParamValue::I32(plain)) => plain as f32,
            Some(&ParamValue::Bool(plain)) => plain.into(),
            _ => default(setting, role),
        });
        let value = match spec.scale {
            Scale::Smooth(..) | Scale::Skewed(..) => ParamValue::F32(plain),
            Scale::Toggle => ParamValue::Bool(plain > 0.5),
            Scale::Whole(..) | Scale::Choice(_) => ParamValue::I32(plain as i32),
        };
        (spec.id.to_owned(), value)
    };
    state.params = Setting::ALL.iter().map(admitted).collect();
}
