//! Finds the candidates for the period, with YIN's difference function normalised by the energy as
//! in McLeod's method.
//!
//! For every lag, running sums measure the "mismatch" between the coarse signal (the input,
//! low-passed and resampled to 12 kHz) and a delayed copy of it. The local minima of that curve,
//! called dips, are the candidates. Lags are in coarse samples.

use super::band::{BandChannel, COARSE_PER_HOP, LAGS, shares};
use super::recent::Recent;
use fearless_simd::{Level, dispatch, f32x8, prelude::*};

/// The time constant of the running sums at short lags, in coarse samples (5 ms).
const SHORTEST_MEMORY: f32 = 64.0;

/// At longer lags, the time constant is this fraction of the lag, so that the whole period of a low
/// note contributes.
const MEMORY_LAGS: f32 = 0.4;

/// Dips are ignored until the curve has first risen to this mismatch. Ripples on the initial slope
/// show only that the signal is smooth, not that it repeats.
const RISEN: f32 = 0.5;

/// A dip with more mismatch than this is too shallow to be a candidate.
const SHALLOWEST: f32 = 0.9;

/// One side of a six-tap windowed sinc, which interpolates the curve halfway between two lags.
const HALF_WAY: [f32; 3] = [0.6137, 0.1463, 0.0326];

/// One side of a fourteen-tap windowed sinc, for the highest notes, which come close to Nyquist.
const HALF_WAY_SHARP: [f32; 7] = [0.6308, 0.1954, 0.1008, 0.0568, 0.0313, 0.0159, 0.0069];
/// Lags below this many coarse samples use the longer interpolator.
const SHARP_LAGS: usize = 16;

/// How far interpolation may overestimate a dip's mismatch, as a fraction of the dip's curvature,
/// when the dip lies at the worst place between two lags.
const DOUBT_OF_CURVATURE: f32 = 0.08;
/// Interpolation's error is taken to be at least this divided by the lag, because the highest notes
/// have partials that alias.
const DOUBT_OF_ALIASING: f32 = 0.04;

/// A lower limit on a dip's curvature, which avoids a division by zero when the curve is flat.
const FLAT: f32 = 1e-9;

/// The number of lags that are summed together in SIMD registers.
const GROUP: usize = 32;

/// A tiny energy that is added to the sums, so that they are neither zero nor denormal in silence.
const FLOOR: f32 = 1e-20;

/// A lag at which the signal repeats better than at its neighbours.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Dip {
    pub lag: f32,
    /// One minus the correlation: 0 for a perfect repeat, and 1 for unrelated sound.
    pub mismatch: f32,
    /// How far `mismatch` may be too high, because the bottom of a sharp dip can fall between two
    /// whole lags.
    pub doubt: f32,
}

/// The running sums. Channels are compared separately and then added, so that neither panning nor
/// opposite polarity can hide a pitch.
#[derive(Clone, Debug)]
pub(super) struct Difference {
    level: Level,
    /// By lag: `Σ (x[n] − x[n − lag])²`.
    squares: [f32; LAGS],
    /// By lag: `Σ x[n]² + x[n − lag]²`.
    energy: [f32; LAGS],
    /// By lag: the factor by which the sums decay in each block. Long lags decay more slowly.
    memory: [f32; LAGS],
    /// Whether the first channel's even or odd samples are compared. It alternates with each block.
    turn: usize,
    power: Recent<{ 2 * COARSE_PER_HOP }>,
    /// By lag: the energy of the block that ends there.
    block_energy: Recent<LAGS>,
}

impl Difference {
    pub fn new() -> Self {
        let memory = |lag: usize| {
            let span = (MEMORY_LAGS * lag as f32).max(SHORTEST_MEMORY);
            (-(COARSE_PER_HOP as f32) / span).exp()
        };
        Self {
            level: Level::new(),
            squares: [FLOOR; LAGS],
            energy: [FLOOR; LAGS],
            memory: std::array::from_fn(memory),
            turn: 0,
            power: Recent::new(),
            block_energy: Recent::new(),
        }
    }

    pub fn clear(&mut self) {
        self.forget();
        self.turn = 0;
        self.power.clear();
        self.block_energy.clear();
    }

    /// Resets the sums, so that the previous note does not affect the estimate for a new one.
    pub fn forget(&mut self) {
        self.squares.fill(FLOOR);
        self.energy.fill(FLOOR);
    }

    /// Records the energy of the latest block. Call it for every block, even one that is not
    /// compared, because later blocks are compared with this one.
    pub fn take_in(&mut self, channels: &[BandChannel]) {
        dispatch!(self.level, _ => self.sum_power(channels));
    }

    #[inline(always)]
    fn sum_power(&mut self, channels: &[BandChannel]) {
        let mut power = [0.0; COARSE_PER_HOP];
        for channel in channels {
            power.iter_mut().zip(channel.coarse.by_lag()).for_each(|(sum, x)| *sum += x * x);
        }
        if channels.len() > 1 {
            power.iter_mut().for_each(|power| *power *= 0.5);
        }
        self.power.push(&power);
        let mut sums = [0.0; COARSE_PER_HOP];
        for j in 0..COARSE_PER_HOP {
            let power = &self.power.by_lag()[j..][..COARSE_PER_HOP];
            sums.iter_mut().zip(power).for_each(|(sum, power)| *sum += power);
        }
        self.block_energy.push(&sums);
    }

    /// Adds the latest block to the sums, at lags up to `lags`.
    pub fn compare(&mut self, channels: &[BandChannel], lags: usize) {
        dispatch!(self.level, simd => self.compare_with(simd, channels, lags.min(LAGS) / GROUP));
    }

