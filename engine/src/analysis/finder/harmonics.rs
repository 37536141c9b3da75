//! Measures one note of a chord, from the peaks at its first harmonics.

use super::spectra::Spectra;
use std::ops::RangeInclusive;
use untangle_core::{Hertz, Semitones};

/// The harmonics that are measured. A string's higher ones are too sharp, and more of them are shared.
const HARMONICS: usize = 6;

/// A harmonic is looked for within this many semitones of its place.
const REACH: Semitones = Semitones(0.55);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Measured {
    /// As a fractional MIDI key.
    pub pitch: f64,
    /// The amplitude of a sine that has the same power.
    pub amplitude: f32,
}

/// What one harmonic says of the pitch, in semitones from the key, and how much that counts.
#[derive(Clone, Copy, Default)]
struct Vote {
    offset: f64,
    weight: f32,
}

pub(super) fn measure(spectra: &Spectra, key: usize) -> Measured {
    let [long, short, _] = &spectra.powers;
    let (fundamental, reach) =
        (Hertz::of_key(key as f64).0 * spectra.bins_per_hertz, REACH.ratio());
    let (mut votes, mut power) = ([Vote::default(); HARMONICS], 0.0);
    for (number, vote) in (1u8..).zip(&mut votes) {
        let place = f64::from(number) * fundamental;
        let bins = (place / reach + 0.5) as usize..=(place * reach + 0.5) as usize;
        // The shorter window has all of a note that began a moment ago.
        power += short.get(bins.clone()).into_iter().flatten().copied().fold(0.0, f32::max);
        if let Some((bin, height)) = peak(long, bins) {
            let offset = 12.0 * (bin / place).log2();
            let weight =
                if offset.abs() < REACH.0 { height.sqrt() / f32::from(number) } else { 0.0 };
            *vote = Vote { offset, weight };
        }
    }
    Measured { pitch: key as f64 + median(votes), amplitude: 2.0 * power.sqrt() }
}

/// The place and the power of the highest peak among some `bins`, by a parabola through the logarithms around it.
fn peak(powers: &[f32], bins: RangeInclusive<usize>) -> Option<(f64, f32)> {
    let around = |bin: usize| Some((bin, *powers.get(bin.checked_sub(1)?..)?.first_chunk::<3>()?));
    let peaks = bins.filter_map(around).filter(|(_, [a, b, c])| b > a && b >= c && a.min(*c) > 0.0);
    let (bin, near) = peaks.max_by(|a, b| a.1[1].total_cmp(&b.1[1]))?;
    let [before, at, after] = near.map(|power| f64::from(power).ln());
    Some((bin as f64 + 0.5 * (before - after) / (before + after - 2.0 * at), near[1]))
}

/// The weighted median, which a harmonic that belongs to another note does not move.
fn median(mut votes: [Vote; HARMONICS]) -> f64 {
    votes.sort_unstable_by(|a, b| a.offset.total_cmp(&b.offset));
    let mut rest = 0.5 * votes.iter().map(|vote| vote.weight).sum::<f32>();
    let is_middle = |vote: &Vote| {
        rest -= vote.weight;
        rest < 0.0
    };
    votes.into_iter().find(is_middle).map_or(0.0, |vote| vote.offset)
}
