//! Tunes a voice, and gives it its harmonies.

mod choir;
mod consonants;
mod ear;
mod editing;
mod findings;
mod humanize;
mod intervals;
mod melody;
mod singer;
mod treatment;

pub(super) use choir::Choir;
pub(super) use consonants::Consonant;
pub(super) use editing::SLIDE_SECONDS;
pub(super) use melody::{Lead, Melody};
