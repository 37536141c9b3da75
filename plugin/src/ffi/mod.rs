//! The CLAP and VST3 entry points, and the only code that calls a host directly.
//!
//! Each format gives the host a thin wrapper around the object of the framework, nice-plug. The
//! wrapper forwards the calls that the framework handles well, and implements the rest itself.
//! `docs/architecture.md` lists which, and why.
//!
//! # Safety
//!
//! One contract covers the calls in this module. A host passes pointers that are null or valid for
//! the call, keeps the objects that it has lent alive while we hold a reference to them, and calls
//! each function on a thread that the format allows. A `SAFETY` comment says what more a block
//! relies on.

#![expect(unsafe_code, reason = "plugin formats are C interfaces")]

mod buses;
mod clap;
mod clap_buses;
mod component;
mod edits;
mod factory;
mod host;
mod lanes;
mod note_events;
mod outbox;
mod run_loop;
mod system;
mod view;
mod vst3_buses;

pub use edits::Edits;
pub use host::Vst3Host;
pub use outbox::Outbox;
pub use system::stay_loaded;

use crate::params::{Parameter, with_param};
use nice_plug::params::InternalParamMut;
use nice_plug::prelude::{Param, ParamPtr};

/// Sets a parameter's normalized value, which normally only the framework's wrappers can do.
pub fn store(parameter: &Parameter, normalized: f32) {
    // SAFETY: The parameter is borrowed, and all of its values are atomic.
    unsafe {
        with_param!(parameter, param => param.as_ptr())._internal_set_normalized_value(normalized)
    };
}

/// Sets a parameter's plain value directly, because converting it to a normalized value and back
/// would round it.
pub fn store_plain(parameter: &Parameter, plain: f32) {
    match with_param!(parameter, param => param.as_ptr()) {
        // SAFETY: As in `store`.
        ParamPtr::FloatParam(param) => drop(unsafe { (*param)._internal_set_plain_value(plain) }),
        _ => store(parameter, parameter.normalize(plain)),
    }
}
