//! The project as one value. Its sounds are shared, so a copy is cheap.

use super::comparison::{Comparison, Side};
use super::frozen::{FrozenSound, Held};
use super::tone::Stored;
use crate::presets::{Chosen, in_presets};
use crate::song::Song;
use std::collections::BTreeMap;
use std::sync::Arc;
use untangle_engine::{Controllers, Edits, Pedal, Setting};
use untangle_files::{Mapping, Scala};

#[derive(Clone, Default)]
pub struct Project {
    /// `None` stands for the built-in tone, which is made only when first needed.
    pub tone: Option<Arc<Stored>>,
    pub tuning: Option<Arc<Scala>>,
    pub pedals: Vec<Mapping>,
    /// The live sound that Freeze is holding.
    pub frozen: Option<Arc<FrozenSound>>,
    pub edits: Arc<Edits>,
    pub song: Arc<Song>,
    pub controllers: Controllers,
    pub preset: Chosen,
    pub comparison: Comparison,
    /// The stored fields that could not be read, by name.
    pub(super) unreadable: BTreeMap<&'static str, Arc<Unreadable>>,
}

/// A stored field that is saved again unchanged, until the user replaces what stands in for it.
pub(super) struct Unreadable {
    pub text: String,
    /// The text of the part that stands in for it.
    pub stand_in: Option<String>,
}

impl Project {
    pub fn tone(&self) -> Arc<Stored> {
        self.tone.clone().unwrap_or_else(Stored::built_in)
    }

    pub fn set_tone(&mut self, tone: Arc<Stored>) {
        self.tone = Some(tone).filter(|tone| !tone.is_built_in());
    }

    pub fn held(&self) -> Held {
        Held { sound: self.frozen.clone(), tone_place: self.controllers.tone_place }
    }

    pub fn pedal(&self, setting: Setting) -> Option<Pedal> {
        self.pedals.iter().find(|mapping| mapping.0 == setting).map(|mapping| mapping.1)
    }

    /// Gives `setting` a pedal, or takes its pedal away.
    pub fn map(&mut self, setting: Setting, pedal: Option<Pedal>) {
        match (self.pedals.iter().position(|mapping| mapping.0 == setting), pedal) {
            (Some(index), Some(pedal)) => self.pedals[index].1 = pedal,
            (Some(index), None) => _ = self.pedals.remove(index),
            (None, pedal) => self.pedals.extend(pedal.map(|pedal| (setting, pedal))),
        }
    }

    /// Takes on a preset's pedals in place of the last preset's. Those that the user has mapped stay,
    /// unless the preset needs their setting or their controller.
    pub fn take_presets_pedals(&mut self, new: &[Mapping]) {
        let clashes = |own: &Mapping| {
            new.iter().any(|it| it.0 == own.0 || it.1.controller == own.1.controller)
        };
        self.pedals.retain(|own| !self.preset.pedals.contains(own) && !clashes(own));
        self.pedals.extend(new);
    }

    /// The value at which a knob or a latching switch has left `setting`.
    pub fn left_by_pedal(&self, setting: Setting) -> Option<f32> {
        let stays = self.pedal(setting).is_some_and(|pedal| !pedal.is_momentary(setting));
        self.controllers.pedalled[setting as usize].filter(|_| stays)
    }

    /// What the controllers have set, without what holds only while a foot is down.
    pub fn lasting_controllers(&self) -> Controllers {
        let pedalled = std::array::from_fn(|index| self.left_by_pedal(Setting::ALL[index]));
        Controllers { pedalled, ..self.controllers }
    }

    /// Changes to the other side of the comparison, and returns its settings and its frozen sound. `value`
    /// gives each parameter now. The first time, the other side is a copy, and nothing needs to change.
    pub fn change_sides(&mut self, value: impl Fn(Setting) -> f32) -> Option<Side> {
        self.comparison.is_on_b ^= true;
        let other = self.comparison.other.replace(self.heard(value))?;
        // The pedals stay, so they still go with the next preset if the last one brought them.
        self.preset =
            Chosen { pedals: std::mem::take(&mut self.preset.pedals), ..other.preset.clone() };
        Some(other)
    }

    /// Makes the other side a copy of the one that is heard.
    pub fn copy_to_other_side(&mut self, value: impl Fn(Setting) -> f32) {
        self.comparison.other = Some(self.heard(value));
    }

    fn heard(&self, value: impl Fn(Setting) -> f32) -> Side {
        let value = |setting| self.left_by_pedal(setting).unwrap_or_else(|| value(setting));
        Side {
            settings: in_presets().map(|setting| (setting, value(setting))).collect(),
            preset: self.preset.clone(),
            frozen: if value(Setting::Freeze) > 0.5 { self.held() } else { Held::default() },
        }
    }
}
