//! What follows from several settings together.

use super::choices::{FreezeMode, HarmonyMode, Interval, KeyScale, LfoTarget, MidiMode, Source};
use super::table::Settings;
use super::value::Millis;
use untangle_core::Semitones;

/// The settings of one harmony.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Harmony {
    pub steps: i8,
    /// Whether the steps are semitones, whatever the scale.
    pub is_fixed: bool,
    /// The semitones that Octave and Detune add.
    pub offset: f64,
    pub pan: f64,
    pub delay: Millis,
    pub formant: Semitones,
}

impl Settings {
    /// The settings of a harmony, which is counted from 0.
    pub fn harmony(&self, index: usize) -> Harmony {
        let steps = [self.harmony_1_steps, self.harmony_2_steps, self.harmony_3_steps];
        let intervals = [self.harmony_1_interval, self.harmony_2_interval, self.harmony_3_interval];
        let octaves = [self.harmony_1_octave, self.harmony_2_octave, self.harmony_3_octave];
        let cents = [self.harmony_1_detune, self.harmony_2_detune, self.harmony_3_detune];
        Harmony {
            steps: steps[index],
            is_fixed: intervals[index] == Interval::Fixed,
            offset: 12.0 * f64::from(octaves[index]) + cents[index] / 100.0,
            pan: [self.harmony_1_pan, self.harmony_2_pan, self.harmony_3_pan][index],
            delay: [self.harmony_1_delay, self.harmony_2_delay, self.harmony_3_delay][index],
            formant: [self.harmony_1_formant, self.harmony_2_formant, self.harmony_3_formant]
                [index],
        }
    }

    /// The gains of the lead and of each harmony, after Mute, Solo and Harmony Mode.
    pub fn levels(&self) -> [f64; 4] {
        if self.has_backing_keys() {
            return [self.lead_level.fraction(), 0.0, 0.0, 0.0];
        }
        let parts = [
            (self.lead_level, false, false),
            (self.harmony_1_level, self.harmony_1_mute, self.harmony_1_solo),
            (self.harmony_2_level, self.harmony_2_mute, self.harmony_2_solo),
            (self.harmony_3_level, self.harmony_3_mute, self.harmony_3_solo),
        ];
        let has_solo = parts.iter().any(|part| part.2);
        parts.map(
            |(level, is_muted, is_solo)| {
                if is_muted || is_solo != has_solo { 0.0 } else { level.fraction() }
            },
        )
    }

    /// Whether each held key adds a backing voice to the lead.
    pub fn has_backing_keys(&self) -> bool {
        self.harmony_mode == HarmonyMode::Keys
    }

    /// Whether the output pitch depends on the input's pitch from moment to moment, instead of
    /// being a fixed ratio of it.
    pub fn follows_melody(&self) -> bool {
        let harmonies = [self.harmony_1_level, self.harmony_2_level, self.harmony_3_level];
        harmonies.iter().chain([&self.correction, &self.wander]).any(|it| it.fraction() > 0.0)
    }

    /// Whether the instantaneous period must be measured. It is needed to hit an absolute pitch,
    /// and for the PSOLA grains that control the formants.
    pub fn needs_moments(&self) -> bool {
        let moves_formants = self.formant.fraction() > 0.0
            || self.formant_shift.0 != 0.0
            || self.lfo_target == LfoTarget::FormantShift;
        let tunes_keys = self.midi_mode == MidiMode::Retune || self.has_backing_keys();
        moves_formants || self.follows_melody() || tunes_keys
    }

    /// The MIDI Mode in effect. It is Off while the held keys choose the scale.
    pub fn key_mode(&self) -> MidiMode {
        if self.scale == KeyScale::Keys { MidiMode::Off } else { self.midi_mode }
    }

    /// Whether the keys set the pitch of voices.
    pub fn keys_play(&self) -> bool {
        self.has_backing_keys() || self.key_mode() != MidiMode::Off
    }

    /// Whether a frozen sound has voices of its own, so that it can sound beside the live one.
    pub fn freezes_in_layers(&self) -> bool {
        self.source == Source::Live
            && (self.freeze_mode == FreezeMode::Layer || self.freeze_fade.0 > 0.0)
    }

    /// Whether Freeze is on, and stops the live voices themselves.
    pub fn freezes_in_place(&self) -> bool {
        self.freeze && !self.freezes_in_layers()
    }

    /// The switches of the Custom scale, from C.
    pub fn custom_notes(&self) -> [bool; 12] {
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
