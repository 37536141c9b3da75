//! Divides a spectrum into its partials, and finds their frequencies. A partial is the bins between two troughs of the
//! power.
//!
//! Noise has a partial in every few bins, so a branch for each would be mispredicted most of the time. The loops here
//! have none.

use super::band::{Band, HALF, SIZE};
use crate::resident;
use fearless_simd::{Level, dispatch};
use rustfft::num_complex::Complex32;
use std::f32::consts::{FRAC_PI_2, PI, TAU};

/// A peak below this bin is an offset or rumble, which has no phase to turn.
const LOWEST_PEAK: f32 = 2.0;

/// No band has more partials than this.
pub(crate) const MOST_PARTIALS: usize = HALF / 2;

/// Bins are counted from the band's first.
#[derive(Debug)]
pub(crate) struct Partials {
    /// For each bin: its power, and the number of its partial.
    pub powers: Vec<f32>,
    pub owners: Vec<u16>,
    /// For each partial: its strongest bin, and its frequency in radians per sample of the band.
    pub peaks: Vec<u16>,
    pub frequencies: Vec<f32>,
}

impl Partials {
    pub fn new(bins: usize) -> Self {
        Self {
            powers: resident::filled(0.0, bins),
            owners: resident::filled(0, bins),
            peaks: resident::room(MOST_PARTIALS),
            frequencies: resident::room(MOST_PARTIALS),
        }
    }

    /// Each partial's frequency, and the power of its peak.
    pub fn iter(&self) -> impl Iterator<Item = (f32, f32)> + Clone {
        let powers = self.peaks.iter().map(|&peak| self.powers[usize::from(peak)]);
        self.frequencies.iter().copied().zip(powers)
    }

    /// The bins around the peak of the partial with this `number`. One that is not its own is given as the peak.
    #[inline(always)]
    pub fn crest(&self, number: usize) -> [usize; 3] {
        let peak = usize::from(self.peaks[number]);
        let own =
            |bin: usize| if self.owners.get(bin) == Some(&(number as u16)) { bin } else { peak };
        [own(peak.wrapping_sub(1)), peak, own(peak + 1)]
    }

    /// Divides the powers. `advances` has each bin's change of phase over one hop, weighted by its power.
    pub fn find(&mut self, band: &Band, advances: &[Complex32]) {
        self.peaks.resize(MOST_PARTIALS, 0);
        let (mut number, mut was_falling) = (0, false);
        for (bin, (owner, pair)) in (0..).zip(self.owners.iter_mut().zip(self.powers.windows(2))) {
            let is_falling = pair[1] < pair[0];
            number += u16::from(was_falling & !is_falling);
            let peak = &mut self.peaks[usize::from(number) % MOST_PARTIALS];
            *peak = std::hint::select_unpredictable(
                is_falling & was_falling,
                *peak,
                bin + u16::from(!is_falling),
            );
            (*owner, was_falling) = (number, is_falling);
        }
        self.owners.last_mut().into_iter().for_each(|owner| *owner = number);
        self.peaks.truncate(usize::from(number) + 1);

        let mut sums = [Complex32::ZERO; MOST_PARTIALS];
        for (number, sum) in sums[..self.peaks.len()].iter_mut().enumerate() {
            *sum = self.crest(number).iter().map(|&bin| advances[bin]).sum();
        }
        self.frequencies.resize(self.peaks.len(), 0.0);
        let (first, hop) = (band.bins.start as f32, band.hop() as f32);
        dispatch!(Level::new(), _ => {
            for ((frequency, &peak), sum) in self.frequencies.iter_mut().zip(&self.peaks).zip(&sums) {
                // The phase gives the fraction of a turn in one hop, and the bin gives the whole turns.
                let (bin, fraction) = (first + f32::from(peak), angle(*sum) / TAU);
                let turns = fraction + whole(bin * (hop / SIZE as f32) - fraction);
                *frequency = if bin < LOWEST_PEAK { 0.0 } else { turns * (TAU / hop) };
            }
        });
    }
}

/// The nearest whole number, for a value of less than four million. Unlike the library's rounding, it vectorises on
/// every processor.
#[inline(always)]
pub(crate) fn whole(value: f32) -> f32 {
    // A float of this size has no bits left for a fraction.
    const COARSE: f32 = (3 << 22) as f32;
    value + COARSE - COARSE
}

/// The angle of `value`, to within 10⁻⁵ radians. Unlike the library's, it vectorises.
#[inline(always)]
fn angle(value: Complex32) -> f32 {
    // This is the usual odd polynomial for the arctangent of a slope from 0 to 1.
    const SERIES: [f32; 5] = [0.020_835_1, -0.085_133, 0.180_141, -0.330_299_5, 0.999_866];
    let (x, y) = (value.re.abs(), value.im.abs());
    let slope = x.min(y) / x.max(y).max(f32::MIN_POSITIVE);
    let octant = slope * SERIES.iter().fold(0.0, |sum, term| sum * slope * slope + term);
    let quadrant = if y > x { FRAC_PI_2 - octant } else { octant };
    (if value.re < 0.0 { PI - quadrant } else { quadrant }).copysign(value.im)
}

/// The point of the unit circle at `angle`, to within 10⁻⁶. Unlike the library's, it vectorises.
#[inline(always)]
pub(crate) fn on_circle(angle: f32) -> Complex32 {
    // Taylor's series is quick for a quarter of the angle, and squaring doubles that.
    let quarter = FRAC_PI_2 * (angle / TAU - whole(angle / TAU));
    let series = |terms: [f32; 4]| {
        terms.iter().fold(1.0, |sum, term| 1.0 - sum * quarter * quarter * (1.0 / term))
    };
    let point =
        Complex32::new(series([56.0, 30.0, 12.0, 2.0]), quarter * series([72.0, 42.0, 20.0, 6.0]));
    let half = point * point;
    half * half
}
