//! Preserves or shifts formants by pitch-synchronous overlap-add (PSOLA).
//!
//! Each period of the output is one crossfade (a crossing) from a grain centred on one pitch pulse
//! of the input to a grain centred on another. The speed of the read heads (nodes) sets the formant
//! frequencies, and the distance between them sets the pitch. When both are shifted alike, this is
//! an ordinary leap by whole periods, so Formant is continuous from 0.
//!
//! The shape is the position in the input that should be heard now. A turn is one input period, and
//! a tick is about ⅔ ms.

use super::cycle::Cycle;
use super::grain;
use super::moves::{Move, Pacing};
use super::situation::Situation;
use crate::tape::Mark;
use crate::units::Ticks;
use untangle_core::render::{Crossing, LeapKernel, Node, floor, round};

/// The interval between measurements of the pulse's position and of the level, in ticks. A
/// measurement costs more than a grain does, so it is not made for every grain.
const LOOK_TICKS: Ticks = Ticks(8.0);

/// The shortest period of the output, in frames. It is the period of the Nyquist frequency.
const MIN_OUTPUT_PERIOD_FRAMES: f64 = 2.0;

/// Each measurement moves the grain's centre at most this fraction of the way to the pulse. Only the
/// first measurement may move it the whole way.
const PULSE_STEP: f64 = 0.3;

/// The largest fraction by which that move may change a crossing's length.
const MOST_STRETCH: f64 = 0.3;

/// Grains sit on pulses, so each is a little ahead of the shape or behind it. This fraction of that
/// error is fed back into the choice of later grains.
const BIAS_STEP: f64 = 0.3;
/// The limit on the accumulated feedback, in periods.
const MOST_BIAS: f64 = 0.4;

/// The input's own DC offset is faded out as the grain spacing grows from one period to this many.
/// The gaps between grains would otherwise chop it up.
const CHOPPING_TURNS: f64 = 1.2;

/// The margin kept from the end of the usable input, in periods. It leaves room for the largest
/// move towards the pulse.
const PULSE_ROOM: f64 = 0.15;

/// Two period estimates that differ by more than this fraction belong to different notes.
const GRAIN_PERIOD_TOLERANCE: f64 = 0.1;

/// The state that is carried from one grain to the next.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Grains {
    /// Whether the last crossing was between grains.
    running: bool,
    level: f32,
    /// The input's own DC offset, which is kept when the rest of a grain's mean is removed.
    offset: [f32; 2],
    /// The frames until the pulse and the level are measured again.
    next_look: f64,
    /// How far the last grain overran its period, in frames.
    late: f64,
    /// How far recent grains have been ahead of the shape, in frames. It is subtracted before the
    /// next pulse is chosen.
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
    /// How many input periods a node reads during one output period.
    turns: f64,
}

