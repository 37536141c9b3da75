//! The one place where Quality, Period and the kind of input become plain numbers and flags.

use crate::control::settings::{PeriodMode, Quality, Settings};
use crate::tick::Tick;
use untangle_core::Kernel;

/// The shortest period, in frames: that of the Nyquist frequency.
const SHORTEST_PERIOD: f64 = 2.0;

/// A shape that moves faster than this many times its natural speed, beyond any setting of Speed,
/// is on its way to a new Position.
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

/// The kernels that a voice reads with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Kernels {
    pub step: Step,
    /// The best leap kernel to use. Where it does not suit, a simpler one stands in.
    pub leap: Kernel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Linear,
    ShortSinc,
    LongSinc,
}

/// How every voice on one tape is to be played.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    /// The read speed that leaves the sound as it is: the tape's rate over the output's.
    pub unit: f64,
    /// The output's tick, in frames.
    pub tick: f64,
    pub kernels: Kernels,
    /// In tape frames. It replaces the tracker's estimates.
    pub fixed_period: Option<f64>,
    /// The shape speed beyond which the turns are passed over, and not followed one by one.
    pub jump_speed: f64,
    /// The paper's skew grid: leaps are whole frames, and the steps make up for the rounding.
    pub skew_grid: bool,
    /// Whether the tracker's onsets part the sound into notes, with attacks to keep clear of.
    pub heeds_onsets: bool,
    /// Whether the sound may depart from the paper's sum to follow the tracker's later estimates.
    pub adapts: bool,
    /// Whether a crossing may take only a part of the way from node to node, as in WSOLA.
    pub narrows_crossings: bool,
    /// Whether a crossing takes the whole way even if that lasts for seconds.
    pub endless_crossings: bool,
    /// Whether the sound begins and ends on the tape, so that nodes must stay within it.
    pub has_ends: bool,
    /// Whether the estimates and the onsets ahead of the shape are final.
    pub foresight: bool,
    /// Whether the sound may be mixed with its dry self, and so must rejoin it at unison.
    pub rejoins_input: bool,
    /// From 0 to 1: how much of the pitch shift the resonances stay out of.
    pub formant: f64,
    pub formant_ratio: f64,
    pub fm_depth: f64,
    pub fm_ratio: f64,
}

impl Rules {
    /// `rates` are the tape's and the output's.
    pub fn new(settings: &Settings, kind: TapeKind, rates: [f64; 2], tick: Tick) -> Self {
        let period = settings.manual_frequency.period(rates[0]).0.max(SHORTEST_PERIOD);
        let fixed_period = (settings.period == PeriodMode::Manual).then_some(period);
        Self::with_period(settings, kind, rates, tick, fixed_period)
    }

    /// The same, with a period in tape frames or none, whatever the settings say.
    pub fn with_period(
        settings: &Settings,
        kind: TapeKind,
        [tape_rate, rate]: [f64; 2],
        tick: Tick,
        fixed_period: Option<f64>,
    ) -> Self {
        let (unit, tracked) = (tape_rate / rate, fixed_period.is_none());
        let paper = settings.quality == Quality::Paper;
        let (step, leap) = match settings.quality {
            Quality::Paper => (Step::Linear, Kernel::Linear),
            Quality::Standard => (Step::ShortSinc, Kernel::Smooth),
            Quality::High => (Step::LongSinc, Kernel::Cubic),
        };
        Self {
            unit,
            tick: tick.times(1.0),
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
