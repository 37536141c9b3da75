//! What follows from several settings together.

use super::choices::*;
use super::table::{Harmony, Setting, Settings};

/// The level of each key's voice while no harmony's Level has been raised. Three together are a little below the lead.
pub const USUAL_BACKING_PERCENT: f32 = 50.0;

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

    /// The gains of the lead and of each harmony in the mix, after Mute and before Solo.
    pub fn levels(&self) -> [f64; 4] {
        let level = |harmony: &Harmony| match harmony.mute {
            true => 0.0,
            false if self.has_backing_keys() && !self.has_harmony() => {
                f64::from(USUAL_BACKING_PERCENT) / 100.0
            }
            false => harmony.level.fraction(),
        };
        let [first, second, third] = &self.harmonies;
        [self.lead_level.fraction(), level(first), level(second), level(third)]
    }

    /// Whether Solo lets the lead be heard, and each harmony.
    pub fn soloed(&self) -> [bool; 4] {
        let [first, second, third] = self.harmonies.map(|harmony| harmony.solo);
        if first || second || third { [false, first, second, third] } else { [true; 4] }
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
        let is_tuned = self.correction.fraction() > 0.0 || self.changes_key();
        self.has_harmony() || is_tuned || self.wander.fraction() > 0.0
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

    /// Whether the input is moved from its own key to Key and Scale.
    pub fn changes_key(&self) -> bool {
        self.from_scale != FromScale::Off
    }

    /// From 0 to 1: how far a harmony is tuned.
    pub(crate) fn harmony_correction(&self) -> f64 {
        self.correction.fraction().max(self.harmony_tuning.fraction())
    }

    /// Whether the keys have no other job than to give the melody, if they are asked to.
    pub(crate) fn has_free_keys(&self) -> bool {
        !self.has_backing_keys()
            && self.scale != KeyScale::Keys
            && self.chords_from != ChordsFrom::Keys
    }

    /// Whether a held key is the note that Correction aims at.
    pub(crate) fn keys_give_melody(&self) -> bool {
        self.melody_from == MelodyFrom::Keys && self.has_free_keys()
    }

    /// Whether the keys give the chords or the melody, and so start no voices.
    pub(crate) fn keys_guide(&self) -> bool {
        self.chords_from == ChordsFrom::Keys && !self.has_backing_keys() || self.keys_give_melody()
    }

    /// The MIDI Mode in effect. It is Off while the held keys choose the scale, the chords or the melody.
    pub(crate) fn key_mode(&self) -> MidiMode {
        if self.scale == KeyScale::Keys || self.keys_guide() {
            MidiMode::Off
        } else {
            self.midi_mode
        }
    }

    /// Whether only held keys sound.
    pub(crate) fn is_gated(&self) -> bool {
        self.gate && !self.keys_guide()
    }

    /// Whether the keys set the pitch of voices.
    pub(crate) fn keys_play(&self) -> bool {
        self.has_backing_keys() || self.key_mode() != MidiMode::Off
    }

    /// The most keys that have a voice at once.
    pub(crate) fn most_keys(&self) -> usize {
        if self.keys_play() { self.voices.into() } else { self.is_gated().into() }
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
