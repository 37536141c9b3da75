//! Keeps a crossing in phase and on time while it is in progress.
//!
//! A crossing is the crossfade between two read heads (nodes) that are normally a whole number of
//! periods apart. Its rate is set so that the output follows the shape, the position in the input
//! that should be heard now. Each node's pace, a factor on its read speed, is adjusted as the
//! period changes. A tick is about ⅔ ms.

use super::motion::{grid_pace, is_slow, is_slowed_noise};
use super::moves::{Pacing, QUICKEST_TICKS};
use super::situation::Situation;
use crate::units::Ticks;
use untangle_core::render::{Crossing, LeapKernel, Node, round, smoothstep};

/// The usual limit on a crossing's length, in ticks. With a very small shift, the paper's crossing
/// would last for seconds. Mixing two copies of a sound for that long comb-filters its noise and
/// its next note.
const LONGEST_CROSSING: Ticks = Ticks(24.0);

/// On a pitched sound, a crossing may last this many periods if that is longer, as it is on low
/// notes.
const LOW_NOTE_PERIODS: f64 = 2.0;
/// With a manual period a crossing may last this many periods, since it must smooth noise into a tone.
const FIXED_PERIODS: f64 = 8.0;
/// A crossing may last this many periods when the nodes drift slowly, since only a long one keeps the note on time.
const SLOW_PERIODS: f64 = 20.0;

/// A length in frames that stands for no limit. It is finite so that the rate stays above 0.
const ENDLESS: f64 = 1e12;

/// A slow crossing that has run ahead may slow down to this fraction of the usual minimum rate.
const SLOW_LEAST_RATE: f64 = 0.1;

/// The smoothing coefficient, per decision, with which a slow crossing follows new estimates of the
/// correlation.
const CORRELATION_STEP: f32 = 0.03;

/// The incoming node must stay usable for this many crossing lengths after it has faded in.
/// Otherwise the crossing is reversed.
const LEAST_USE: f64 = 0.5;

/// The time constant, in ticks, with which the distance between the nodes is pulled towards a new
/// estimate.
const PULL_TICKS: Ticks = Ticks(4.0);

/// The largest fraction by which that pull may change a node's speed.
const STRONGEST_PULL: f64 = 0.2;

/// In a pitch glide, the period differs between the two nodes. Each node changes its speed by this
/// fraction of the difference. It would be a half, but the pull does the rest.
const LEAN: f64 = 0.3;

/// The nodes are pulled towards a lag only if their distance is already within this fraction of a
/// period of it.
const LAG_TOLERANCE_PERIODS: f64 = 0.25;

/// The most frames that a crossing may last.
pub(super) fn longest(now: &Situation) -> f64 {
    let rules = now.rules();
    let periods = match rules.fixed_period {
        _ if rules.endless_crossings && now.speed != now.path.shape_speed => return ENDLESS,
        Some(_) => FIXED_PERIODS,
        None if is_slow(now) => SLOW_PERIODS,
        None if now.mark.is_pitched() => LOW_NOTE_PERIODS,
        None => 0.0,
    };
    now.ticks(LONGEST_CROSSING).max(periods * now.period() / rules.unit)
}

/// Sets the paces of a crossing's nodes and its rate, until the next decision.
pub(crate) fn guide(
    now: &Situation,
    from: &mut Node,
    crossing: &mut Crossing,
    pacing: &mut Pacing,
) {
    if matches!(crossing.kernel, LeapKernel::Grains { .. }) {
        return;
    }
    if is_blocked(now, from, crossing) {
        crossing.reverse(from);
    }
    if now.rules().adapts && !is_slowed_noise(now) {
        align(now, from, crossing, pacing);
    }
    crossing.rate = rate(now, from, crossing, pacing);
}

/// Whether a newly detected onset lies too close ahead of the incoming node.
fn is_blocked(now: &Situation, from: &Node, crossing: &Crossing) -> bool {
    let deadline = now.bounds.deadline(now.place(&crossing.to), now.speed);
    let nears_onset = crossing.to.position - from.position > 0.0 && deadline.closing == now.speed;
    let too_soon = deadline.frames * crossing.rate < 1.0 - crossing.progress + LEAST_USE;
    nears_onset && crossing.progress > 0.0 && too_soon
}

