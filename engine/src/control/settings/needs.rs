//! Says which settings do nothing until another one is changed, so that no front end has to ignore
//! a user's setting in silence.

use super::{Group, KeyScale, LoopMode, PeriodMode, Polyphony, Setting};

impl Setting {
    /// What another setting must be for this one to act, as advice to the user. It is `None` if
    /// nothing is missing. `value` gives the value of any setting.
    ///
    /// It covers only what holds for live sound, stored tones and files alike.
    pub fn needs(self, value: impl Fn(Self) -> f32) -> Option<&'static str> {
        use Setting::*;
        let is = |setting, plain: f32| value(setting) == plain;
        let level = match self {
            Harmony1Steps | Harmony1Pan => Some(Harmony1Level),
            Harmony2Steps | Harmony2Pan => Some(Harmony2Level),
            Harmony3Steps | Harmony3Pan => Some(Harmony3Level),
            _ => None,
        };
        let (group, is_tracked) = (self.spec().group, is(Period, PeriodMode::Auto.into()));
        let has_no_key = NO_KEY.iter().any(|&scale| is(KeyScale, scale.into()));
        Some(match self {
            _ if level.is_some_and(|level| is(level, 0.0)) => "Raise this harmony's level first.",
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
            Speed if is(Freeze, 1.0) => "Freeze is holding the sound.",
            _ => return None,
        })
    }
}

const ALWAYS: Polyphony = Polyphony::On;
const CUSTOM: KeyScale = KeyScale::Custom;

/// The scales that have no first note.
const NO_KEY: [KeyScale; 3] = [KeyScale::Chromatic, CUSTOM, KeyScale::Keys];
