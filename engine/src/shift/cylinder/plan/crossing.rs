//! Keeping a crossfade in phase and on time, while it is under way.

use super::motion::{grid_pace, is_slow, is_slowed_noise};
use super::moves::{Pacing, QUICKEST_TICKS};
use super::situation::Situation;
use untangle_core::render::{Crossing, LeapKernel, Node, round, smoothstep};

/// The longest crossing, in ticks. Near unison the paper's would last for seconds, and two copies
/// of a sound that long comb-filter its noise and its next note.
const LONGEST_CROSSING: f64 = 24.0;

/// A crossing may also last this many periods: of any low note, of a fixed period, where it must
/// smooth noise into a tone, and of a note that drifts slowly.
const LOW_NOTE_PERIODS: f64 = 2.0;
const FIXED_PERIODS: f64 = 8.0;
const SLOW_PERIODS: f64 = 20.0;

/// Frames that stand for no limit, and still leave a rate above 0.
const ENDLESS: f64 = 1e12;

/// The share of the lowest usual rate that a slow crossing may slow down to.
const SLOW_LEAST_RATE: f64 = 0.1;

/// The share of the way to a newer correlation that a slow crossing takes at each decision.
const CORRELATION_STEP: f32 = 0.03;

/// How long a node must be usable once it has faded in, in crossings, or it is given up.
const LEAST_USE: f64 = 0.5;

/// The time constant, in ticks, with which two nodes take up a new estimate of their distance.
const PULL_TICKS: f64 = 4.0;

/// The largest share by which that changes a node's speed.
const STRONGEST_PULL: f64 = 0.2;

/// The share of a glide between two nodes that each leans into. That is a half, less what the
/// pull does.
const LEAN: f64 = 0.3;

/// Nodes are in phase with a lag that is within this share of a period of their distance.
const IN_PHASE: f64 = 0.25;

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

/// Whether an onset has turned up ahead of the node that is being faded in.
fn is_blocked(now: &Situation, from: &Node, crossing: &Crossing) -> bool {
    let deadline = now.bounds.deadline(now.place(&crossing.to), now.speed);
    let nears_onset = crossing.to.position - from.position > 0.0 && deadline.closing == now.speed;
    let too_soon = deadline.frames * crossing.rate < 1.0 - crossing.progress + LEAST_USE;
    nears_onset && crossing.progress > 0.0 && too_soon
}

/// A crossing goes at the pace of the path, and faster if its first node is running out of tape.
fn rate(now: &Situation, from: &Node, crossing: &Crossing, pacing: &mut Pacing) -> f64 {
    let slowest = 1.0 / longest(now);
    let drift = now.speed * grid_pace(now) - now.path.shape_speed;
    let span = pacing.width * (crossing.to.position - from.position).abs();
    let natural = if now.path.is_jumping() || span == 0.0 { 0.0 } else { drift.abs() / span };
    let unhurried = natural.max(slowest);

    // A deadline that was not foreseen must still not make a click.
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

/// The change of rate that holds a slow crossing to the paper's `l`. The skew grid does by itself.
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

/// The nodes' distance follows the period: ahead of time by its glide, and afterwards by the
/// estimate between them, which improves as more input arrives.
fn align(now: &Situation, from: &mut Node, crossing: &mut Crossing, pacing: &mut Pacing) {
    let apart = crossing.to.position - from.position;
    let lean = now.mark.growth(LEAN * apart);

    let between = now.mark_at(now.place(from) + 0.5 * apart);
    let (leap, period) = (f64::from(between.leap), f64::from(between.period));
    let is_near =
        |lag: &f64| (lag - apart.abs()).abs() < IN_PHASE * period.min(*lag) && !between.is_noise();
    let wanted = [leap, round(apart.abs() / period) * period].into_iter().find(is_near);
    if wanted.is_none() && is_slow(now) && pacing.least_rate == 0.0 {
        // The nodes no longer belong together, as after a change of note: settle on the louder.
        if crossing.progress < 0.5 {
            crossing.reverse(from);
        }
        pacing.least_rate = 1.0 / now.ticks(LONGEST_CROSSING);
        return;
    }
    let error = wanted.map_or(0.0, |lag| lag.copysign(apart) - apart);
    let pull = (error / (now.ticks(PULL_TICKS) * now.speed)).clamp(-STRONGEST_PULL, STRONGEST_PULL);

    // The quieter node gives way, wholly once it has under a quarter of the weight, so that the
    // correction is not heard as a change of pitch.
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
