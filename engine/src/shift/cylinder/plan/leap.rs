//! How far to leap, and over how much of the way to crossfade.
//!
//! WSOLA searches for the most similar stretch at each splice. Here the tracker has done that
//! already, for all voices, and its estimate has the lag at which the sound repeats best.

use super::cycle::Cycle;
use super::motion::{is_held, is_slow, is_slowed, is_slowed_noise};
use super::moves::{Move, Pacing};
use super::situation::Situation;
use crate::input::tape::Mark;
use untangle_core::render::{Crossing, LeapKernel, Node, Position, ceil, floor, round};

/// The ticks of a crossfade that is out of turn, and has no attack to hide it.
pub(super) const BRIEF_TICKS: f64 = 8.0;

/// A leap must fit best while both nodes are heard. That is this share of the way into the
/// crossing, but no more than these ticks from now, past which a live estimate is a guess.
const FIT_SHARE: f64 = 0.3;
const FIT_TICKS: f64 = 8.0;

/// The least share of the way between two nodes that is spent crossing.
const NARROWEST: f64 = 0.35;

/// That share when the sound is slowed, and any error in its timing is magnified. An S-curve over
/// this much is near to the paper's straight line.
const SLOWED_WIDTH: f64 = 0.65;

/// Shifted down, the share that is added for each unit by which the correlation is under 1: nodes
/// that differ need a longer crossfade.
const WIDTH_PER_MISMATCH: f64 = 6.0;

/// The ticks by which one node alone may be early or late, shifted down and up. A low note's
/// pulses must each be near their time; more so shifted down, when few are heard.
const SLACK_DOWN_TICKS: f64 = 3.0;
const SLACK_UP_TICKS: f64 = 24.0;

/// The longest leap through noise, in ticks: as it passes, where a longer one would blur its level;
/// slowed, where a short one would flutter; and held, if there is that much input ahead.
const NOISE_TICKS: f64 = 9.0;
const SLOWED_NOISE_TICKS: f64 = 20.0;
const HELD_NOISE_TICKS: f64 = 60.0;

/// The shortest leap through noise, as a share of the longest, and the rest of that range.
const NOISE_SHARES: [f64; 2] = [0.35, 0.65];

/// Slowed noise is heard several times over. Nodes whose paces differ by up to this share either
/// way, half a semitone, do not repeat each other.
const NOISE_PACE: f64 = 0.03;

/// A slowed tone that is clear leaps by the fewest periods that last this many ticks. Its best lag
/// may be longer, and would put each node further from its time.
const SLOWED_TONE_TICKS: f64 = 4.5;

/// Below this share of the read speed, it leaps by at least two. Each is heard over twice, and one
/// alone would lose the way in which a voice differs from period to period.
const CRAWLING_SPEED: f64 = 0.48;

/// A tone is clear above this correlation. Two periods that differ more would be heard an octave down.
const CLEAR_CORRELATION: f32 = 0.92;

/// A leap of over this many periods is more than one.
const SEVERAL_PERIODS: f64 = 1.5;

/// Leaps are at least this many ticks apart, which bounds their cost on the highest notes.
const LEAST_INTERVAL_TICKS: f64 = 0.25;

/// The shortest leap back into an attack that is better than none, in ticks.
const SHORTEST_FITTED_TICKS: f64 = 3.0;

/// The frames by which rounding may carry a leap past its bound.
const ROUNDING: f64 = 1e-6;

/// Beyond this many ticks the pitch has wandered, and the estimate no longer tells the phase.
const FAR_TICKS: f64 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Leap {
    /// In tape frames.
    pub length: f64,
    /// Between its two ends.
    pub correlation: f32,
    /// The share of the way that is spent crossing.
    pub width: f64,
}

impl Leap {
    /// How far the nodes drift past the shape during a crossing that is not hurried.
    pub fn span(self) -> f64 {
        self.width * self.length
    }
}

/// The leap that suits a node that gains `drift` on the shape in each frame.
pub(super) fn choose(now: &Situation, drift: f64) -> Leap {
    let (rules, v, ahead) = (now.rules(), now.path.shape_speed, now.bounds.present);
    let later = v * (FIT_SHARE * f64::from(now.mark.leap) / drift.abs()).min(now.ticks(FIT_TICKS));
    let mark = Mark { glide: now.mark.glide, ..now.mark_at(later) }.moved(-later as f32);
    let (period, is_held) = (now.period_of(mark), is_held(now));

    let (mut length, correlation) = if rules.skew_grid {
        (round(period), 1.0)
    } else if let Some(period) = rules.fixed_period {
        (period, 1.0)
    } else if mark.is_noise() || is_slowed_noise(now) {
        // Leaps of one length would give the noise a pitch.
        let held = if is_held { now.tape_ticks(HELD_NOISE_TICKS).min(ahead) } else { 0.0 };
        let moving = if is_slowed(now) && !is_held { SLOWED_NOISE_TICKS } else { NOISE_TICKS };
        let longest = held.max(now.tape_ticks(moving));
        (longest * (NOISE_SHARES[0] + NOISE_SHARES[1] * now.chance), 0.0)
    } else if is_slowed(now)
        && !is_held
        && mark.is_pitched()
        && mark.correlation > CLEAR_CORRELATION
    {
        (slowed_periods(now, period) * period, mark.correlation)
    } else {
        // Several periods, repeated many times over, would be heard as a lower note.
        let longest = if is_held { 0.0 } else { ahead };
        let too_long = f64::from(mark.leap) > longest.max(SEVERAL_PERIODS * period);
        let fewer = floor(longest / period).max(1) as f64 * period;
        (if too_long && mark.is_pitched() { fewer } else { f64::from(mark.leap) }, mark.correlation)
    };
    let shortest = now.ticks(LEAST_INTERVAL_TICKS) * drift.abs();
    if length < shortest && !rules.endless_crossings && !now.path.is_jumping() {
        length *= (floor(shortest / length) + 1) as f64;
    }
    Leap { length, correlation, width: width(now, length, correlation, period, drift) }
}

