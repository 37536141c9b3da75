//! What follows from several settings together.

use super::choices::{FreezeMode, HarmonyMode, KeyScale, LfoTarget, MidiMode, Polyphony};
use super::table::{Harmony, Setting, Settings};

impl Harmony {
    /// The semitones that Octave and Detune add.
    pub fn offset(&self) -> f64 {
        12.0 * f64::from(self.octave) + self.detune / 100.0
    }
}

impl Settings {
    /// The settings with which a sound's pitch is tracked, and the note finder rests.
    pub fn for_pitch_alone() -> Self {
        Self::from_iter([(Setting::Polyphony, Polyphony::Off.into())])
    }

    /// The gains of the lead and of each harmony, after Mute, Solo and Harmony Mode.
    pub fn levels(&self) -> [f64; 4] {
        if self.has_backing_keys() {
            return [self.lead_level.fraction(), 0.0, 0.0, 0.0];
        }
        let has_solo = self.harmonies.iter().any(|harmony| harmony.solo);
        let level =
            |it: &Harmony| if it.mute || it.solo != has_solo { 0.0 } else { it.level.fraction() };
        let [first, second, third] = &self.harmonies;
        let lead = if has_solo { 0.0 } else { self.lead_level.fraction() };
        [lead, level(first), level(second), level(third)]
    }

    /// Whether any harmony's level is above 0.
    pub fn has_harmony(&self) -> bool {
        self.harmonies.iter().any(|harmony| harmony.level.fraction() > 0.0)
    }

    /// Whether the LFO is moving a setting.
    pub fn has_lfo(&self) -> bool {
        self.lfo_target != LfoTarget::Off && self.lfo_depth.fraction() > 0.0
    }

    /// Whether each held key adds a backing voice to the lead.
    pub(crate) fn has_backing_keys(&self) -> bool {
        self.harmony_mode == HarmonyMode::Keys
    }

    /// Whether the output pitch depends on the input's pitch from moment to moment, instead of
    /// being a fixed ratio of it.
    pub(crate) fn follows_melody(&self) -> bool {
        self.has_harmony() || self.correction.fraction() > 0.0 || self.wander.fraction() > 0.0
    }

    /// Whether the instantaneous period must be measured. It is needed to hit an absolute pitch,
    /// and for the PSOLA grains that control the formants.
    pub(crate) fn needs_moments(&self) -> bool {
        let moves_formants = self.formant.fraction() > 0.0
            || self.formant_shift.0 != 0.0
            || self.lfo_target == LfoTarget::FormantShift;
        let tunes_keys = self.midi_mode == MidiMode::Retune || self.has_backing_keys();
        moves_formants || self.follows_melody() || tunes_keys
    }

    /// The MIDI Mode in effect. It is Off while the held keys choose the scale.
    pub(crate) fn key_mode(&self) -> MidiMode {
        if self.scale == KeyScale::Keys { MidiMode::Off } else { self.midi_mode }
    }

    /// Whether the keys set the pitch of voices.
    pub(crate) fn keys_play(&self) -> bool {
        self.has_backing_keys() || self.key_mode() != MidiMode::Off
    }

    /// The most keys that have a voice at once.
    pub(crate) fn most_keys(&self) -> usize {
        if self.keys_play() { self.voices.into() } else { self.gate.into() }
    }

    /// Whether a frozen sound silences the live one.
    pub(crate) fn freeze_replaces(&self) -> bool {
        self.freeze_mode == FreezeMode::Replace
    }

    /// The switches of the Custom scale, from C.
    pub(crate) fn custom_notes(&self) -> [bool; 12] {
        [
            self.note_c,
            self.note_c_sharp,
            self.note_d,
            self.note_d_sharp,
            self.note_e,
            self.note_f,
            self.note_f_sharp,
            self.note_g,
            self.note_g_sharp,
            self.note_a,
            self.note_a_sharp,
            self.note_b,
        ]
    }
}
