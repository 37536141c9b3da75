//! The corrections to a contour that only hindsight allows.

use super::{Contour, Overview, Root};
use untangle_core::Period;
use untangle_engine::Mark;

/// A stay in another octave of fewer hops than this, about 0.15 s, is the tracker's mistake.
const SHORT_STAY: usize = 56;

impl Contour {
    /// Corrects the marks, and finds the root.
    pub(super) fn settled(mut self, overview: &Overview, rate: f64) -> Self {
        let Some(mut period) = self.median() else { return self };
        let pitched = self.share(|_| true);
        let at =
            |period: f64| self.share(|mark| (f64::from(mark.period) / period - 1.0).abs() < 0.06);
        // One note that the tracker heard in two octaves: the whole spectrum tells which is right.
        let is_one_note =
            [0.5, 1.0, 2.0, 3.0].map(|k| at(k * period)).iter().sum::<f32>() > 0.9 * pitched;
        let correlations = overview.correlation(0.5 * period).zip(overview.correlation(period));
        let halves = correlations.is_some_and(|(half, whole)| half > whole - 0.02);
        if is_one_note && halves && at(0.5 * period) > 0.0 {
            period *= 0.5;
        }
        let is_sure = is_one_note && (halves || at(period) > 0.7 * pitched);
        self.fold_octaves(period as f32, if is_sure { usize::MAX } else { SHORT_STAY });
        self.fill_start();
        let period = Period(self.median().unwrap_or(period));
        let confidence = self.mean_confidence();
        self.root = Some(Root { period, hertz: period.hertz(rate), confidence });
        self
    }

    /// The median period, if enough of the sound has one.
    fn median(&self) -> Option<f64> {
        let mut periods: Vec<f64> = self.periods().flatten().map(|period| period.0).collect();
        if periods.len() < 3 || self.share(|_| true) < 0.2 {
            return None;
        }
        let middle = periods.len() / 2;
        Some(*periods.select_nth_unstable_by(middle, f64::total_cmp).1)
    }

    /// The share of the sound, by amplitude, that is pitched and passes `test`.
    fn share(&self, test: impl Fn(&Mark) -> bool) -> f32 {
        self.weighted(|mark| f32::from(mark.is_pitched() && test(mark)))
    }

    fn mean_confidence(&self) -> f32 {
        self.weighted(|mark| mark.confidence.max(0.0))
    }

    fn weighted(&self, value: impl Fn(&Mark) -> f32) -> f32 {
        let weights = self.powers.iter().map(|power| f64::from(power.sqrt()));
        let sum: f64 = weights
            .clone()
            .zip(&self.marks)
            .map(|(weight, mark)| weight * f64::from(value(mark)))
            .sum();
        (sum / (weights.sum::<f64>() + 1e-30)) as f32
    }

    /// Brings stays of under `longest` hops at a multiple or a part of the root back to it.
    fn fold_octaves(&mut self, root: f32, longest: usize) {
        let factor = |mark: &Mark| {
            let near = |factor: &f32| (mark.period * factor / root - 1.0).abs() < 0.03;
            [0.5, 2.0, 1.0 / 3.0, 3.0, 0.25, 4.0].into_iter().find(near)
        };
        for stay in self.marks.chunk_by_mut(|a, b| factor(a) == factor(b)) {
            if let Some(factor) = factor(&stay[0]).filter(|_| stay.len() < longest) {
                stay.iter_mut().for_each(|mark| *mark = mark.with_period(mark.period * factor));
            }
        }
    }

    /// The attack has no pitch of its own, and is to be tuned with the note that follows.
    fn fill_start(&mut self) {
        let periods: Vec<_> = self.periods().collect();
        let steady = |four: &[Option<Period>]| {
            four.iter().all(|period| {
                period.zip(four[0]).is_some_and(|(a, b)| (a.0 / b.0 - 1.0).abs() < 0.03)
            })
        };
        let Some(first) = periods.windows(4).position(steady) else { return };
        let period = self.marks[first].period;
        for mark in self.marks[..first].iter_mut().filter(|mark| !mark.is_pitched()) {
            *mark = mark.with_period(period);
        }
    }
}
