//! Plans how to pack a sound: where its attack ends, and how much to shorten each part after it.

use super::layout::Layout;
use crate::analysis::Analysed;
use untangle_core::{Cylinder, Kernel, Knots, Period, Phase, PhaseMap, Shape};

/// The length of the attack that is stored unchanged, in seconds. It is reduced if it would exceed
/// 15 % of the packed length.
const ATTACK_SECONDS: f64 = 0.08;

/// The number of phases at which two adjacent periods are compared, to measure how fast the timbre
/// changes.
const PROBES: usize = 24;

/// Plans a layout. It follows the tracked pitch if `follows_pitch` is set, and otherwise assumes a
/// constant `period`.
pub(super) fn layout(
    sound: &Analysed,
    period: Period,
    factor: f64,
    adaptive: bool,
    follows_pitch: bool,
) -> Layout {
    let frames = sound.tone.frames() as f64;
    let wanted = (ATTACK_SECONDS * sound.tone.rate()).min(0.15 * frames / factor);
    let attack = wanted.max(2.0 * period.0 + 32.0).ceil();

    let grid =
        |spacing: f64| (0..=(frames / spacing) as usize + 1).map(move |knot| knot as f64 * spacing);
    let rising =
        |spacing: f64, knots: Vec<f64>| Knots::new(spacing, knots).expect("every step is positive");
    let phase = if follows_pitch {
        // Store the phase as densely as is possible in a twentieth of the packed size.
        let tracked = sound.phase_map(None);
        let spacing = (40.0 * factor).max(sound.contour.hop as f64).round();
        rising(spacing, grid(spacing).map(|position| tracked.turns(position)).collect())
    } else {
        rising(frames, vec![0.0, frames / period.0])
    };

    // In adaptive mode, the factor may change once per period of the packed sound.
    let spacing = if adaptive {
        (period.0 * factor).max(8.0 * sound.contour.hop as f64).round()
    } else {
        frames
    };
    let turns: Vec<f64> = grid(spacing).map(|position| phase.turns(position)).collect();
    let mut paces =
        if adaptive { paces(sound, &phase, &turns) } else { vec![1.0; turns.len() - 1] };
    // A pace is the packed length of a part over its original length. Scale the paces to give the
    // requested size, without letting any part become longer than it was.
    let after_attack = |knot: usize| {
        ((knot + 1) as f64 * spacing).min(frames) - (knot as f64 * spacing).max(attack)
    };
    for _ in 0..8 {
        let kept: f64 =
            paces.iter().enumerate().map(|(knot, pace)| pace * after_attack(knot).max(0.0)).sum();
        paces
            .iter_mut()
            .for_each(|pace| *pace = (*pace * (frames - attack) / factor / kept).min(1.0));
    }
    let steps = paces.iter().scan(0.0, |sum, pace| {
        *sum += pace * spacing / period.0;
        Some(*sum)
    });
    let shape = rising(spacing, std::iter::once(0.0).chain(steps).collect());
    Layout { frames: frames as u64, attack: attack as u64, period, phase, shape }
}

/// Returns the relative share of the packed length that each part should get. A part gets more if
/// its waveform changes more from one period to the next.
fn paces(sound: &Analysed, phase: &impl PhaseMap, turns: &[f64]) -> Vec<f64> {
    let cylinder = Cylinder::new(phase, Kernel::Cubic, Kernel::Linear);
    let at = |t: f64, probe: usize| {
        cylinder.sample(sound.loudest_channel(), Shape(t), Phase::new(probe as f64 / PROBES as f64))
    };
    let change = |t: f64| {
        (0..PROBES).map(|probe| f64::from(at(t + 1.0, probe) - at(t, probe)).powi(2)).sum::<f64>()
    };
    let changes: Vec<f64> =
        turns.windows(2).map(|pair| change(pair[0]) + change(0.5 * (pair[0] + pair[1]))).collect();
    let floor = 1e-4 * changes.iter().sum::<f64>() / changes.len() as f64 + 1e-30;
    // The pace must vary slowly, or unpacking would not undo the smoothing that packing applies.
    let smoothed = |knot: usize| {
        let near = changes.iter().enumerate().take(knot + 9).skip(knot.saturating_sub(8));
        let weighted = near
            .map(|(other, change)| ((9 - other.abs_diff(knot)) as f64, (change + floor).powf(0.3)));
        let (total, sum) = weighted
            .fold((0.0, 0.0), |(total, sum), (weight, pace)| (total + weight, sum + weight * pace));
        sum / total
    };
    (0..changes.len()).map(smoothed).collect()
}
