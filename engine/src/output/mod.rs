//! The last stage. It corrects the level of the parts (each voice's lead and harmonies), pans them,
//! adds them up, and mixes them with the dry sound.

pub mod buses;
pub mod leveller;
pub mod mixer;
mod offset;
pub mod pan;
