//! One band's spectrum at one moment, divided into its partials.

use super::band::{Band, SIZE};
use super::fourier::Fourier;
use crate::resident;
use realfft::num_complex::Complex32;
use std::f32::consts::{FRAC_PI_2, PI, TAU};

/// A peak below this bin is an offset or rumble, which has no phase to turn.
const LOWEST_PEAK: usize = 2;

/// A partial stands out if it has this fraction of the strongest one's power (−18 dB).
const STRONG_SHARE: f32 = 0.016;

/// The bins between two troughs of the power.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Partial {
    /// The index after its last bin, counted from the band's first.
    pub end: u16,
    pub peak: u16,
    /// In radians per sample of the band.
    pub frequency: f32,
}

#[derive(Debug)]
pub(crate) struct Spectrum {
    pub band: &'static Band,
    /// The index of its window's length.
    pub window: usize,
    /// The band's bins for each channel, one after the other.
    bins: Vec<Complex32>,
    /// Each bin's power over all channels. Every channel gets the same turns, which keeps the stereo
    /// image.
    pub powers: Vec<f32>,
    pub partials: Vec<Partial>,
}

impl Spectrum {
    pub fn new(band: &'static Band, channels: usize) -> Self {
        let count = band.bins.len();
        Self {
            band,
            window: 0,
            bins: resident::filled(Complex32::ZERO, channels * count),
            powers: resident::filled(0.0, count),
            partials: resident::room(count / 2 + 1),
        }
    }

    pub fn channel(&self, channel: usize) -> &[Complex32] {
        &self.bins[channel * self.powers.len()..][..self.powers.len()]
    }

    /// The frequencies of the partials that stand out, the lowest first.
    pub fn strongest(&self) -> impl Iterator<Item = f32> {
        let power = |partial: &Partial| self.powers[usize::from(partial.peak)];
        let least = STRONG_SHARE * self.partials.iter().map(power).fold(0.0, f32::max);
        let strong = self.partials.iter().filter(move |it| power(it) > least && it.frequency > 0.0);
        strong.map(|partial| partial.frequency)
    }

    /// Takes in the `samples` of one `channel`, which begin one hop before the window does. Channel 0 must
    /// come first. `advances` gathers each bin's change of phase over one hop, weighted by its power.
    pub fn transform(
        &mut self,
        channel: usize,
        samples: &[f32],
        window: usize,
        fourier: &mut Fourier,
        advances: &mut [Complex32],
    ) {
        let bins = self.band.bins.clone();
        if channel == 0 {
            self.window = window;
            self.powers.fill(0.0);
            advances.fill(Complex32::ZERO);
        }
        let now = &mut self.bins[channel * bins.len()..][..bins.len()];
        now.copy_from_slice(&fourier.forward(&samples[self.band.hop()..], window)[bins.clone()]);
        let before = &fourier.forward(samples, window)[bins];
        self.powers.iter_mut().zip(&*now).for_each(|(power, now)| *power += now.norm_sqr());
        for ((advance, now), before) in advances.iter_mut().zip(&*now).zip(before) {
            *advance += now * before.conj();
        }
    }

    /// Call it when all channels have been transformed, with the `advances` that they gave.
    pub fn find_partials(&mut self, advances: &[Complex32]) {
        let (powers, hop) = (&self.powers[..], self.band.hop() as f32);
        self.partials.clear();
        let mut start = 0;
        while start < powers.len() {
            let rising = powers[start..].windows(2).take_while(|pair| pair[1] >= pair[0]).count();
            let peak = start + rising;
            let falling = powers[peak..].windows(2).take_while(|pair| pair[1] < pair[0]).count();
            let end =
                if peak + falling + 1 == powers.len() { powers.len() } else { peak + falling };

            let near = peak.saturating_sub(1).max(start)..end.min(peak + 2);
            let advance: Complex32 = advances[near].iter().sum();
            let bin = self.band.bins.start + peak;
            let expected = bin as f32 / SIZE as f32 * hop;
            // The phase gives the fraction of a turn in one hop, and the bin gives the whole turns.
            let fraction = angle(advance) / TAU;
            let turns = fraction + (expected - fraction + 0.5) as u32 as f32;
            let frequency = if bin < LOWEST_PEAK { 0.0 } else { TAU * turns / hop };
            self.partials.push(Partial { end: end as u16, peak: peak as u16, frequency });
            start = end;
        }
    }
}

/// The angle of `value`, to within 10⁻⁵ radians. The library's own would take a tenth of all the time.
fn angle(value: Complex32) -> f32 {
    // This is the usual odd polynomial for the arctangent of a slope from 0 to 1.
    const SERIES: [f32; 5] = [0.020_835_1, -0.085_133, 0.180_141, -0.330_299_5, 0.999_866];
    let (x, y) = (value.re.abs(), value.im.abs());
    let slope = x.min(y) / x.max(y).max(f32::MIN_POSITIVE);
    let octant = slope * SERIES.iter().fold(0.0, |sum, term| sum * slope * slope + term);
    let quadrant = if y > x { FRAC_PI_2 - octant } else { octant };
    (if value.re < 0.0 { PI - quadrant } else { quadrant }).copysign(value.im)
}
