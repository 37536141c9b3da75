//! Deciding whether the sound has a pitch, from more than how well its band repeats.

use super::band::{COARSE, Channel};
use crate::input::tape::{Mark, PITCHED};
use crate::tick::HOP_TICKS;

/// The share of the way that each power goes in a hop.
const POWER_STEP: f32 = 0.4;

/// A band with under this share of the power has its mismatch raised in proportion, by at most this
/// factor. What repeats there is a hum or chance, under an "s"; a true top note repeats all but
/// exactly.
const FULL_SHARE: f32 = 0.3;
const MOST_DOUBT: f32 = 20.0;

/// A pitch begins at this confidence. It goes on down to this one, while its period changes by less
/// than this share in a hop.
const BEGINS: f32 = 0.7;
const GOES_ON: f32 = 0.45;
const SAME_NOTE: f32 = 0.08;

/// A power far below any sound's, which keeps shares finite in silence.
const LEAST_POWER: f32 = 1e-20;

/// The mean powers of late: of all the sound, of its band, and of what is below any note.
#[derive(Clone, Debug, Default)]
pub(super) struct Voicing([f32; 3]);

impl Voicing {
    /// Takes in a hop whose sound has the mean `power`, over all channels.
    pub fn push(&mut self, channels: &[Channel], power: f32) {
        const VALUES: usize = HOP_TICKS * COARSE;
        let (mut band, mut offset) = ([0.0; COARSE], 0.0);
        for channel in channels {
            for tick in channel.coarse.by_lag()[..VALUES].as_chunks::<COARSE>().0 {
                band.iter_mut().zip(tick).for_each(|(sum, x)| *sum += x * x);
            }
            offset += channel.drift[0] * channel.drift[0];
        }
        let powers = [power, band.iter().sum::<f32>() / VALUES as f32, offset];
        for (mean, power) in self.0.iter_mut().zip(powers) {
            *mean += POWER_STEP * (power + LEAST_POWER - *mean);
        }
    }

    /// `mark` with its confidence weighed, given the `last` one.
    pub fn judge(&self, mark: Mark, last: Mark) -> Mark {
        let [whole, band, offset] = self.0;
        let doubt = (FULL_SHARE * whole / band).clamp(1.0, MOST_DOUBT);
        let [confidence, correlation] =
            [mark.confidence, mark.correlation].map(|fit| (1.0 - doubt * (1.0 - fit)).max(0.0));
        let goes_on = last.is_pitched() && (mark.period / last.period - 1.0).abs() < SAME_NOTE;
        let confidence = match confidence >= if goes_on { GOES_ON } else { BEGINS } {
            true => confidence.max(PITCHED),
            false => confidence.min(PITCHED.next_down()),
        };
        let period = if confidence >= PITCHED { mark.period } else { last.period };
        Mark { period, confidence, correlation, offset: offset / (offset + whole), ..mark }
    }
}
