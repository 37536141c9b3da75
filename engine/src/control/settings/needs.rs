//! Says which settings do nothing until another one is changed, so that no front end has to ignore
//! a user's setting in silence.

use super::{Group, HarmonyMode, KeyScale, LoopMode, PeriodMode, Polyphony, Setting};

impl Setting {
    /// What another setting must be for this one to act, as advice to the user. It is `None` if
    /// nothing is missing. `value` gives the value of any setting.
    ///
    /// It covers only what holds for live sound, stored tones and files alike.
    pub fn needs(self, value: impl Fn(Self) -> f32) -> Option<&'static str> {
        use Setting::*;
        let is = |setting, plain: f32| value(setting) == plain;
        let harmony = HARMONIES.iter().find(|settings| settings.contains(&self));
        let has_backing_keys = is(HarmonyMode, BACKING_KEYS.into());
        let has_solo = HARMONIES.iter().any(|&[_, _, solo, ..]| is(solo, 1.0));
        let (group, is_tracked) = (self.spec().group, is(Period, PeriodMode::Auto.into()));
        let has_no_key = NO_KEY.iter().any(|&scale| is(KeyScale, scale.into()));
        Some(match self {
            _ if harmony.is_some() && has_backing_keys => {
                "The harmonies are played from the keyboard, so it rests."
            }
            MidiMode | Gate if has_backing_keys => "The keyboard is playing the harmonies.",
            LeadLevel if has_solo && !has_backing_keys => "A harmony is soloed.",
            _ if let Some(&[level, mute, solo, ..]) = harmony => match self {
                _ if self == solo => return None,
                _ if self != level && is(level, 0.0) => "Raise this harmony's level first.",
                _ if self != mute && is(mute, 1.0) => "This harmony is muted.",
                _ if has_solo && is(solo, 0.0) => "Another harmony is soloed.",
                _ => return None,
            },
            LfoShape | LfoDepth | LfoRate | LfoSync if is(LfoTarget, 0.0) => {
                "Choose an LFO Target first."
            }
            LfoTarget | LfoShape | LfoRate | LfoSync if is(LfoDepth, 0.0) => {
                "Raise LFO Depth first."
            }
            LfoRate if !is(LfoSync, 0.0) => "LFO Sync sets the rate.",
            _ if group == Group::Notes && !is(KeyScale, CUSTOM.into()) => {
                "It belongs to the Custom scale."
            }
            LowestNote | HighestNote if !is_tracked => "Period is Manual, so no pitch is sought.",
            ManualFrequency if is_tracked => "Set Period to Manual first.",
            Key if has_no_key => "This scale has no key. Choose one such as Major.",
            CorrectionTime if is(Correction, 0.0) => "Raise Correction first.",
            FmDepth | FmRatio | Quality | Period if is(Polyphony, ALWAYS.into()) => {
                "It acts on one note at a time. Set Polyphony to Off or Auto."
            }
            FmRatio if is(FmDepth, 0.0) => "Raise FM Depth first.",
            Decay if is(Sustain, 100.0) => "Lower Sustain first.",
            LoopStart | LoopEnd if is(Loop, LoopMode::Off.into()) => "Loop is off.",
            Speed | Restart if is(Freeze, 1.0) && is(FreezeMode, 0.0) => {
                "Freeze is holding the sound."
            }
            _ => return None,
        })
    }
}

/// Each harmony's settings. Its level, its mute and its solo come first.
const HARMONIES: [[Setting; 10]; 3] = {
    use Setting::*;
    [
        [
            Harmony1Level,
            Harmony1Mute,
            Harmony1Solo,
            Harmony1Steps,
            Harmony1Pan,
            Harmony1Interval,
            Harmony1Octave,
            Harmony1Detune,
            Harmony1Delay,
            Harmony1Formant,
        ],
        [
            Harmony2Level,
            Harmony2Mute,
            Harmony2Solo,
            Harmony2Steps,
            Harmony2Pan,
            Harmony2Interval,
            Harmony2Octave,
            Harmony2Detune,
            Harmony2Delay,
            Harmony2Formant,
        ],
        [
            Harmony3Level,
            Harmony3Mute,
            Harmony3Solo,
            Harmony3Steps,
            Harmony3Pan,
            Harmony3Interval,
            Harmony3Octave,
            Harmony3Detune,
            Harmony3Delay,
            Harmony3Formant,
        ],
    ]
};

const BACKING_KEYS: HarmonyMode = HarmonyMode::Keys;
const ALWAYS: Polyphony = Polyphony::On;
const CUSTOM: KeyScale = KeyScale::Custom;

/// The scales that have no first note.
const NO_KEY: [KeyScale; 3] = [KeyScale::Chromatic, CUSTOM, KeyScale::Keys];
