//! Vectorised loops over raw samples: cleaning the input, finding silence, peaks and sums.

use fearless_simd::{Level, dispatch};
use untangle_core::render::{RUN, Run};

/// Samples above this magnitude (40 dB over full scale) are treated as corrupt, and silenced.
const LOUDEST: f32 = 100.0;

/// Samples below this magnitude are flushed to zero, because their squares would become denormal
/// when summed and filtered.
const QUIETEST: f32 = 1e-15;

/// Two channels are out of phase if their correlation is below this.
const OPPOSED: f32 = -0.5;

/// Silences NaN, infinity, and samples that are absurdly large or small.
pub fn clean(sample: f32) -> f32 {
    // Both tests are always made, so that this vectorises.
    if (sample.abs() >= QUIETEST) & (sample.abs() <= LOUDEST) { sample } else { 0.0 }
}

/// Copies `samples` to the start of `run`, and cleans them.
pub(crate) fn copy_clean(samples: &[f32], run: &mut Run) {
    dispatch!(Level::new(), _ => run.iter_mut().zip(samples).for_each(|(out, x)| *out = clean(*x)));
}

/// The number of `samples` up to the last one that is not zero.
#[inline]
pub(crate) fn without_silence(samples: &[f32]) -> usize {
    if samples.last() != Some(&0.0) {
        return samples.len();
    }
    let silent: usize =
        samples.rchunks(RUN).take_while(|run| is_silent(run)).map(<[f32]>::len).sum();
    let rest = &samples[..samples.len() - silent];
    rest.iter().rposition(|&sample| sample != 0.0).map_or(0, |last| last + 1)
}

/// The index of the first sound in any of `channels`, which need not be clean.
pub(crate) fn first_sound<'a>(channels: impl Iterator<Item = &'a [f32]>) -> Option<usize> {
    let sounding = channels.filter(|samples| !is_silent(samples));
    sounding.filter_map(|samples| samples.iter().position(|&sample| clean(sample) != 0.0)).min()
}

/// Whether every sample is zero. The first sample usually settles it if there is sound; the rest
/// are checked without branching, so that the loop vectorises.
pub(crate) fn is_silent(samples: &[f32]) -> bool {
    samples.first().is_none_or(|&first| first == 0.0)
        && samples.iter().fold(0, |bits, sample| bits | sample.abs().to_bits()) == 0
}

/// Folds `samples` from 0 in many lanes, so that the loop vectorises. Gives each lane's result.
#[inline(always)]
fn in_lanes(samples: &[f32], fold: impl Fn(f32, f32) -> f32) -> impl Iterator<Item = f32> {
    let (mut lanes, (whole, rest)) = ([0.0; 32], samples.as_chunks::<32>());
    for samples in whole {
        lanes.iter_mut().zip(samples).for_each(|(lane, &x)| *lane = fold(*lane, x));
    }
    lanes.into_iter().chain(rest.iter().map(move |&x| fold(0.0, x)))
}

/// The largest magnitude among `samples`.
pub(crate) fn peak(samples: &[f32]) -> f32 {
    let larger = |most: f32, x: f32| if x.abs() > most { x.abs() } else { most };
    dispatch!(Level::new(), _ => in_lanes(samples, larger).fold(0.0, larger))
}

/// The sum of a `term` for each sample, in a loop that vectorises.
pub(crate) fn sum_of(samples: &[f32], term: impl Fn(f32) -> f32) -> f32 {
    in_lanes(samples, |sum, x| sum + term(x)).sum()
}

/// The sum of products, leaving out the last few samples if they do not fill a vector.
pub(crate) fn dot(a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [0.0; 16];
    for (a, b) in a.as_chunks::<16>().0.iter().zip(b.as_chunks::<16>().0) {
        (0..16).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum()
}

/// Mixes `channel` into `sum`, inverted if it is clearly out of phase and would cancel what is there. Inverting an
/// unrelated channel would cancel whatever lies in the middle.
pub(crate) fn add_in_phase(sum: &mut [f32], channel: &[f32], gain: f32) {
    let product = dot(sum, channel);
    let is_opposed =
        product < 0.0 && product < OPPOSED * dot(sum, sum).sqrt() * dot(channel, channel).sqrt();
    let gain = if is_opposed { -gain } else { gain };
    sum.iter_mut().zip(channel).for_each(|(sum, x)| *sum += gain * x);
}
