//! Changes the pitch and speed of a file of any length, in constant memory.
//!
//! The two are independent: the pitch sets how fast the phase advances, and the timing moves the
//! shape, which is the position in the input whose timbre is being played.

mod blocks;
mod job;
mod stems;

pub use job::ShiftJob;
pub use stems::Stem;

use crate::formats::curve::Curve;
use untangle_core::{Hertz, Period};
use untangle_engine::{Group, Setting};

/// Each harmony's level, and its pan.
const HARMONIES: [[Setting; 2]; 3] = [
    [Setting::Harmony1Level, Setting::Harmony1Pan],
    [Setting::Harmony2Level, Setting::Harmony2Pan],
    [Setting::Harmony3Level, Setting::Harmony3Pan],
];

/// How the shape moves through the input.
#[derive(Clone, Debug)]
pub enum Timing {
    /// At a constant speed. Below 0, from the end to the start.
    Speed(f64),
    /// Along a curve that maps output time to input time, both in seconds.
    Shape(Curve),
}

/// What to do to a file. The times in every curve are seconds of the output.
#[derive(Clone, Debug)]
pub struct Shift {
    /// The pitch shift, in semitones.
    pub pitch: Curve,
    /// An offset that is added to the phase, in cycles.
    pub phase: Curve,
    /// How the playback position moves through the input.
    pub timing: Timing,
    /// A known pitch, in place of the tracker's.
    pub frequency: Option<Hertz>,
    /// A known period in input frames, which takes priority over `frequency`.
    pub period: Option<Period>,
    /// Plugin settings. Only those that a shift [follows](Self::follows) have an effect, and the
    /// last value of each is used.
    pub settings: Vec<(Setting, f32)>,
    /// The input's sample rate, if it should override the one in the header.
    pub input_rate: Option<f64>,
    /// The output's rate, if not the input's.
    pub rate: Option<f64>,
}

impl Default for Shift {
    fn default() -> Self {
        Self {
            pitch: Curve::constant(0.0),
            phase: Curve::constant(0.0),
            timing: Timing::Speed(1.0),
            frequency: None,
            period: None,
            settings: Vec::new(),
            input_rate: None,
            rate: None,
        }
    }
}

impl Shift {
    /// Whether a setting has an effect in [`settings`](Self::settings). The others are for keys,
    /// stored tones or live input, or have fields of their own.
    pub fn follows(setting: Setting) -> bool {
        use Group::{Backing, Chords, Detection, Harmony, Motion, Notes, Output, Timbre, Tuning};
        matches!(
            setting.spec().group,
            Timbre | Output | Tuning | Notes | Harmony | Detection | Chords | Motion
        ) || setting.spec().group == Backing && setting != Setting::HarmonyMode
            || matches!(
                setting,
                Setting::Position | Setting::Wander | Setting::Quality | Setting::Glide
            )
    }

    fn value(&self, setting: Setting) -> f32 {
        let given = self.settings.iter().rfind(|given| given.0 == setting);
        given.map_or(setting.spec().default, |given| setting.spec().admit(given.1))
    }

    /// Whether the timbre depends on the phase of a sound that is shifted by so many semitones. It
    /// does with FM; and at an octave beside the dry sound, since the two then share partials.
    fn is_coloured_by_phase(&self, semitones: f64) -> bool {
        let mix = self.value(Setting::Mix);
        let is_wet = mix > 0.0 && self.value(Setting::Bypass) == 0.0;
        let is_octave = semitones != 0.0 && semitones % 12.0 == 0.0;
        is_wet && (mix < 100.0 && is_octave || self.value(Setting::FmDepth) > 0.0)
    }

    /// Whether the LFO or Restart is in use. Only the live engine has them.
    fn has_motion(&self) -> bool {
        let has_lfo = self.value(Setting::LfoTarget) != 0.0 && self.value(Setting::LfoDepth) > 0.0;
        has_lfo || self.restarts()
    }

    /// Whether a change of speed is undone on each beat, so that the file keeps its length.
    fn restarts(&self) -> bool {
        self.value(Setting::Restart) != 0.0 && !matches!(self.timing, Timing::Speed(1.0))
    }

    /// Whether a harmony is off the centre, so that a mono input needs a stereo output.
    fn is_panned(&self) -> bool {
        let is_set = |setting| self.value(setting) != 0.0;
        let is_off_centre = |pan| is_set(pan) || is_set(Setting::Spread);
        HARMONIES.into_iter().any(|[level, pan]| is_set(level) && is_off_centre(pan))
    }
}
