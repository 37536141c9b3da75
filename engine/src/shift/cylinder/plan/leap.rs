//! Chooses the length of a leap, which is a crossfade from one read head (node) to another, and the
//! width of that crossfade. Leaps keep the nodes near the shape, the position in the input that
//! should be heard now. A tick is about ⅔ ms.
//!
//! WSOLA searches for the most similar segment at each splice. Here the pitch tracker has already
//! done that search for all voices: each of its estimates (marks) includes the lag at which the
//! sound repeats best.

use super::cycle::Cycle;
use super::motion::{is_held, is_slow, is_slowed, is_slowed_noise};
use super::moves::{Move, Pacing};
use super::situation::Situation;
use crate::tape::Mark;
use crate::units::Ticks;
use untangle_core::render::{Crossing, LeapKernel, Node, Position, ceil, floor, round};

/// The length in ticks of an unscheduled crossfade, which has no attack to mask it.
pub(super) const BRIEF_TICKS: Ticks = Ticks(8.0);

/// The leap length must be most accurate while both nodes are audible, so it comes from the
/// estimate this fraction of the way into the crossfade.
const FIT_SHARE: f64 = 0.3;
/// The estimate that sets a leap is at most this many ticks ahead. On live input, anything later is a guess.
const FIT_TICKS: Ticks = Ticks(8.0);

/// The narrowest crossfade, as a fraction of the time from one leap to the next.
const MIN_CROSSFADE_FRACTION: f64 = 0.35;

/// The crossfade's width when the sound is slowed, which magnifies any timing error. An S-curve of
/// this width is close to the paper's linear crossfade.
const SLOWED_WIDTH: f64 = 0.65;

/// When shifting down, the minimum width grows by this times (1 − correlation), because nodes that
/// differ need a longer crossfade.
const WIDTH_PER_MISMATCH: f64 = 6.0;

/// When shifting down, a node that plays alone may be early or late by this many ticks. Each pitch
/// pulse of a low note must be close to its proper time, especially when few of them are heard.
const SLACK_DOWN_TICKS: Ticks = Ticks(3.0);
/// When shifting up, a lone node may be off by this many ticks, since more pulses are heard and each matters less.
const SLACK_UP_TICKS: Ticks = Ticks(24.0);

/// The longest leap in noise at normal speed, in ticks. A longer one would smear the noise's
/// envelope.
const NOISE_LEAP_TICKS: Ticks = Ticks(9.0);
/// The longest leap in slowed noise, in ticks. Short leaps would make it flutter.
const SLOWED_NOISE_LEAP_TICKS: Ticks = Ticks(20.0);
/// The longest leap in frozen or nearly frozen noise, in ticks, if there is that much input ahead.
const HELD_NOISE_LEAP_TICKS: Ticks = Ticks(60.0);

/// The random range of a leap in noise, as fractions of the longest: its minimum, and its extent.
const NOISE_SHARES: [f64; 2] = [0.35, 0.65];

/// Slowed noise is read several times over. Each node's speed is changed at random by up to this
/// fraction (half a semitone) either way, so that no node repeats another exactly.
const NOISE_PACE: f64 = 0.03;

/// A slowed, strongly periodic tone leaps by the fewest periods that last this many ticks. The
/// best-matching lag may be longer, but would put each node further from the shape.
const SLOWED_TONE_TICKS: Ticks = Ticks(4.5);

/// When the shape moves at less than this fraction of the read speed, such a tone leaps by at least
/// two periods. Each period is then heard more than twice, and repeating a single one would lose a
/// voice's natural variation from period to period.
const CRAWLING_SPEED: f64 = 0.48;

/// A tone counts as strongly periodic above this correlation. Repeating two periods that differ by
/// more would sound like a note an octave lower.
const CLEAR_CORRELATION: f32 = 0.92;

/// A leap longer than this many periods counts as several periods, not one.
const SEVERAL_PERIODS: f64 = 1.5;

/// The shortest time between leaps, in ticks. It limits their CPU cost on the highest notes.
const LEAST_INTERVAL_TICKS: Ticks = Ticks(0.25);

/// A backward leap that is shortened to avoid an attack must be at least this many ticks long. A
/// shorter one is worse than none.
const SHORTEST_FITTED_TICKS: Ticks = Ticks(3.0);

/// The rounding error, in frames, by which a leap may overshoot its bound.
const ROUNDING: f64 = 1e-6;

/// Over a distance of more than this many ticks, the pitch varies too much for the period estimate
/// to predict the phase. The phase is then found by cross-correlation.
const FAR_TICKS: Ticks = Ticks(30.0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Leap {
    /// The distance between the two nodes, in input frames.
    pub length: f64,
    /// The correlation between the audio at the two nodes.
    pub correlation: f32,
    /// The fraction of the time from one leap to the next that is spent crossfading.
    pub width: f64,
}

impl Leap {
    /// How far the nodes drift relative to the shape during the crossfade, unless a deadline speeds
    /// it up.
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
        let held = if is_held { now.tape_ticks(HELD_NOISE_LEAP_TICKS).min(ahead) } else { 0.0 };
        let moving =
            if is_slowed(now) && !is_held { SLOWED_NOISE_LEAP_TICKS } else { NOISE_LEAP_TICKS };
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

/// Chooses the crossfade's width. A short crossfade preserves the waveform, and saves CPU time
/// because only one node is read for the rest of the time.
fn width(now: &Situation, length: f64, correlation: f32, period: f64, drift: f64) -> f64 {
    let may_narrow = now.rules().narrows_crossings && !is_held(now) && !is_slow(now);
    let on_time = |slack: Ticks| 1.0 - now.tape_ticks(slack) / period;
    let wanted = match drift < 0.0 {
        _ if !may_narrow => 1.0,
        _ if is_slowed(now) => SLOWED_WIDTH,
        true => on_time(SLACK_DOWN_TICKS)
            .max(MIN_CROSSFADE_FRACTION + WIDTH_PER_MISMATCH * f64::from(1.0 - correlation)),
        false => on_time(SLACK_UP_TICKS),
    };
    // With little lookahead, a short crossfade also lets the nodes stay closer to the newest input.
    wanted.min(2.0 * now.bounds.present / length - 1.0).clamp(MIN_CROSSFADE_FRACTION, 1.0)
}

/// The speed factor of the node that follows `from` in slowed noise. It is random, and on the
/// opposite side of 1 from that of `from`.
pub(super) fn scattered_pace(now: &Situation, from: &Node) -> f64 {
    1.0 + NOISE_PACE.copysign(1.0 - from.pace) * now.chance
}

/// Fits a backward leap from `place` (in frames from the shape), shortening it if it would land in
/// the attack. Returns `None` if there is no room for one.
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

/// An unscheduled leap with a short crossfade, for example to catch up with the shape.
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

/// The position that a jump aims for, in frames from the shape. If the shape itself is jumping,
/// this is where it will be when the crossfade ends.
pub(super) fn target(now: &Situation, margin: f64) -> f64 {
    let lead = if now.path.is_jumping() { now.ticks(BRIEF_TICKS) } else { 0.0 };
    now.bounds.nearest(lead * now.path.shape_speed, margin)
}

/// A jump of about `distance` frames, rounded to a multiple of the leap `length`.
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
    // The crossfade is timed as for half a leap, however many leaps the jump covers.
    let width = 0.5 * length / distance.abs().max(length);
    let pacing = Pacing { least_rate: 1.0 / now.ticks(BRIEF_TICKS), width };
    Jump { to: from.moved_to(position), correlation: now.mark.likeness(correlation), pacing }
}
