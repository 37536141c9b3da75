//! Finds the attacks around the centre of a window, such as a pluck among strings that still ring.
//!
//! The tracker's own onsets need a rise of 15 dB, and miss those. Here two ends of the sound are watched, both of which
//! die away quickly: the highs, which come back with each pluck, and the lows, which come back with each kick drum.
//! All positions are in samples of the low band, at 12 kHz.

use super::band::{LOW, Samples};
use fearless_simd::{Level, dispatch, f32x8, prelude::*};

/// The samples (2 ms) over which an energy is summed.
const BLOCK: usize = 24;
const BLOCKS: usize = LOW.length() / BLOCK;

/// The samples in a vector. A block is a whole number of them.
const LANES: usize = 8;

/// An attack is compared with the loudest of this many blocks (32 ms), which span a period of the
/// lowest bass note.
const MEMORY_BLOCKS: usize = 16;

/// The block before an attack belongs to it if that has this many times their energy.
const BEGUN: f32 = 1.2;

/// A block's energy is at least this (−110 dB), so that rounding errors in silence are no attacks.
const LEAST_ENERGY: f32 = 1e-10;

/// The weights of the last four blocks' sums in the lows. They pass a kick drum, and are 20 dB down at middle C.
const LOW_PASS: [f32; 4] = [0.2, 0.85, 0.85, 0.2];

/// How one end of the sound shows an attack.
struct Watch {
    /// An attack has this many times the energy that came before it.
    jump: f32,
    /// The blocks that it may take to rise, and those by which its filter is late.
    rise: usize,
    delay: usize,
}

const WATCHES: [Watch; 2] =
    [Watch { jump: 2.5, rise: 1, delay: 0 }, Watch { jump: 6.0, rise: 2, delay: 2 }];

/// The attacks to each side of a place, as indices into the samples.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Attacks {
    pub last: Option<usize>,
    pub next: Option<usize>,
}

/// Finds the attacks on each side of index `place`.
pub(super) fn around(samples: &Samples, channels: usize, place: usize) -> Attacks {
    // The blocks are fixed to the tape, so that each window finds an attack at the same moment.
    let offset = 2 + (-samples.first - 2).rem_euclid(BLOCK as i64) as usize;
    let mut energies = [[LEAST_ENERGY; BLOCKS]; 2];
    for channel in 0..channels {
        let samples = samples.channel(channel).get(offset - 2..).unwrap_or_default();
        dispatch!(Level::new(), simd => add_energies(simd, samples, &mut energies));
    }
    let (mut found, mut settled) = (Attacks::default(), 0);
    for block in MEMORY_BLOCKS + LOW_PASS.len() + 2..samples.known.saturating_sub(offset) / BLOCK {
        let mut starts = WATCHES.iter().zip(&energies).filter_map(|(it, own)| it.start(own, block));
        if let Some(start) = (block >= settled).then(|| starts.next()).flatten() {
            let at = offset + BLOCK * start;
            if at > place {
                return Attacks { next: Some(at), ..found };
            }
            (found.last, settled) = (Some(at), block + MEMORY_BLOCKS);
        }
    }
    found
}

impl Watch {
    /// The block at which an attack began, if `block` shows one.
    fn start(&self, energies: &[f32; BLOCKS], block: usize) -> Option<usize> {
        let (energy, before) = (energies[block], &energies[..block - self.rise]);
        let mut memory = before.iter().rev().take(MEMORY_BLOCKS);
        let usual = memory
            .try_fold(0.0, |most: f32, &it| (energy > self.jump * it).then(|| most.max(it)))?;
        Some(block - self.delay - usize::from(energies[block - 1] > BEGUN * usual))
    }
}

/// Adds each block's energy in the highs, which is that of its second difference, and in the lows.
#[inline(always)]
fn add_energies<S: Simd>(simd: S, samples: &[f32], [highs, lows]: &mut [[f32; BLOCKS]; 2]) {
    let mut totals = [0.0; BLOCKS];
    let blocks = samples.array_windows::<{ BLOCK + 2 }>().step_by(BLOCK);
    for ((high, total), block) in highs.iter_mut().zip(&mut totals).zip(blocks) {
        let [mut bends, mut sums] = [f32x8::splat(simd, 0.0); 2];
        let load = |at: usize| f32x8::from_slice(simd, &block[at..at + LANES]);
        for at in (0..BLOCK / LANES).map(|vector| LANES * vector) {
            let bend = load(at) - load(at + 1) * 2.0 + load(at + 2);
            (bends, sums) = (bend.mul_add(bend, bends), sums + load(at + 2));
        }
        (*high, *total) = (*high + bends.reduce_sum(), sums.reduce_sum());
    }
    for (low, totals) in lows[LOW_PASS.len() - 1..].iter_mut().zip(totals.array_windows::<4>()) {
        *low +=
            totals.iter().zip(LOW_PASS).map(|(total, weight)| total * weight).sum::<f32>().powi(2);
    }
}
