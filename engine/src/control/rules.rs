//! Translates Quality, Period and the kind of input into plain numbers and flags, so that later
//! code never has to look at those settings.
//!
//! A tape is an audio buffer, the shape is the position on it that should be heard now, and a node
//! is a read head. A leap is a crossfade (a crossing) from one node to another.

use crate::ladders::StepKind;
use crate::settings::{PeriodMode, Quality, Settings};
use crate::units::Tick;
use untangle_core::Kernel;

/// The lower limit of a manual period, in frames. It is the period of the Nyquist frequency.
const NYQUIST_PERIOD_FRAMES: f64 = 2.0;

/// A shape that moves at more than this multiple of normal speed is jumping to a new Position. No
/// setting of Speed is that fast.
const JUMP_SPEED: f64 = 6.0;

/// What a tape holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TapeKind {
    /// The input up to the present.
    Live,
    /// A stored tone, from its start to its end.
    Tone,
    /// A stream that has been read well ahead of the shape.
    File,
}

/// The interpolation kernels that a voice uses: `step` between neighbouring samples, and `leap`
/// between nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Kernels {
    pub step: StepKind,
    /// The preferred leap kernel. A simpler one is used where this one is unsuitable.
    pub leap: Kernel,
}

/// How every voice on one tape is to be played.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    /// The read speed that leaves the pitch unchanged: the tape's sample rate divided by the
    /// output's.
    pub unit: f64,
    /// The tick (about ⅔ ms) at the output's rate.
    pub tick: Tick,
    pub kernels: Kernels,
    /// The manual period, in tape frames. If set, it replaces the pitch tracker's estimates.
    pub fixed_period: Option<f64>,
    /// Above this shape speed, the nodes skip ahead instead of following period by period.
    pub jump_speed: f64,
    /// Whether to use the paper's skew grid, on which leaps are rounded to whole frames and the
    /// read speed makes up for the rounding.
    pub skew_grid: bool,
    /// Whether detected onsets divide the audio into notes, whose attacks leaps must avoid.
    pub heeds_onsets: bool,
    /// Whether the sound may depart from the paper's sum to follow the tracker's later estimates.
    pub adapts: bool,
    /// Whether a crossfade may take only part of the time between two leaps, as in WSOLA.
    pub narrows_crossings: bool,
    /// Whether a crossfade always takes the whole time between two leaps, even if that is seconds.
    pub endless_crossings: bool,
    /// Whether the sound begins and ends on the tape, so that nodes must stay within it.
    pub has_ends: bool,
    /// Whether the estimates and the onsets ahead of the shape are final.
    pub foresight: bool,
    /// Whether the output may be mixed with the dry signal, and so must get back in phase with it
    /// when the shift returns to zero.
    pub rejoins_input: bool,
    /// The amount of formant preservation: at 0 the formants move with the pitch, and at 1 they
    /// stay.
    pub formant: f64,
    pub formant_ratio: f64,
    pub fm_depth: f64,
    pub fm_ratio: f64,
}

impl Rules {
    /// The rates are those of the tape and of the output. `known_period`, in tape frames, overrides the settings.
    pub fn new(
        settings: &Settings,
        kind: TapeKind,
        [tape_rate, rate]: [f64; 2],
        tick: Tick,
        known_period: Option<f64>,
    ) -> Self {
        let manual = || settings.manual_frequency.period(tape_rate).0.max(NYQUIST_PERIOD_FRAMES);
        let fixed_period =
            known_period.or_else(|| (settings.period == PeriodMode::Manual).then(manual));
        let (unit, tracked) = (tape_rate / rate, fixed_period.is_none());
        let paper = settings.quality == Quality::Paper;
        let (step, leap) = match settings.quality {
            Quality::Paper => (StepKind::Linear, Kernel::Linear),
            Quality::Standard => (StepKind::ShortSinc, Kernel::Smooth),
            Quality::High => (StepKind::LongSinc, Kernel::Cubic),
        };
        Self {
            unit,
            tick,
            kernels: Kernels { step, leap },
            fixed_period,
            jump_speed: if tracked { JUMP_SPEED * unit } else { f64::INFINITY },
            skew_grid: paper,
            heeds_onsets: tracked,
            adapts: tracked && !paper,
            narrows_crossings: tracked && settings.quality == Quality::Standard,
            endless_crossings: paper && !tracked,
            has_ends: kind == TapeKind::Tone,
            foresight: kind == TapeKind::File,
            rejoins_input: kind != TapeKind::Tone,
            formant: settings.formant.fraction(),
            formant_ratio: settings.formant_shift.ratio(),
            fm_depth: settings.fm_depth,
            fm_ratio: settings.fm_ratio,
        }
    }
}
