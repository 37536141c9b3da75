//! Keeps consonants from getting too loud when several parts (leads or harmonies) play at once.
//!
//! Parts that differ only in pitch all play an "s" identically. Their sum would be louder, relative
//! to the vowels, than in the input, and would be comb-filtered too. So one part plays the
//! consonant for all of them.

use super::singer::Singer;
use crate::units::Ticks;
use untangle_core::render::Position;

/// Parts whose playback positions are within this many ticks (30 ms) of each other are playing the
/// same consonant.
const TOGETHER_TICKS: Ticks = Ticks(45.0);

/// A count of the parts that are on one consonant.
#[derive(Default)]
pub(crate) struct Consonant {
    shape: Option<Position>,
    parts: usize,
    /// For the left and the right channel, the sum of the parts' squared gains.
    powers: [f64; 2],
    /// For each channel, the highest gain of any part.
    peaks: [f64; 2],
    is_taken: bool,
}

impl Consonant {
    /// The first pass. Call it for every part, with the `gain` of the part's voice.
    pub fn count(&mut self, singer: &Singer, gain: f64) {
        if self.includes(singer) {
            self.shape = self.shape.or(singer.path.map(|path| path.shape));
            self.parts += 1;
            for (side, wanted) in singer.wanted.into_iter().enumerate() {
                self.powers[side] += (gain * wanted).powi(2);
                self.peaks[side] = self.peaks[side].max(gain * wanted);
            }
        }
    }

    /// The second pass, also for every part. The first part that is more than half as loud as the
    /// loudest plays the consonant, and the others keep only their share. Its level is halfway, in decibels,
    /// between the loudest part's level and the combined level of all the parts on a vowel.
    pub fn share(&mut self, singer: &mut Singer, gain: f64) {
        if self.parts < 2 || !self.includes(singer) {
            return;
        }
        let loudest = |[left, right]: [f64; 2]| left.max(right);
        let takes = !self.is_taken && gain * loudest(singer.wanted) > 0.5 * loudest(self.peaks);
        let level = |side: usize| (self.peaks[side] * self.powers[side].sqrt()).sqrt() / gain;
        singer.wanted = if takes {
            [0, 1].map(level)
        } else {
            singer.wanted.map(|it| singer.consonant_share * it)
        };
        self.is_taken |= takes;
    }

    fn includes(&self, singer: &Singer) -> bool {
        singer.is_consonant
            && singer.path.is_some_and(|path| {
                let reach = path.rules.tick.times(TOGETHER_TICKS) * path.rules.unit;
                self.shape.is_none_or(|shape| (path.shape - shape).abs() < reach)
            })
    }
}
