//! YIN's difference function, normalised by the energy as McLeod's is: how unlike itself the
//! coarse signal is, at every lag at once. Its dips are the candidates for the period.

use super::band::{BLOCK, Channel, LAGS, shares};
use super::recent::Recent;
use fearless_simd::{Level, dispatch, f32x8, prelude::*};

/// The time constant of the sums at short lags, in coarse values: 5 ms.
const SHORTEST_MEMORY: f32 = 64.0;

/// At longer lags it is this share of the lag, so that a low note's whole period counts.
const MEMORY_LAGS: f32 = 0.4;

/// Dips count only after the curve has once risen to this mismatch. Ripples on the first slope
/// show that the signal is smooth, not that it repeats.
const RISEN: f32 = 0.5;

/// A dip with more mismatch than this is no repeat at all.
const SHALLOWEST: f32 = 0.9;

/// Interpolates half way between lags, from the three on each side: a windowed sinc.
const HALF_WAY: [f32; 3] = [0.6137, 0.1463, 0.0326];

/// The highest notes come near to half the rate, and need seven on each side, at lags below this.
const HALF_WAY_SHARP: [f32; 7] = [0.6308, 0.1954, 0.1008, 0.0568, 0.0313, 0.0159, 0.0069];
const SHARP_LAGS: usize = 16;

/// The mismatch that interpolation may miss: as a share of a dip's curvature, at the worst place
/// between lags; and at least this over the lag, since the highest notes have partials that alias.
const DOUBT_OF_CURVATURE: f32 = 0.08;
const DOUBT_OF_ALIASING: f32 = 0.04;

/// The curvature of a dip that is flat, which keeps the division by it finite.
const FLAT: f32 = 1e-9;

/// The lags that are summed side by side.
const GROUP: usize = 32;

/// Keeps the sums clear of zero and of denormals in silence.
const FLOOR: f32 = 1e-20;

/// A lag at which the signal repeats better than at its neighbours.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Dip {
    pub lag: f32,
    /// One less the correlation: 0 for a perfect repeat, 1 for unrelated sound.
    pub mismatch: f32,
    /// How much too high that may be: whole lags miss the bottom of a sharp dip between them.
    pub doubt: f32,
}

/// Sliding sums over all channels, so that no balance or polarity hides a pitch.
#[derive(Clone, Debug)]
pub(super) struct Difference {
    level: Level,
    /// By lag: `Σ (x[n] − x[n − lag])²`.
    squares: [f32; LAGS],
    /// By lag: `Σ x[n]² + x[n − lag]²`.
    energy: [f32; LAGS],
    /// By lag: the share of the sums that outlives a block. Long lags need long memories.
    memory: [f32; LAGS],
    /// Which half of the values the first channel gives next.
    turn: usize,
    power: Recent<{ 2 * BLOCK }>,
    /// By lag: the energy of the block that ends there.
    block_energy: Recent<LAGS>,
}

impl Difference {
    pub fn new() -> Self {
        let memory = |lag: usize| {
            let span = (MEMORY_LAGS * lag as f32).max(SHORTEST_MEMORY);
            (-(BLOCK as f32) / span).exp()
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

    /// Drops the sums, so that a new note is not judged by the last.
    pub fn forget(&mut self) {
        self.squares.fill(FLOOR);
        self.energy.fill(FLOOR);
    }

    /// Notes the energy of the latest block, whether or not that is to be compared.
    pub fn take_in(&mut self, channels: &[Channel]) {
        dispatch!(self.level, _ => self.sum_power(channels));
    }

    #[inline(always)]
    fn sum_power(&mut self, channels: &[Channel]) {
        let mut power = [0.0; BLOCK];
        for channel in channels {
            power.iter_mut().zip(channel.coarse.by_lag()).for_each(|(sum, x)| *sum += x * x);
        }
        if channels.len() > 1 {
            power.iter_mut().for_each(|power| *power *= 0.5);
        }
        self.power.push(&power);
        let mut sums = [0.0; BLOCK];
        for j in 0..BLOCK {
            let power = &self.power.by_lag()[j..][..BLOCK];
            sums.iter_mut().zip(power).for_each(|(sum, power)| *sum += power);
        }
        self.block_energy.push(&sums);
    }

    /// Adds the latest block to the sums, at lags up to `lags`.
    pub fn compare(&mut self, channels: &[Channel], lags: usize) {
        dispatch!(self.level, simd => self.compare_with(simd, channels, lags.min(LAGS) / GROUP));
    }

    #[inline(always)]
    fn compare_with<S: Simd>(&mut self, simd: S, channels: &[Channel], groups: usize) {
        let load = |values: &[f32], at: usize| f32x8::from_slice(simd, &values[at..at + 8]);
        let blocks = self.block_energy.by_lag();
        let now = blocks[0] + FLOOR;
        self.turn ^= 1;
        for group in (0..groups).map(|group| GROUP * group) {
            let mut sums = [f32x8::splat(simd, FLOOR); GROUP / 8];
            for (channel, parity) in shares(channels, self.turn) {
                let x = &channel.coarse.by_lag()[parity..];
                let (now, then) = (&x[..BLOCK - 1], &x[group..group + GROUP + BLOCK - 2]);
                // Each load serves several values of the block, eight apart, each at other lags.
                for j in [0, 2, 4, 6] {
                    let mut loads = [f32x8::splat(simd, 0.0); (GROUP + BLOCK) / 8 - 1];
                    for (index, vector) in loads.iter_mut().enumerate() {
                        *vector = load(then, j + 8 * index);
                    }
                    for eighth in 0..BLOCK / 8 {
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
        // The curve is even, and is padded with its mirror image for the interpolation.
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
            // A high note's dip is too sharp for a parabola through whole lags, so halve them.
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

/// The curve half way between `index` and the value before it.
fn half_before(curve: &[f32], index: usize) -> f32 {
    let pair = |away: usize| curve[index + away] + curve[index - 1 - away] - 2.0;
    let terms = HALF_WAY_SHARP.iter().enumerate().map(|(away, tap)| tap * pair(away));
    1.0 + terms.rev().fold(0.0, |sum, term| term - sum)
}
