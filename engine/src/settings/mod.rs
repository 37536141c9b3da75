//! The settings: their table, their ranges and choices, and how they are written as text.

mod choices;
mod derived;
mod needs;
mod number;
mod rows;
mod spec;
mod table;
mod text;
mod value;

pub use choices::*;
pub use derived::USUAL_BACKING_PERCENT;
pub use needs::{Scene, Venue};
pub use spec::{Group, Scale, Spec, Unit};
pub(crate) use table::{Harmony, LONGEST_DELAY_MILLIS, MOST_VOICES};
pub use table::{HarmonySettings, Setting, Settings};
pub use text::{key_name, note_name};
pub(crate) use value::Millis;