fn slowed_periods(now: &Situation, period: f64) -> f64 {
    let least = if now.path.shape_speed.abs() < CRAWLING_SPEED * now.speed { 2 } else { 1 };
    let wanted = ceil(now.tape_ticks(SLOWED_TONE_TICKS) / period).max(least) as f64;
    floor(wanted.min(now.bounds.present / period)).max(1) as f64
}

/// A brief crossing keeps the waveshape, and saves reading both nodes.
fn width(now: &Situation, length: f64, correlation: f32, period: f64, drift: f64) -> f64 {
    let may_narrow = now.rules().narrows_crossings && !is_held(now) && !is_slow(now);
    let on_time = |slack: f64| 1.0 - now.tape_ticks(slack) / period;
    let wanted = match drift < 0.0 {
        _ if !may_narrow => 1.0,
        _ if is_slowed(now) => SLOWED_WIDTH,
        true => on_time(SLACK_DOWN_TICKS)
            .max(NARROWEST + WIDTH_PER_MISMATCH * f64::from(1.0 - correlation)),
        false => on_time(SLACK_UP_TICKS),
    };
    // With little input ahead, a brief one also keeps the sound closer to the present.
    wanted.min(2.0 * now.bounds.present / length - 1.0).clamp(NARROWEST, 1.0)
}

/// The pace of the node that follows `from` in slowed noise: to the other side of the read speed.
pub(super) fn scattered_pace(now: &Situation, from: &Node) -> f64 {
    1.0 + NOISE_PACE.copysign(1.0 - from.pace) * now.chance
}

/// A leap back from `place`, shortened if it would land in the attack. With no room, there is none.
pub(super) fn fit_behind(now: &Situation, place: f64, leap: Leap) -> Option<Leap> {
    let (behind, period) = (place - now.bounds.attack_end, now.period());
    let least = now.tape_ticks(SHORTEST_FITTED_TICKS);
    if leap.length <= behind + ROUNDING {
        Some(leap)
    } else if now.mark.is_pitched() && period <= place - now.bounds.onset - least {
        Some(Leap { length: floor(behind / period).max(1) as f64 * period, ..leap })
    } else {
        (behind >= least).then_some(Leap { length: behind, correlation: 0.0, ..leap })
    }
}

/// A leap that is out of turn, and is crossed briefly.
#[derive(Clone, Copy, Debug)]
pub(super) struct Jump {
    pub to: Node,
    pub correlation: f32,
    pacing: Pacing,
}

impl From<Jump> for Move {
    fn from(Jump { to, correlation, pacing }: Jump) -> Self {
        let kernel = LeapKernel::Smooth { correlation };
        Self::Cross(Crossing { to, kernel, progress: 0.0, rate: pacing.least_rate }, pacing)
    }
}

/// The place that a jump aims for. A shape that is jumping will have moved on before it is heard.
pub(super) fn target(now: &Situation, margin: f64) -> f64 {
    let lead = if now.path.is_jumping() { now.ticks(BRIEF_TICKS) } else { 0.0 };
    now.bounds.nearest(lead * now.path.shape_speed, margin)
}

/// A jump of about `distance`, in whole leaps of `length`.
pub(super) fn jump(now: &Situation, from: &Node, distance: f64, length: f64) -> Jump {
    let readable =
        |position: Position| position + -now.bounds.way_back(position - now.path.shape, length);
    let mut position = readable(from.position + round(distance / length) * length);
    let mut correlation = if now.mark.is_noise() { 0.0 } else { now.mark.correlation };
    if distance.abs() > now.tape_ticks(FAR_TICKS) && now.mark.is_pitched() {
        let cycle = |end: Position| Cycle::before(now.tape, end + -Cycle::REACH, now.period());
        let turns;
        (turns, correlation) = cycle(from.position).offset_of(&cycle(position));
        position = readable(position + turns * now.period());
    }
    // Its span is half a leap, however many it passes over.
    let width = 0.5 * length / distance.abs().max(length);
    let pacing = Pacing { least_rate: 1.0 / now.ticks(BRIEF_TICKS), width };
    Jump { to: from.moved_to(position), correlation: now.mark.likeness(correlation), pacing }
}
