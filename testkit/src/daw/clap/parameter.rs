//! A CLAP plugin's parameters, as its host lists them.

use clack_extensions::params::ParamInfoFlags;
use clack_host::events::event_types::ParamValueEvent;
use clack_host::prelude::*;

/// A parameter as the plugin declares it.
#[derive(Clone, Debug)]
pub struct Parameter {
    /// The number that projects store.
    pub id: u32,
    /// The name that users see.
    pub name: String,
    /// Its group.
    pub module: String,
    /// Its highest value; the lowest is 0.
    pub top: f64,
    /// Its default.
    pub default: f64,
    /// What it can do.
    pub flags: ParamInfoFlags,
}

impl Parameter {
    pub(crate) fn event(&self, frame: usize, value: f64) -> ParamValueEvent {
        ParamValueEvent::new(frame as u32, ClapId::new(self.id), Pckn::match_all(), value)
    }
}
