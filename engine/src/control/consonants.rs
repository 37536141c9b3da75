//! Keeping consonants from piling up.
//!
//! Voices that differ only in pitch all sing an "s" alike. Their sum would be louder against the
//! vowels than the singer's was, and a comb filter too. So one of them sings it for all.

use super::choir::Singer;
use untangle_core::render::Position;

/// Parts whose shapes are within this many ticks of each other are on the same consonant.
const TOGETHER_TICKS: f64 = 45.0;

/// A count of the parts that are on one consonant.
#[derive(Default)]
pub(crate) struct Consonant {
    shape: Option<Position>,
    parts: usize,
    /// On each side: the sum of their powers, and the highest gain.
    powers: [f64; 2],
    peaks: [f64; 2],
    is_taken: bool,
}

impl Consonant {
    /// Call it for every part, with the `gain` of its voice.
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

    /// Then call this for each. The first that is at least half as loud as any takes the consonant,
    /// half way in decibels from the loudest part's level to that of all of them on a vowel.
    pub fn share(&mut self, singer: &mut Singer, gain: f64) {
        if self.parts < 2 || !self.includes(singer) {
            return;
        }
        let loudest = |[left, right]: [f64; 2]| left.max(right);
        let takes = !self.is_taken && gain * loudest(singer.wanted) > 0.5 * loudest(self.peaks);
        let level = |side: usize| (self.peaks[side] * self.powers[side].sqrt()).sqrt() / gain;
        singer.wanted = if takes { [0, 1].map(level) } else { [0.0; 2] };
        self.is_taken |= takes;
    }

    fn includes(&self, singer: &Singer) -> bool {
        singer.is_consonant
            && singer.path.is_some_and(|path| {
                let reach = TOGETHER_TICKS * path.rules.tick * path.rules.unit;
                self.shape.is_none_or(|shape| (path.shape - shape).abs() < reach)
            })
    }
}
