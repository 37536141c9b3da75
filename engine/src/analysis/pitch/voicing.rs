//! The voiced/unvoiced decision. Periodicity alone is not enough, because the tracker hears only
//! the band below 4.5 kHz. So the confidence of each mark (period estimate) is lowered if that band
//! holds little of the power, and is then compared with a threshold that has hysteresis.

use super::band::{BandChannel, COARSE_PER_TICK};
use crate::tape::{Mark, PITCHED};
use crate::units::HOP_TICKS;

/// The smoothing coefficient of the powers, per hop (2.7 ms).
const POWER_STEP: f32 = 0.4;

/// If the band holds less than this fraction of the power, the mismatch (one minus the confidence)
/// is scaled up in proportion. During an "s", any periodicity in the band is hum or coincidence.
const FULL_SHARE: f32 = 0.3;
/// The largest factor by which it is scaled. A real high note repeats almost exactly, and so still
/// passes.
const MOST_DOUBT: f32 = 20.0;

/// The confidence that is needed for a pitch to start.
const BEGINS: f32 = 0.7;
/// The lower confidence that is enough for a pitch to continue.
const GOES_ON: f32 = 0.4;
/// A pitch counts as continuing if its period changes by less than this fraction in a hop. A
/// creaky voice's periods differ by nearly that much.
const CONTINUING_PERIOD_CHANGE: f32 = 0.15;

/// A power far below that of any sound, which avoids a division by zero in silence.
const LEAST_POWER: f32 = 1e-20;

/// The smoothed powers of the whole signal, of the band, and of the DC offset and rumble.
#[derive(Clone, Debug, Default)]
pub(super) struct Voicing([f32; 3]);

impl Voicing {
    /// Takes in a hop whose sound has the mean `power`, over all channels.
    pub fn push(&mut self, channels: &[BandChannel], power: f32) {
        const VALUES: usize = HOP_TICKS * COARSE_PER_TICK;
        let (mut band, mut offset) = ([0.0; COARSE_PER_TICK], 0.0);
        for channel in channels {
            for tick in channel.coarse.by_lag()[..VALUES].as_chunks::<COARSE_PER_TICK>().0 {
                band.iter_mut().zip(tick).for_each(|(sum, x)| *sum += x * x);
            }
            offset += channel.drift[0] * channel.drift[0];
        }
        let powers = [power, band.iter().sum::<f32>() / VALUES as f32, offset];
        for (mean, power) in self.0.iter_mut().zip(powers) {
            *mean += POWER_STEP * (power + LEAST_POWER - *mean);
        }
    }

    /// Returns `mark` with its confidence adjusted, so that it lies on the side of `PITCHED` that
    /// was decided. `last` is the previous mark.
    pub fn judge(&self, mark: Mark, last: Mark) -> Mark {
        let [whole, band, offset] = self.0;
        let goes_on =
            last.is_pitched() && (mark.period / last.period - 1.0).abs() < CONTINUING_PERIOD_CHANGE;
        // A pitch that goes on under a hiss is a "z", which must be shifted with its word.
        let doubt = if goes_on { 1.0 } else { (FULL_SHARE * whole / band).clamp(1.0, MOST_DOUBT) };
        let [confidence, correlation] =
            [mark.confidence, mark.correlation].map(|fit| (1.0 - doubt * (1.0 - fit)).max(0.0));
        let confidence = match confidence >= if goes_on { GOES_ON } else { BEGINS } {
            true => confidence.max(PITCHED),
            false => confidence.min(PITCHED.next_down()),
        };
        let period = if confidence >= PITCHED { mark.period } else { last.period };
        Mark { period, confidence, correlation, offset: offset / (offset + whole), ..mark }
    }
}
