//! The A/B comparison, which keeps a second sound at hand. The stored tone and the pedals belong to both.

use super::Contents;
use super::presets::{Chosen, in_presets};
use untangle_engine::Setting;

/// A sound's settings, and the preset that they came from.
type Side = (Vec<(Setting, f32)>, Chosen);

#[derive(Clone, Default)]
pub struct Comparison {
    pub is_on_b: bool,
    /// The side that is not heard. B starts as a copy of A, when it is first chosen.
    other: Option<Side>,
}

impl Contents {
    /// Changes to the other side, as a step that can be undone. `value` gives each setting now.
    pub fn change_sides(&mut self, value: impl Fn(Setting) -> f32) {
        self.remember(Vec::new());
        let heard = self.heard(value);
        self.comparison.is_on_b ^= true;
        if let Some((settings, preset)) = self.comparison.other.replace(heard) {
            // The pedals stay, so they still go with the next preset if the last one brought them.
            let pedals = std::mem::take(&mut self.preset.pedals);
            (self.suggested, self.preset) = (settings, Chosen { pedals, ..preset });
        }
    }

    /// Makes the other side a copy of the one that is heard.
    pub fn copy_to_other_side(&mut self, value: impl Fn(Setting) -> f32) {
        self.remember(Vec::new());
        self.comparison.other = Some(self.heard(value));
    }

    fn heard(&self, value: impl Fn(Setting) -> f32) -> Side {
        (in_presets().map(|it| (it, value(it))).collect(), self.preset.clone())
    }
}
