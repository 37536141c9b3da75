//! Finds the attacks around the centre of a window, such as a pluck among strings that still ring.
//!
//! The tracker's own onsets need a rise of 15 dB, and miss those. Here the sound is first tilted
//! steeply towards its highs, which die away quickly and come back with each pluck. All positions are
//! in samples of the low band, at 12 kHz.

use super::band::{LOW, Samples};

/// The samples (2 ms) over which an energy is summed.
const BLOCK: usize = 24;

/// An attack is compared with the loudest of this many blocks (32 ms), which span a period of the
/// lowest bass note.
const MEMORY_BLOCKS: usize = 16;

/// An attack has this many times their energy.
const JUMP: f32 = 2.5;

/// The block before it belongs to it if that has this many times their energy.
const BEGUN: f32 = 1.2;

/// A block's energy is at least this (−110 dB), so that rounding errors in silence are no attacks.
const LEAST_ENERGY: f32 = 1e-10;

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
    let mut energies = [LEAST_ENERGY; LOW.length() / BLOCK];
    for channel in (0..channels).map(|channel| samples.channel(channel)) {
        let blocks =
            channel.get(offset - 2..).unwrap_or_default().windows(BLOCK + 2).step_by(BLOCK);
        energies.iter_mut().zip(blocks).for_each(|(energy, block)| *energy += curvature(block));
    }

    let (mut found, mut settled) = (Attacks::default(), 0);
    for block in MEMORY_BLOCKS + 1..samples.known.saturating_sub(offset) / BLOCK {
        let energy = energies[block];
        // Nearly every block fails the first, cheap test.
        if block < settled || energy < JUMP * energies[block - 2] {
            continue;
        }
        let usual =
            energies[block - 1 - MEMORY_BLOCKS..block - 1].iter().copied().fold(0.0, f32::max);
        if energy > JUMP * usual {
            let at = offset + BLOCK * (block - usize::from(energies[block - 1] > BEGUN * usual));
            if at > place {
                return Attacks { next: Some(at), ..found };
            }
            (found.last, settled) = (Some(at), block + MEMORY_BLOCKS);
        }
    }
    found
}

/// The energy of the second difference.
fn curvature(block: &[f32]) -> f32 {
    let bends: [f32; BLOCK] =
        std::array::from_fn(|at| block[at] - 2.0 * block[at + 1] + block[at + 2]);
    let mut sums = [0.0; 8];
    for bends in bends.as_chunks::<8>().0 {
        sums.iter_mut().zip(bends).for_each(|(sum, bend)| *sum += bend * bend);
    }
    sums.iter().sum()
}