/// Plans the next grain. Returns `None` if the input is unpitched or there is no room for a grain,
/// and ordinary leaps must be used instead.
pub(super) fn next_move(now: &Situation, node: &Node, grains: &mut Grains) -> Option<Move> {
    let running = std::mem::take(&mut grains.running);
    let (late, bias) = if running { (grains.late, grains.bias) } else { (0.0, 0.0) };
    let speed = now.speed;
    let place = now.place(node) - late * speed;
    // Use the pitch at the middle of the crossing. Using that at its start would make the output's
    // pitch lag.
    let mark = now.moment_at(0.5 * output_period(now, now.mark) * now.path.shape_speed);
    if !mark.is_pitched() || (!running && place < now.bounds.attack_end) {
        return None;
    }
    let period = now.period_of(mark);
    let spacing = GrainSpacing { period, turns: output_period(now, mark) * speed / period };

    let mut stretch = 0.0;
    if !running || grains.next_look <= 0.0 {
        stretch =
            measure_grain(now, place, spacing, if running { PULSE_STEP } else { 1.0 }, grains);
    }
    // Lengthening the crossfade moves the next grain's window. It does not change the waveform's phase,
    // so the pitch stays as it is.
    let frames = (spacing.turns * period + stretch) / speed;
    let periods = periods_to_next(now, place + stretch, frames, spacing, bias)?;
    let between = now.period_of(now.moment_at(place + 0.5 * periods * period));
    let apart = periods
        * if (between / period - 1.0).abs() < GRAIN_PERIOD_TOLERANCE { between } else { period };
    let centre = place + stretch + apart;

    grains.late = (floor(frames - late) + 1) as f64 - (frames - late);
    grains.late -= floor(grains.late) as f64;
    grains.next_look -= frames;
    grains.running = true;
    let lead = centre - now.path.shape_speed * frames;
    grains.bias = (bias + BIAS_STEP * lead).clamp(-MOST_BIAS * period, MOST_BIAS * period);

    let reach = turns_heard(now, spacing.turns).min(1.0) * period;
    // The grain's mean is measured further back if its own input has not all arrived.
    let measured = centre - now.bounds.way_back(centre + reach + Cycle::REACH, between);
    let mean = grain::mean(now.tape, now.path.shape + measured, reach);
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

/// The period of the output, in output frames.
fn output_period(now: &Situation, mark: Mark) -> f64 {
    (now.period_of(mark) / now.path.phase_speed(mark)).max(MIN_OUTPUT_PERIOD_FRAMES)
}

/// Measures the next grain, and returns the tape frames by which to move it towards its pulse.
fn measure_grain(
    now: &Situation,
    place: f64,
    spacing: GrainSpacing,
    step: f64,
    grains: &mut Grains,
) -> f64 {
    let GrainSpacing { period, turns } = spacing;
    let next = round(turns / now.speed * now.path.shape_speed - place / period).max(0.0);
    let last = floor((now.bounds.end() - place) / period - 0.5) as f64;
    // End the analysed cycle half a period from the expected pulse, so that its ends do not cut the
    // pulse in two.
    let end = place + (next.min(last).max(-1.0) + 0.5) * period;
    let cycle = Cycle::before(now.tape, now.path.shape + end, period);
    let level = cycle.gain_for_grains(0.5, turns_heard(now, turns));
    let kept = ((CHOPPING_TURNS - turns) / (CHOPPING_TURNS - 1.0)).clamp(0.0, 1.0) as f32;
    (grains.level, grains.offset) = (level, cycle.mean.map(|mean| kept * mean / level));
    grains.next_look = now.ticks(LOOK_TICKS);

    let (pulse, strength) = cycle.pulse();
    let (ahead, most) = (pulse + 0.5 - round(pulse + 0.5), MOST_STRETCH * turns);
    (ahead * strength.min(step)).clamp(-most, most) * period
}

/// The periods that a grain's level and mean are judged over, if grains are `turns` apart. A short
/// grain holds little of the wave, but FM sweeps the read position over more of it.
fn turns_heard(now: &Situation, turns: f64) -> f64 {
    turns.max((turns + now.rules().fm_depth / std::f64::consts::PI).min(1.0))
}

/// The number of whole periods from this grain's pulse to the pulse that will be nearest to the
/// shape `frames` from now. Returns `None` if no pulse is within bounds.
fn periods_to_next(
    now: &Situation,
    place: f64,
    frames: f64,
    spacing: GrainSpacing,
    bias: f64,
) -> Option<f64> {
    let (bounds, GrainSpacing { period, turns }, speed) = (&now.bounds, spacing, now.speed);
    let reach = turns.min(1.0) * period;
    let readable =
        (bounds.present + turns * period).min(bounds.present + frames + reach / speed - reach);
    let latest = floor((readable.min(bounds.note_end - reach) - place) / period - PULSE_ROOM);
    let earliest =
        floor((bounds.attack_end.min(bounds.onset + period) + reach - place) / period) + 1;
    let nearest = round((now.path.shape_speed * frames - place - bias) / period) as i64;
    (earliest <= latest).then(|| nearest.clamp(earliest, latest) as f64)
}
