//! The project: everything beside the parameters that is saved, and that Undo brings back.

mod comparison;
mod fields;
mod frozen;
pub mod geometry;
mod tone;
mod value;

pub use fields::{Fields, PEDALS};
pub use frozen::{FrozenSound, Held};
pub use tone::Stored;
pub use value::Project;
