//! One band's spectrum at one moment.
//!
//! Channels that carry the same sound share their partials, and so their turns, which keeps the stereo image. Two that
//! carry different sounds are split, since the partials of one would cut through those of the other.

use super::band::{Band, HALF};
use super::fourier::{self, Fourier};
use super::partials::Partials;
use crate::resident;
use crate::tape::dot;
use fearless_simd::{Level, dispatch};
use rustfft::num_complex::Complex32;
use std::ops::Range;

/// A partial stands out if it has this fraction of the strongest one's power (−18 dB).
const STRONG_SHARE: f32 = 0.016;

/// A channel with less than this share of the other's power (−30 dB) is only bleed from it.
const BLEED_SHARE: f32 = 1e-3;

/// For each side, each bin's change of phase over one hop, weighted by its power.
pub(super) type Advances = [[Complex32; HALF]; 2];

#[derive(Debug)]
pub(crate) struct Spectrum {
    pub band: &'static Band,
    /// The index of its window's length.
    pub window: usize,
    /// The bins that are played, counted from the band's first. The other band has the rest.
    pub kept: Range<usize>,
    /// The band's bins for each channel, one after the other.
    bins: Vec<Complex32>,
    /// The first has the partials of all channels, or of the left one if they are split.
    sides: [Partials; 2],
    pub is_split: bool,
}

impl Spectrum {
    pub fn new(band: &'static Band, channels: usize) -> Self {
        let count = band.bins.len();
        Self {
            band,
            window: 0,
            kept: 0..count,
            bins: resident::filled(Complex32::ZERO, channels * count),
            sides: [(); 2].map(|()| Partials::new(count)),
            is_split: false,
        }
    }

    pub fn channel(&self, channel: usize) -> &[Complex32] {
        &self.bins[channel * self.band.bins.len()..][..self.band.bins.len()]
    }

    /// The partials of all channels, or of each if they are split.
    pub fn sides(&self) -> &[Partials] {
        &self.sides[..1 + usize::from(self.is_split)]
    }

    /// The frequency and the power of every partial.
    pub fn partials(&self) -> impl Iterator<Item = (f32, f32)> + Clone {
        self.sides().iter().flat_map(Partials::iter)
    }

    /// The frequencies of the partials that stand out, the lowest first.
    pub fn strongest(&self) -> impl Iterator<Item = f32> {
        let least = STRONG_SHARE * self.partials().map(|it| it.1).fold(0.0, f32::max);
        self.partials()
            .filter(move |&(frequency, power)| power > least && frequency > 0.0)
            .map(|it| it.0)
    }

    /// Takes in the `samples` of one `channel`, which begin one hop before the window does. The channels must come in
    /// order.
    pub(super) fn transform(
        &mut self,
        channel: usize,
        samples: &[f32],
        window: usize,
        fourier: &mut Fourier,
        advances: &mut Advances,
    ) {
        let (bins, side) = (self.band.bins.clone(), channel.min(1));
        let (powers, advances) = (&mut self.sides[side].powers, &mut advances[side][..bins.len()]);
        if channel == side {
            self.window = window;
            powers.fill(0.0);
            advances.fill(Complex32::ZERO);
        }
        let now = &mut self.bins[channel * bins.len()..][..bins.len()];
        let spectra = fourier.forward(
            [&samples[self.band.hop()..], samples],
            [fourier::window(window); 2],
            bins,
        );
        let results = now.iter_mut().zip(powers).zip(advances).zip(spectra);
        dispatch!(Level::new(), _ => for (((bin, power), advance), [now, before]) in results {
            (*bin, *power, *advance) = (now, *power + now.norm_sqr(), *advance + now * before.conj());
        });
    }

    /// From 0 to 1: how alike the magnitudes of two channels are that have just been transformed.
    pub(super) fn likeness(&self) -> f32 {
        let [mut left, mut right] = [[0.0; HALF]; 2];
        for (magnitudes, side) in [&mut left, &mut right].into_iter().zip(&self.sides) {
            magnitudes.iter_mut().zip(&side.powers).for_each(|(it, power)| *it = power.sqrt());
        }
        let [left, right] = [&left, &right].map(|it| &it[..self.band.bins.len()]);
        let [lefts, rights] = [dot(left, left), dot(right, right)];
        let is_bleed = lefts.min(rights) <= BLEED_SHARE * lefts.max(rights);
        if is_bleed { 1.0 } else { dot(left, right) / (lefts.sqrt() * rights.sqrt()) }
    }

    /// Call it when all `channels` have been transformed, with the `advances` that they gave.
    pub(super) fn find_partials(
        &mut self,
        channels: usize,
        is_split: bool,
        advances: &mut Advances,
    ) {
        self.is_split = is_split;
        if channels > 1 && !is_split {
            let ([first, rest], [first_advances, rest_advances]) =
                (&mut self.sides, &mut *advances);
            first.powers.iter_mut().zip(&rest.powers).for_each(|(sum, it)| *sum += it);
            first_advances
                .iter_mut()
                .zip(&rest_advances[..rest.powers.len()])
                .for_each(|(sum, it)| *sum += it);
        }
        for (side, advances) in self.sides.iter_mut().zip(advances).take(1 + usize::from(is_split))
        {
            side.find(self.band, advances);
        }
    }
}
