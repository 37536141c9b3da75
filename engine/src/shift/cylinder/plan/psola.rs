//! Formants, by pitch-synchronous overlap-add (PSOLA).
//!
//! Each period of the output is one crossing, from a grain on one pulse of the input to a grain on
//! another. The nodes' speed places the resonances, and the distance between them sets the pitch.
//! When both agree, this is an ordinary leap, so Formant is continuous from 0.

use super::cycle::Cycle;
use super::grain;
use super::moves::{Move, Pacing};
use super::situation::Situation;
use crate::input::tape::Mark;
use untangle_core::render::{Crossing, LeapKernel, Node, floor, round};

/// The ticks between looks at the pulse and the level, which cost more than a grain does.
const LOOK_TICKS: f64 = 8.0;

/// The shortest period of the output, in frames.
const SHORTEST_PERIOD: f64 = 2.0;

/// The share of the way that each look goes towards the pulse.
const PULSE_STEP: f64 = 0.3;

/// The largest share by which that may change a crossing's length.
const MOST_STRETCH: f64 = 0.3;

/// The share of a grain's lead on the shape that later ones make up for, and the most periods.
const BIAS_STEP: f64 = 0.3;
const MOST_BIAS: f64 = 0.4;

/// The input's own offset is kept, until grains are this many turns apart and would chop it up.
const CHOPPING_TURNS: f64 = 1.2;

/// The periods that are kept clear of a bound, for the furthest step towards the pulse.
const PULSE_ROOM: f64 = 0.15;

/// Two estimates that differ by over this share are not of one note.
const SAME_NOTE: f64 = 0.1;

/// What one grain leaves for the next.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Grains {
    /// Whether the last crossing was between grains.
    running: bool,
    level: f32,
    /// The part of a grain's mean that is the input's own, and is to be kept.
    offset: [f32; 2],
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

/// One period of the output.
#[derive(Clone, Copy)]
struct GrainSpacing {
    /// The input's period, in tape frames.
    period: f64,
    /// How many of those a node reads in it.
    turns: f64,
}

/// Returns `None` where there is no pitch or no room, and plain leaps must serve.
pub(super) fn next_move(now: &Situation, node: &Node, grains: &mut Grains) -> Option<Move> {
    let running = std::mem::take(&mut grains.running);
    let (late, bias) = if running { (grains.late, grains.bias) } else { (0.0, 0.0) };
    let speed = now.speed;
    let place = now.place(node) - late * speed;
    // The pitch is that of the middle of the crossing. That of its start would come out late.
    let mark = now.moment_at(0.5 * output_period(now, now.mark) * now.path.shape_speed);
    if !mark.is_pitched() || (!running && place < now.bounds.attack_end) {
        return None;
    }
    let period = now.period_of(mark);
    let spacing = GrainSpacing { period, turns: output_period(now, mark) * speed / period };

    let mut stretch = 0.0;
    if !running || grains.next_look <= 0.0 {
        stretch = look(now, place, spacing, if running { PULSE_STEP } else { 1.0 }, grains);
    }
    // A longer crossing moves the next window, and leaves the waveform and so the pitch alone.
    let frames = (spacing.turns * period + stretch) / speed;
    let periods = periods_to_next(now, place + stretch, frames, spacing, bias)?;
    let between = now.period_of(now.moment_at(place + 0.5 * periods * period));
    let apart = periods * if (between / period - 1.0).abs() < SAME_NOTE { between } else { period };
    let centre = place + stretch + apart;

    grains.late = (floor(frames - late) + 1) as f64 - (frames - late);
    grains.late -= floor(grains.late) as f64;
    grains.next_look -= frames;
    grains.running = true;
    let lead = centre - now.path.shape_speed * frames;
    grains.bias = (bias + BIAS_STEP * lead).clamp(-MOST_BIAS * period, MOST_BIAS * period);

    let reach = spacing.turns.min(1.0) * period;
    let heard = centre - now.bounds.way_back(centre + reach + Cycle::REACH, between);
    let mean = grain::mean(now.tape, now.path.shape + heard, reach);
    let mean = [mean[0] - grains.offset[0], mean[1] - grains.offset[1]];
    let position = node.position + (apart - spacing.turns * period);
    let crossing = Crossing {
        to: Node { level: grains.level, mean, ..Node::at(position) },
        kernel: LeapKernel::Grains { steepness: (frames * speed / period).max(1.0) as f32 },
        progress: late / frames,
        rate: 1.0 / frames,
    };
    Some(Move::Cross(crossing, Pacing::default()))
}

/// In output frames.
fn output_period(now: &Situation, mark: Mark) -> f64 {
    (now.period_of(mark) / now.path.phase_speed(mark)).max(SHORTEST_PERIOD)
}

/// Measures the next grain, and returns the tape frames by which to move it towards its pulse.
fn look(now: &Situation, place: f64, spacing: GrainSpacing, step: f64, grains: &mut Grains) -> f64 {
    let GrainSpacing { period, turns } = spacing;
    let next = round(turns / now.speed * now.path.shape_speed - place / period).max(0.0);
    let last = floor((now.bounds.end() - place) / period - 0.5) as f64;
    // Looking from half a turn away keeps the cycle's seam off the pulse.
    let end = place + (next.min(last).max(-1.0) + 0.5) * period;
    let cycle = Cycle::before(now.tape, now.path.shape + end, period);
    let level = cycle.gain_for_grains(0.5, turns);
    let kept = ((CHOPPING_TURNS - turns) / (CHOPPING_TURNS - 1.0)).clamp(0.0, 1.0) as f32;
    (grains.level, grains.offset) = (level, cycle.mean.map(|mean| kept * mean / level));
    grains.next_look = now.ticks(LOOK_TICKS);

    let (pulse, strength) = cycle.pulse();
    let (ahead, most) = (pulse + 0.5 - round(pulse + 0.5), MOST_STRETCH * turns);
    (ahead * strength.min(step)).clamp(-most, most) * period
}

/// The whole periods from this grain's pulse to the one nearest the shape `frames` from now.
fn periods_to_next(
    now: &Situation,
    place: f64,
    frames: f64,
    spacing: GrainSpacing,
    bias: f64,
) -> Option<f64> {
    let (bounds, GrainSpacing { period, turns }, speed) = (&now.bounds, spacing, now.speed);
    let reach = turns.min(1.0) * period;
    let heard =
        (bounds.present + turns * period).min(bounds.present + frames + reach / speed - reach);
    let latest = floor((heard.min(bounds.note_end - reach) - place) / period - PULSE_ROOM);
    let earliest =
        floor((bounds.attack_end.min(bounds.onset + period) + reach - place) / period) + 1;
    let nearest = round((now.path.shape_speed * frames - place - bias) / period) as i64;
    (earliest <= latest).then(|| nearest.clamp(earliest, latest) as f64)
}
