//! Decides whether a setting acts, from the needs that the table lists for it. The editor dims a setting
//! that does not, and the command warns of it.

use super::choices::*;
use super::spec::Need;
use super::table::{Setting, Settings};

/// What the engine is used as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Venue {
    /// A plugin with an audio input.
    Effect,
    /// A plugin without one.
    Sampler,
    /// The shift of a file.
    File,
    /// A stored tone that plays a MIDI file.
    Song,
}

/// Everything that decides whether a setting acts.
#[derive(Clone, Copy, Debug)]
pub struct Scene {
    /// What the engine is used as.
    pub venue: Venue,
    /// The value of every setting.
    pub settings: Settings,
    /// Whether the stored tone has a pitch.
    pub tone_has_root: bool,
    /// Whether a Scala file is loaded, with no keyboard mapping to fix its first note.
    pub tuning_has_tonic: bool,
}

impl Venue {
    /// Whether `setting` can act here at all.
    pub fn has(self, setting: Setting) -> bool {
        setting.spec().needs.iter().all(|&need| self.lack(need).is_none())
    }

    fn lack(self, need: Need) -> Option<&'static str> {
        match (need, self) {
            (Need::Plugin, Self::File | Self::Song) => Some("It acts in the plugins."),
            (Need::Player, Self::File) => Some("It acts on a sound that is played."),
            (Need::Track | Need::Input, Self::Song) => Some("A song has no input."),
            (Need::Input, Self::Sampler) => Some("The Sampler has no input."),
            _ => None,
        }
    }
}

impl Scene {
    /// Why `setting` does nothing, or how to make it act. It is `None` if the setting acts.
    pub fn why_idle(&self, setting: Setting) -> Option<&'static str> {
        let lack = |&need| self.venue.lack(need).or_else(|| self.lack(need, setting));
        setting.spec().needs.iter().find_map(lack)
    }

    /// Whether the keys set the pitch of voices.
    pub fn keys_play(&self) -> bool {
        self.venue != Venue::File && self.settings.keys_play()
    }

    /// Whether each key adds its distance from Root.
    pub fn keys_transpose(&self) -> bool {
        let settings = &self.settings;
        self.keys_play()
            && !settings.has_backing_keys()
            && settings.key_mode() == MidiMode::Transpose
    }

    /// Whether a voice sounds that no key plays.
    pub fn has_lead(&self) -> bool {
        !self.settings.gate || !self.keys_play() || self.settings.has_backing_keys()
    }

    fn lack(&self, need: Need, setting: Setting) -> Option<&'static str> {
        let settings = &self.settings;
        let (is_live, is_backing) = (settings.source == Source::Live, settings.has_backing_keys());
        let harmony = &settings.harmonies[setting.harmony().unwrap_or(0)];
        let has_solo = settings.harmonies.iter().any(|it| it.solo);
        let has_tonic = match settings.scale {
            _ if settings.changes_key() => true,
            KeyScale::Chromatic | KeyScale::Custom | KeyScale::Keys => false,
            KeyScale::ScalaFile => self.tuning_has_tonic,
            _ => true,
        };
        let slows_at_turns = !is_live && settings.loop_mode == LoopMode::Sine;
        Some(match need {
            Need::LiveSound if !is_live => "It acts on live sound.",
            Need::StoredTone if is_live => "It acts on the stored tone.",
            Need::Looping if settings.loop_mode == LoopMode::Off => "Loop is off.",
            Need::Unfrozen if settings.freeze && (!is_live || settings.freeze_replaces()) => {
                "Freeze is holding the sound."
            }
            Need::Slowness
                if !settings.freeze && settings.speed.abs() >= 1.0 && !slows_at_turns =>
            {
                "It acts on a sound that is frozen or slowed."
            }
            Need::Lag if !is_live || settings.speed == 1.0 && !settings.freeze => {
                "It acts on a live sound that is frozen or slowed."
            }
            Need::OtherTiming
                if is_live && settings.speed == 1.0 && settings.lfo_target != LfoTarget::Speed =>
            {
                "It acts on a sound that is slowed, reversed or stored."
            }
            Need::KeysPlay if !self.keys_play() => "The keys are not playing voices.",
            Need::KeysHeard if !self.keys_play() && !settings.is_gated() => {
                "The keys are not playing voices."
            }
            Need::Transposing if !self.keys_transpose() => "It acts while the keys transpose.",
            Need::NoAutoRoot if !is_live && settings.auto_root && self.tone_has_root => {
                "Auto Root is using the tone's own pitch."
            }
            Need::NoBackingKeys if is_backing => "The keyboard is playing the harmonies.",
            Need::NoGuidingKeys if settings.keys_guide() => {
                "The keyboard is giving the chords or the melody."
            }
            Need::FreeKeys if !settings.has_free_keys() => {
                "The keyboard is giving the scale, the chords or the harmonies."
            }
            Need::OtherKey
                if settings.key == settings.from_key
                    && (settings.scale == KeyScale::Chromatic
                        || settings.scale as u8 == settings.from_scale as u8)
                    && settings.changes_key() =>
            {
                "Choose another Key or Scale to change to."
            }
            Need::KeyChange if !settings.changes_key() => "Choose From Scale first.",
            Need::LowSustain if settings.sustain.fraction() == 1.0 => "Lower Sustain first.",
            Need::Tonic if settings.scale == KeyScale::ScalaFile && !has_tonic => {
                "Only a Scala file with no keyboard mapping has a key to choose."
            }
            Need::Tonic if !has_tonic => "This scale has no key. Choose one such as Major.",
            Need::CustomScale if settings.scale != KeyScale::Custom => {
                "It belongs to the Custom scale."
            }
            Need::Correcting if settings.harmony_correction() == 0.0 => "Raise Correction first.",
            Need::Lead if !self.has_lead() => "With Gate on, only keys sound.",
            Need::Uncorrected if settings.correction.fraction() == 1.0 => {
                "Correction already tunes the harmonies fully."
            }
            Need::Lead if has_solo => "A harmony is soloed.",
            Need::SecondVoice if !settings.has_harmony() && !self.keys_play() => {
                "It acts on harmonies and keys."
            }
            Need::Harmonies if !settings.has_harmony() && !is_backing => {
                "Raise a harmony's level first."
            }
            Need::Intervals if is_backing => {
                "The harmonies are played from the keyboard, so it rests."
            }
            Need::Level
                if harmony.level.fraction() == 0.0 && (settings.has_harmony() || !is_backing) =>
            {
                "Raise this harmony's level first."
            }
            Need::Unmuted if harmony.mute => "This harmony is muted.",
            Need::NoOtherSolo if has_solo && !harmony.solo => "Another harmony is soloed.",
            Need::Cylinder if settings.polyphony == Polyphony::On => {
                "It acts on one note at a time. Set Polyphony to Off or Auto."
            }
            Need::Tracking if settings.period == PeriodMode::Manual => {
                "Period is Manual, so no pitch is sought."
            }
            Need::ManualPeriod if settings.period == PeriodMode::Auto => {
                "Set Period to Manual first."
            }
            Need::Fm if settings.fm_depth == 0.0 => "Raise FM Depth first.",
            Need::Target if settings.lfo_target == LfoTarget::Off => "Choose an LFO Target first.",
            Need::Swing if settings.lfo_depth.fraction() == 0.0 => "Raise LFO Depth first.",
            Need::FreeLfo if settings.lfo_sync != NoteLength::Off => "LFO Sync sets the rate.",
            _ => return None,
        })
    }
}
