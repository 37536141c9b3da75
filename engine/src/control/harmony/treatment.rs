//! Decides by which method a voice is shifted, from Polyphony and the texture of its sound.

use crate::control::path::Path;
use crate::settings::Polyphony;
use crate::tape::{ATTACK_TICKS, Tape, Texture};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Treatment {
    /// Whether there is no single pitch to tune or to harmonise.
    pub is_chord: bool,
    /// Whether each partial should be shifted by itself.
    pub is_polyphonic: bool,
    /// Whether several notes are shifted that way, so that each can have its own interval.
    pub has_notes: bool,
}

impl Treatment {
    pub fn update(&mut self, tape: &Tape, path: &Path, polyphony: Polyphony) {
        if polyphony == Polyphony::Off {
            return *self = Self::default();
        }
        let texture = path.judged_mark(tape).texture;
        // The cylinder cannot take over in phase, so it waits for a moment at which phase does not matter.
        // A frozen sound would never come to one.
        let is_at_break = || {
            let is_attack =
                |onset| ((path.shape.frame - onset) as f64) < tape.tick.times(ATTACK_TICKS);
            path.shape_speed == 0.0
                || !path.mark(tape).is_pitched()
                || path.note(tape, 0.0).onset.is_some_and(is_attack)
        };
        // FM and a manual period are the cylinder's, so Auto leaves it to play them.
        let needs_cylinder = path.rules.fm_depth > 0.0 || path.rules.fixed_period.is_some();
        let is_wanted = texture != Texture::Line || self.is_polyphonic && !is_at_break();
        self.is_polyphonic = polyphony == Polyphony::On || is_wanted && !needs_cylinder;
        self.is_chord = texture == Texture::Chord && self.is_polyphonic;
        self.has_notes = texture != Texture::Line && self.is_polyphonic;
    }
}
