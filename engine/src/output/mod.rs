//! The last stage: levels the parts, pans them, adds them up, and mixes them with the dry sound.

pub mod leveller;
pub mod mixer;
pub mod pan;
