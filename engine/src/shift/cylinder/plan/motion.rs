//! The kinds of motion that several decisions depend on: slow drift, slow motion and a held shape.

use super::situation::Situation;
use untangle_core::render::round;

/// A node that takes longer than this many ticks to drift by a period is heard as early or late.
const SLOW_TICKS: f64 = 70.0;

/// Unpitched sound that is slowed needs this correlation, or its one leap would become a buzz.
const SLOWED_CORRELATION: f32 = 0.7;

/// A shape is slowed below this share of its natural speed.
const SLOWED_SPEED: f64 = 0.9;

/// A shape is held below this share of the read speed: the same nodes come round again and again.
const HELD_SPEED: f64 = 0.2;

/// The highest pace on the skew grid, which a period of under a frame would pass.
const TOP_SKEW_PACE: f64 = 2.0;

/// Whether a node stays early or late for long enough to be heard so, as in a small shift of a
/// low note. Only the paper's long crossing keeps such a note on time.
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

/// On the skew grid, the steps make up for rounded leaps.
pub(super) fn grid_pace(now: &Situation) -> f64 {
    if !now.rules().skew_grid {
        return 1.0;
    }
    let (v, period) = (now.path.shape_speed, now.period());
    ((v + (now.speed - v) * round(period) / period) / now.speed).clamp(0.0, TOP_SKEW_PACE)
}
