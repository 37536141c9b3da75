//! What a shift asks for.

use crate::analysis::progression::Progression;
use crate::formats::curve::Curve;
use std::sync::Arc;
use untangle_core::{Hertz, Period};
use untangle_engine::{Edits, LfoTarget, Setting, Settings, Tuning};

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
    /// The plugin's settings. Only those that act on a file have an effect, and the fields above take the place
    /// of Pitch, Speed, Period and Manual Frequency.
    pub settings: Settings,
    /// The tuning to use when Scale is "Scala File".
    pub tuning: Option<Arc<Tuning>>,
    /// The chords that the harmonies follow, in seconds of the input.
    pub chords: Progression,
    /// The edits of single notes, in seconds of the input.
    pub edits: Arc<Edits>,
    /// The tempo of the LFO and of Restart, in beats a minute. The file begins on a bar line.
    pub tempo: f64,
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
            settings: Settings::default(),
            tuning: None,
            chords: Progression::default(),
            edits: Arc::default(),
            tempo: Self::USUAL_TEMPO,
            input_rate: None,
            rate: None,
        }
    }
}

impl Shift {
    /// The tempo unless another is given, in beats a minute.
    pub const USUAL_TEMPO: f64 = 120.0;

    pub(super) fn value(&self, setting: Setting) -> f32 {
        self.settings.get(setting)
    }

    /// Whether the timbre depends on the phase of a sound that is shifted by so many semitones. It
    /// does with FM; and at an octave beside the dry sound, since the two then share partials.
    pub(super) fn is_coloured_by_phase(&self, semitones: f64) -> bool {
        let mix = self.value(Setting::Mix);
        let is_wet = mix > 0.0 && self.value(Setting::Bypass) == 0.0;
        let is_octave = semitones != 0.0 && semitones % 12.0 == 0.0;
        is_wet && (mix < 100.0 && is_octave || self.value(Setting::FmDepth) > 0.0)
    }

    pub(super) fn moves_mix(&self) -> bool {
        self.settings.has_lfo() && self.value(Setting::LfoTarget) == f32::from(LfoTarget::Mix)
    }

    /// Whether the lead sounds, and each harmony.
    pub(super) fn heard_voices(&self) -> [bool; 4] {
        let has_wet = self.value(Setting::Bypass) == 0.0
            && (self.moves_mix() || self.value(Setting::Mix) > 0.0);
        let (levels, soloed) = (self.settings.levels(), self.settings.soloed());
        std::array::from_fn(|voice| has_wet && soloed[voice] && levels[voice] > 0.0)
    }

    /// Whether the LFO or Restart is in use. Only the live engine has them.
    pub(super) fn has_motion(&self) -> bool {
        self.settings.has_lfo() || self.restarts()
    }

    /// Whether a change of speed is undone on each beat, so that the file keeps its length.
    pub(super) fn restarts(&self) -> bool {
        self.value(Setting::Restart) != 0.0 && !matches!(self.timing, Timing::Speed(1.0))
    }

    /// Whether a harmony is off the centre, so that a mono input needs a stereo output.
    pub(super) fn is_panned(&self) -> bool {
        let is_set = |setting| self.value(setting) != 0.0;
        let is_off_centre = |pan| is_set(pan) || is_set(Setting::Spread);
        Setting::HARMONIES.iter().any(|harmony| is_set(harmony.level) && is_off_centre(harmony.pan))
    }
}
