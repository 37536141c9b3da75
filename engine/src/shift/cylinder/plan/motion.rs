//! Classifies the playback motion, for the several decisions that depend on it.
//!
//! The shape is the position in the input that should be heard now. It is *slowed* in slow motion,
//! and *held* when it has nearly stopped. Separately, the drift is *slow* when a read head (a node)
//! moves at almost the same speed as the shape.

use super::situation::Situation;
use crate::units::Ticks;
use untangle_core::render::round;

/// Drift is slow if a node takes more than this many ticks (47 ms) to drift by one period. The node
/// is then early or late for long enough to be noticed.
const SLOW_TICKS: Ticks = Ticks(70.0);

/// When slowed, unpitched sound with a correlation below this is treated as noise. Repeating it
/// with a constant leap length would make it buzz.
const SLOWED_CORRELATION: f32 = 0.7;

/// The shape counts as slowed below this fraction of its normal speed.
const SLOWED_SPEED: f64 = 0.9;

/// The shape counts as held below this fraction of the read speed. The same audio is then repeated
/// many times.
const HELD_SPEED: f64 = 0.2;

/// The upper limit of a node's pace (a factor on its read speed) on the skew grid. Only a period
/// shorter than one frame would exceed it.
const TOP_SKEW_PACE: f64 = 2.0;

/// Whether a node stays early or late for long enough to be noticed, as in a small shift of a low
/// note. Only the paper's full-length crossfade keeps such a note on time.
pub(super) fn is_slow(now: &Situation) -> bool {
    let drift = (now.speed - now.path.shape_speed).abs();
    now.mark.is_pitched() && now.period() > now.ticks(SLOW_TICKS) * drift
}

pub(super) fn is_slowed(now: &Situation) -> bool {
    now.path.shape_speed.abs() < SLOWED_SPEED * now.rules().unit || is_held(now)
}

pub(super) fn is_held(now: &Situation) -> bool {
    now.path.shape_speed.abs() < HELD_SPEED * now.speed
}

pub(super) fn is_slowed_noise(now: &Situation) -> bool {
    is_slowed(now)
        && now.rules().adapts
        && !now.mark.is_pitched()
        && now.mark.correlation < SLOWED_CORRELATION
}

/// The factor on a node's read speed. The paper's skew grid rounds leaps to whole frames, and this
/// factor makes up for the rounding. Otherwise it is 1.
pub(super) fn grid_pace(now: &Situation) -> f64 {
    if !now.rules().skew_grid {
        return 1.0;
    }
    let (v, period) = (now.path.shape_speed, now.period());
    ((v + (now.speed - v) * round(period) / period) / now.speed).clamp(0.0, TOP_SKEW_PACE)
}