    #[inline(always)]
    fn compare_with<S: Simd>(&mut self, simd: S, channels: &[BandChannel], groups: usize) {
        let load = |values: &[f32], at: usize| f32x8::from_slice(simd, &values[at..at + 8]);
        let blocks = self.block_energy.by_lag();
        let now = blocks[0] + FLOOR;
        self.turn ^= 1;
        for group in (0..groups).map(|group| GROUP * group) {
            let mut sums = [f32x8::splat(simd, FLOOR); GROUP / 8];
            for (channel, parity) in shares(channels, self.turn) {
                let x = &channel.coarse.by_lag()[parity..];
                let (now, then) =
                    (&x[..COARSE_PER_HOP - 1], &x[group..group + GROUP + COARSE_PER_HOP - 2]);
                // Each loaded vector is reused for samples that are eight apart, at different lags.
                for j in [0, 2, 4, 6] {
                    let mut loads = [f32x8::splat(simd, 0.0); (GROUP + COARSE_PER_HOP) / 8 - 1];
                    for (index, vector) in loads.iter_mut().enumerate() {
                        *vector = load(then, j + 8 * index);
                    }
                    for eighth in 0..COARSE_PER_HOP / 8 {
                        for (sum, then) in sums.iter_mut().zip(&loads[eighth..]) {
                            let gap = *then - now[j + 8 * eighth];
                            *sum = gap.mul_add(gap, *sum);
                        }
                    }
                }
            }
            for (at, sum) in (group..).step_by(8).zip(sums) {
                let memory = load(&self.memory, at);
                let energy = load(&self.energy, at).mul_add(memory, load(blocks, at) + now);
                energy.store_slice(&mut self.energy[at..at + 8]);
                load(&self.squares, at)
                    .mul_add(memory, sum)
                    .store_slice(&mut self.squares[at..at + 8]);
            }
        }
    }

    /// Lists the dips at lags below `lags`, shortest first.
    pub fn dips<'a>(&self, lags: usize, dips: &'a mut [Dip; LAGS / 2]) -> &'a [Dip] {
        let count = dispatch!(self.level, simd => self.dips_with(simd, lags.min(LAGS - 4), dips));
        &dips[..count]
    }

    #[inline(always)]
    fn dips_with<S: Simd>(&self, simd: S, lags: usize, dips: &mut [Dip; LAGS / 2]) -> usize {
        let load = |values: &[f32], at: usize| f32x8::from_slice(simd, &values[at..at + 8]);
        // The curve is symmetric about lag 0, so pad it with its mirror image for the
        // interpolation.
        const PAD: usize = 8;
        let mut curve = [1.0; PAD + LAGS + PAD];
        for at in (0..LAGS).step_by(8) {
            let mismatch = load(&self.squares, at) / load(&self.energy, at);
            mismatch.store_slice(&mut curve[PAD + at..][..8]);
        }
        (1..PAD).for_each(|lag| curve[PAD - lag] = curve[PAD + lag]);

        let risen = curve[PAD..].iter().position(|&mismatch| mismatch > RISEN).unwrap_or(LAGS);
        let mut count = 0;
        for at in (risen / 8 * 8..lags).step_by(8) {
            let near = &curve[at + PAD - 3..][..14];
            let [a, b, c, centre, e, f, g] = std::array::from_fn(|i| load(near, i));
            let lowest = centre.simd_lt(c) & centre.simd_le(e) & centre.simd_lt(SHALLOWEST);
            let mut found = lowest.to_bitmask();
            if found == 0 {
                continue;
            }
            // A high note's dip is too sharp for a parabola through whole lags, so fit the parabola
            // to values interpolated half a lag to each side.
            let [near, middle, far] = HALF_WAY;
            let mut before = (c + centre) * near - (b + e) * middle + (a + f) * far;
            let mut after = (centre + e) * near - (c + f) * middle + (b + g) * far;
            if at < SHARP_LAGS {
                let halves: [f32; 9] =
                    std::array::from_fn(|lag| half_before(&curve, PAD + at + lag));
                (before, after) = (load(&halves, 0), load(&halves, 1));
            }
            let (tilt, bend) = (before - after, (before + after - centre * 2.0).max(FLAT));
            let offset = (tilt * 0.5 / bend).max(-1.0).min(1.0);
            let depth = centre + offset * (bend * offset - tilt) * 0.5;
            let doubt = (bend * offset.abs() * DOUBT_OF_CURVATURE).to_array();
            let (offset, depth) = (offset.to_array(), depth.max(0.0).to_array());
            while found != 0 {
                let lane = found.trailing_zeros() as usize % 8;
                found &= found - 1;
                if (risen..lags).contains(&(at + lane)) && count < dips.len() {
                    let lag = (at + lane) as f32 + 0.5 * offset[lane];
                    let doubt = doubt[lane].max(DOUBT_OF_ALIASING / lag);
                    dips[count] = Dip { lag, mismatch: depth[lane], doubt };
                    count += 1;
                }
            }
        }
        count
    }
}

/// Interpolates the curve halfway between `index - 1` and `index`.
fn half_before(curve: &[f32], index: usize) -> f32 {
    let pair = |away: usize| curve[index + away] + curve[index - 1 - away] - 2.0;
    let terms = HALF_WAY_SHARP.iter().enumerate().map(|(away, tap)| tap * pair(away));
    1.0 + terms.rev().fold(0.0, |sum, term| term - sum)
}