/// The crossing's progress per frame. It follows the nodes' drift from the shape, but is faster if
/// the outgoing node is about to run out of readable input.
fn rate(now: &Situation, from: &Node, crossing: &Crossing, pacing: &mut Pacing) -> f64 {
    let slowest = 1.0 / longest(now);
    let drift = now.speed * grid_pace(now) - now.path.shape_speed;
    let span = pacing.width * (crossing.to.position - from.position).abs();
    let natural = if now.path.is_jumping() || span == 0.0 { 0.0 } else { drift.abs() / span };
    let unhurried = natural.max(slowest);

    // Even an unexpected deadline must not make the crossfade short enough to click.
    let deadline = now.bounds.deadline(now.place(from), now.speed).frames.max(f64::EPSILON);
    let hurried = ((1.0 - crossing.progress) / deadline).min(1.0 / now.ticks(QUICKEST_TICKS));
    if deadline < now.ticks(LONGEST_CROSSING) {
        pacing.least_rate = pacing.least_rate.max(hurried);
    }
    let wanted = match catching_up(now, from, crossing, drift) {
        Some(change) => (unhurried + change).max(SLOW_LEAST_RATE * slowest),
        None => unhurried.max(hurried),
    };
    wanted.max(pacing.least_rate).min(1.0)
}

/// The correction to the rate that keeps a slow crossing's progress equal to the shape's relative
/// position between the nodes, which is the paper's `l`. The skew grid needs no such correction.
fn catching_up(now: &Situation, from: &Node, crossing: &Crossing, drift: f64) -> Option<f64> {
    let apart = crossing.to.position - from.position;
    let reach = now.bounds.present.min(longest(now) * drift.abs());
    let is_whole = (1.0..reach).contains(&apart.abs());
    let is_slow = matches!(crossing.kernel, LeapKernel::Linear { .. }) && !now.rules().skew_grid;
    (is_whole && is_slow).then(|| {
        let behind = (-now.place(from) / apart - crossing.progress).clamp(-1.0, 1.0);
        behind / now.ticks(LONGEST_CROSSING)
    })
}

/// Keeps the nodes in phase as the period changes. Their distance is adjusted in advance from the
/// pitch glide, and then corrected from the period estimate midway between them, which improves as
/// more input arrives.
fn align(now: &Situation, from: &mut Node, crossing: &mut Crossing, pacing: &mut Pacing) {
    let apart = crossing.to.position - from.position;
    let lean = now.mark.growth(LEAN * apart);

    let between = now.mark_at(now.place(from) + 0.5 * apart);
    let (leap, period) = (f64::from(between.leap), f64::from(between.period));
    let is_near = |lag: &f64| {
        (lag - apart.abs()).abs() < LAG_TOLERANCE_PERIODS * period.min(*lag) && !between.is_noise()
    };
    let wanted = [leap, round(apart.abs() / period) * period].into_iter().find(is_near);
    if wanted.is_none() && is_slow(now) && pacing.least_rate == 0.0 {
        // The nodes are no longer in phase, as after a change of note, so finish on the louder one.
        if crossing.progress < 0.5 {
            crossing.reverse(from);
        }
        pacing.least_rate = 1.0 / now.ticks(LONGEST_CROSSING);
        return;
    }
    let error = wanted.map_or(0.0, |lag| lag.copysign(apart) - apart);
    let pull = (error / (now.ticks(PULL_TICKS) * now.speed)).clamp(-STRONGEST_PULL, STRONGEST_PULL);

    // The quieter node makes most of the correction, and all of it once it has less than a quarter
    // of the weight, so that the correction is not heard as a change of pitch.
    let heard = (2.0 * f64::from(smoothstep(crossing.progress as f32)) - 0.5).clamp(0.0, 1.0);
    from.pace = 1.0 - lean - pull * heard;
    crossing.to.pace = 1.0 + lean + pull * (1.0 - heard);
    match &mut crossing.kernel {
        LeapKernel::Cubic { outer } => {
            outer[0].pace = 2.0 * from.pace - crossing.to.pace;
            outer[1].pace = 2.0 * crossing.to.pace - from.pace;
        }
        LeapKernel::Linear { correlation } | LeapKernel::Smooth { correlation }
            if wanted.is_some() && is_slow(now) =>
        {
            *correlation +=
                CORRELATION_STEP * (between.likeness(between.correlation) - *correlation);
        }
        _ => {}
    }
}
