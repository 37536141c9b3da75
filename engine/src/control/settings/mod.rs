//! The settings: their table, their ranges and choices, and how they are written as text.

mod choices;
mod derived;
mod detection;
mod needs;
mod number;
mod spec;
mod table;
mod text;
mod value;

pub use choices::*;
pub(crate) use derived::Harmony;
pub use spec::{Group, Scale, Spec, Unit};
pub use table::Setting;
pub(crate) use table::{LONGEST_DELAY_MILLIS, MOST_VOICES, Settings};
pub use text::note_name;
pub(crate) use value::Millis;
