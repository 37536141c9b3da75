//! The turns that one voice gives to the partials of one band, so that each node meets the last in phase.

use crate::analysis::spectrum::partials::{MOST_PARTIALS, Partials, on_circle};
use crate::resident;
use fearless_simd::{Level, dispatch};
use rustfft::num_complex::Complex32;

/// At an attack, a partial whose power has grown by this factor (6 dB) is new, and starts with the
/// input's own phase. That keeps the attack sharp.
const RISE: f32 = 4.0;

/// A turn that is drawn towards another moves this fraction of the way at each node.
const DRAWING: f32 = 0.15;

/// Split channels share a partial if its frequencies differ by less than this many radians a sample, which is 2 Hz in
/// the low band, and its powers by less than this factor (20 dB).
const SHARED_FREQUENCY: f32 = 1e-3;
const SHARED_POWER: f32 = 100.0;

/// What the next node is to be.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Leap {
    pub has_new_attack: bool,
    pub is_unison: bool,
}

/// For each bin, as of the newest node.
#[derive(Debug)]
pub(super) struct Turns {
    turns: Vec<Complex32>,
    powers: Vec<f32>,
    /// The turn, times the gain for the formants.
    pub factors: Vec<Complex32>,
}

impl Turns {
    pub fn new(bins: usize) -> Self {
        let [turns, factors] = [(); 2].map(|()| resident::filled(Complex32::ZERO, bins));
        Self { turns, powers: resident::filled(0.0, bins), factors }
    }

    pub fn clear(&mut self) {
        self.turns.fill(Complex32::ONE);
        self.powers.fill(f32::INFINITY);
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.turns.copy_from_slice(&other.turns);
        self.powers.copy_from_slice(&other.powers);
    }

    /// Turns each of `partials` on by the phase that it gains over `distance` samples, and gives it the `gain` for its
    /// frequency. One that the `other` channel has too is drawn to its turn there, which keeps its place in the image.
    pub fn advance(
        &mut self,
        partials: &Partials,
        distance: f32,
        leap: Leap,
        other: Option<(&Self, &Partials)>,
        gain: Option<impl Fn(f32) -> f32>,
    ) {
        let mut turns = [Complex32::ZERO; MOST_PARTIALS];
        let own = &mut turns[..partials.peaks.len()];
        for (number, turn) in own.iter_mut().enumerate() {
            // Two partials may have merged since the last node, so the strongest bins decide.
            let bins = partials.crest(number);
            let scale = 1.0 / (partials.powers[bins[1]] + f32::MIN_POSITIVE);
            *turn = bins
                .iter()
                .map(|&bin| self.turns[bin] * (scale * partials.powers[bin]).powi(2))
                .sum();
        }
        dispatch!(Level::new(), _ => for (turn, &frequency) in own.iter_mut().zip(&partials.frequencies) {
            let turned = unit(*turn) * on_circle(frequency * distance);
            *turn = if frequency == 0.0 { Complex32::ONE } else { turned };
        });
        if leap.is_unison {
            own.iter_mut().for_each(|turn| *turn = drawn(*turn, Complex32::ONE));
        }
        if let Some((turns, theirs)) = other {
            for ((turn, &peak), (frequency, power)) in
                own.iter_mut().zip(&partials.peaks).zip(partials.iter())
            {
                let (peak, number) =
                    (usize::from(peak), usize::from(theirs.owners[usize::from(peak)]));
                let is_shared = (theirs.frequencies[number] - frequency).abs() < SHARED_FREQUENCY;
                if is_shared && SHARED_POWER * theirs.powers[peak] > power {
                    *turn = drawn(*turn, turns.turns[peak]);
                }
            }
        }
        if leap.has_new_attack {
            let mut rises = [0.0; MOST_PARTIALS];
            for ((&owner, now), before) in
                partials.owners.iter().zip(&partials.powers).zip(&self.powers)
            {
                rises[usize::from(owner)] += now - RISE * before;
            }
            own.iter_mut().zip(rises).filter(|it| it.1 > 0.0).for_each(|it| *it.0 = Complex32::ONE);
        }
        self.powers.copy_from_slice(&partials.powers);
        spread(&turns, &partials.owners, &mut self.turns);
        match gain {
            Some(gain) => {
                turns
                    .iter_mut()
                    .zip(&partials.frequencies)
                    .for_each(|(turn, &it)| *turn *= gain(it));
                spread(&turns, &partials.owners, &mut self.factors);
            }
            None => self.factors.copy_from_slice(&self.turns),
        }
    }
}

/// Gives each bin the value of its partial.
fn spread(values: &[Complex32; MOST_PARTIALS], owners: &[u16], bins: &mut [Complex32]) {
    bins.iter_mut()
        .zip(owners)
        .for_each(|(bin, &owner)| *bin = values[usize::from(owner) % MOST_PARTIALS]);
}

fn drawn(turn: Complex32, towards: Complex32) -> Complex32 {
    unit(turn + DRAWING * (towards - turn))
}

/// The same angle with a length of 1. Zero has no angle, and becomes 1.
#[inline(always)]
fn unit(value: Complex32) -> Complex32 {
    let power = value.norm_sqr();
    if power > 1e-12 { value * (1.0 / power.sqrt()) } else { Complex32::ONE }
}
