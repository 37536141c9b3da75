//! Formants, by pitch-synchronous overlap-add (PSOLA).
//!
//! Each period of the output is one crossing, from a grain on one pulse of the input to a grain on
//! another. The nodes' speed places the resonances, and the length of the crossing sets the pitch.
//! When both agree, this is an ordinary leap, so Formant is continuous from 0.

use super::cycle::Cycle;
use super::{Move, Pacing, Situation};
use untangle_core::render::{Crossing, LeapKernel, Node, floor, round};

/// The ticks between looks at the pulse and the level, which cost more than a grain does.
const LOOK_TICKS: f64 = 8.0;

/// The shortest period of the output, in frames.
const SHORTEST_PERIOD: f64 = 2.0;

/// The shares of the way that each look goes towards the pulse, and towards the right level.
const PULSE_STEP: f64 = 0.3;
const LEVEL_STEP: f32 = 0.3;

/// The first grain waits for a pulse that has this strength and is this many turns away, for at
/// most this many periods, and this share of the time that the tape allows.
const WAIT_STRENGTH: f64 = 0.1;
const WAIT_TURNS: f64 = 0.1;
const WAIT_PERIODS: f64 = 2.0;
const WAIT_SHARE: f64 = 0.5;

/// The share of a grain's lead on the shape that later ones make up for, and the most periods.
const BIAS_STEP: f64 = 0.3;
const MOST_BIAS: f64 = 0.4;

/// The periods that are kept clear of a bound, for the furthest step towards the pulse.
const PULSE_ROOM: f64 = 0.15;

/// What one grain leaves for the next.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Grains {
    /// Whether the last crossing was between grains.
    running: bool,
    level: f32,
    /// The frames until the next look.
    next_look: f64,
    /// How far the last grain overran its period, in frames.
    late: f64,
    /// How far grains have lately been ahead of the shape, so that the rounding can make up for it.
    bias: f64,
}

impl Grains {
    pub fn stop(&mut self) {
        self.running = false;
    }
}

/// Returns `None` where there is no pitch or no room, and plain leaps must serve.
pub(super) fn next_move(now: &Situation, node: &Node, grains: &mut Grains) -> Option<Move> {
    let running = std::mem::take(&mut grains.running);
    let (place, period, speed) = (now.place(node), now.period(), now.speed);
    if !now.mark.is_pitched() || (!running && place < now.bounds.attack_end) {
        return None;
    }
    let frames = (period / now.phase_speed).max(SHORTEST_PERIOD);
    let turns = frames * speed / period;
    let periods = periods_to_next(now, place, frames, turns, grains.bias)?;

    let mut correction = 0.0;
    if !running || grains.next_look <= 0.0 {
        // Looking from half a turn away keeps the cycle's seam off the pulse.
        let has_room = place + 0.5 * period < now.bounds.end();
        let half_turn = if has_room { 0.5 * period } else { -0.5 * period };
        let overrun = if running { grains.late * speed } else { 0.0 };
        let cycle = Cycle::before(now.tape, node.position + (half_turn - overrun), period);
        let (pulse, strength) = cycle.pulse();
        let ahead = pulse + 0.5 - round(pulse + 0.5);
        let level = cycle.gain_for_grains(0.5, turns);
        if running {
            correction = ahead * strength.min(PULSE_STEP) * period;
            grains.level += LEVEL_STEP * (level - grains.level);
        } else if strength > WAIT_STRENGTH && ahead.abs() > WAIT_TURNS {
            let wait = (ahead - floor(ahead) as f64) * period / speed;
            let has_time = wait < WAIT_SHARE * now.bounds.deadline(place, speed).frames;
            if has_time && wait * speed < WAIT_PERIODS * period {
                return Some(Move::Wait(wait));
            }
        }
        if !running {
            (grains.level, grains.late, grains.bias) = (level, 0.0, 0.0);
        }
        grains.next_look = now.ticks(LOOK_TICKS);
    }

    let (late, rate) = (grains.late, 1.0 / frames);
    grains.late = (floor(frames - late) + 1) as f64 - (frames - late);
    grains.late -= floor(grains.late) as f64;
    grains.next_look -= frames;
    grains.running = true;
    let ahead = place + periods * period - now.path.shape_speed * frames;
    grains.bias = (grains.bias + BIAS_STEP * ahead).clamp(-MOST_BIAS * period, MOST_BIAS * period);
    let growth = now.mark.growth(place + 0.5 * periods * period);
    let step = (periods * (1.0 + growth) - turns) * period + correction;
    let crossing = Crossing {
        to: Node { level: grains.level, ..Node::at(node.position + step) },
        kernel: LeapKernel::Grains { steepness: turns.max(1.0) as f32 },
        progress: late * rate,
        rate,
    };
    Some(Move::Cross(crossing, Pacing::default()))
}

/// The whole periods from this grain's pulse to the one nearest the shape `frames` from now.
fn periods_to_next(now: &Situation, place: f64, frames: f64, turns: f64, bias: f64) -> Option<f64> {
    let (bounds, period, speed) = (&now.bounds, now.period(), now.speed);
    let reach = turns.min(1.0) * period;
    let heard =
        (bounds.present + turns * period).min(bounds.present + frames + reach / speed - reach);
    let latest = floor((heard.min(bounds.note_end - reach) - place) / period - PULSE_ROOM);
    let earliest =
        floor((bounds.attack_end.min(bounds.onset + period) + reach - place) / period) + 1;
    let nearest = round((now.path.shape_speed * frames - place - bias) / period) as i64;
    (earliest <= latest).then(|| nearest.clamp(earliest, latest) as f64)
}
