//! The A/B comparison, which keeps a second sound at hand. The stored tone and the pedals belong to both.

use super::frozen::Held;
use crate::presets::Chosen;
use untangle_engine::Setting;

/// One of the two sounds.
#[derive(Clone)]
pub struct Side {
    pub settings: Vec<(Setting, f32)>,
    /// The preset that the settings came from.
    pub preset: Chosen,
    pub frozen: Held,
}

#[derive(Clone, Default)]
pub struct Comparison {
    pub is_on_b: bool,
    /// The side that is not heard. B starts as a copy of A, when it is first chosen.
    pub other: Option<Side>,
}
