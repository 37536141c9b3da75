//! Corrects a pitch track in ways that need the whole sound: it fixes octave errors, gives the
//! attack the pitch of the first note, and finds the root pitch.

use super::{Contour, Overview, Root};
use untangle_core::Period;
use untangle_engine::Mark;

/// A run of marks in another octave is a tracking error if it is shorter than this many hops, which
/// is about 0.15 s.
const OCTAVE_ERROR_HOPS: usize = 56;

/// Two periods belong to the same note if they differ by less than this fraction, about a semitone.
const NOTE_PERIOD_TOLERANCE: f64 = 0.06;

/// Two periods have the same pitch if they differ by less than this fraction, about half a
/// semitone.
const PITCH_PERIOD_TOLERANCE: f32 = 0.03;

/// A sound is a single note if this share of its pitched part is at one period, or at a half, twice
/// or three times that period.
const ONE_NOTE_SHARE: f32 = 0.9;

/// A single note's octave is certain if this share of its pitched part is at the period itself.
const SURE_SHARE: f32 = 0.7;

/// Half the period is the true period if the whole sound's autocorrelation at that lag is no more
/// than this far below its autocorrelation at the full period.
const HALVING_MARGIN: f64 = 0.02;

/// A sound has a root pitch only if at least this share of it, weighted by amplitude, is pitched.
const PITCHED_SHARE: f32 = 0.2;

/// A sound has a root pitch only if at least this many marks are pitched.
const FEWEST_MARKS: usize = 3;

/// The pitch has settled after the attack once this many marks in a row agree.
const STEADY_MARKS: usize = 4;

impl Contour {
    /// Corrects the marks, and finds the root.
    pub(super) fn settled(mut self, overview: &Overview, rate: f64) -> Self {
        let Some(mut period) = self.median() else { return self };
        let pitched = self.share(|_| true);
        let at = |period: f64| {
            self.share(|mark| (f64::from(mark.period) / period - 1.0).abs() < NOTE_PERIOD_TOLERANCE)
        };
        // If the tracker heard a single note in two octaves, the autocorrelation of the whole sound
        // decides which is right.
        let is_one_note = [0.5, 1.0, 2.0, 3.0].map(|k| at(k * period)).iter().sum::<f32>()
            > ONE_NOTE_SHARE * pitched;
        let correlations = overview.correlation(0.5 * period).zip(overview.correlation(period));
        let halves = correlations.is_some_and(|(half, whole)| half > whole - HALVING_MARGIN);
        if is_one_note && halves && at(0.5 * period) > 0.0 {
            period *= 0.5;
        }
        let is_sure = is_one_note && (halves || at(period) > SURE_SHARE * pitched);
        self.fold_octaves(period as f32, if is_sure { usize::MAX } else { OCTAVE_ERROR_HOPS });
        self.fill_start();
        let period = Period(self.median().unwrap_or(period));
        let confidence = self.mean_confidence();
        self.root = Some(Root { period, hertz: period.hertz(rate), confidence });
        self
    }

    /// The median period, if enough of the sound has one.
    fn median(&self) -> Option<f64> {
        let mut periods: Vec<f64> = self.periods().flatten().map(|period| period.0).collect();
        if periods.len() < FEWEST_MARKS || self.share(|_| true) < PITCHED_SHARE {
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
        (sum / (weights.sum::<f64>() + f64::MIN_POSITIVE)) as f32
    }

    /// Fixes octave errors. Each run of fewer than `longest` marks whose period is 2, 3 or 4 times
    /// `root`, or a half, third or quarter of it, is scaled back to `root`.
    fn fold_octaves(&mut self, root: f32, longest: usize) {
        let factor = |mark: &Mark| {
            let near =
                |factor: &f32| (mark.period * factor / root - 1.0).abs() < PITCH_PERIOD_TOLERANCE;
            [0.5, 2.0, 1.0 / 3.0, 3.0, 0.25, 4.0].into_iter().find(near)
        };
        for run in self.marks.chunk_by_mut(|a, b| factor(a) == factor(b)) {
            if let Some(factor) = factor(&run[0]).filter(|_| run.len() < longest) {
                run.iter_mut().for_each(|mark| *mark = mark.with_period(mark.period * factor));
            }
        }
    }

    /// Gives the unpitched marks at the start the first steady period. An attack has no pitch of
    /// its own, and should be shifted with the note that follows it.
    fn fill_start(&mut self) {
        let periods: Vec<_> = self.periods().collect();
        let steady = |run: &[Option<Period>]| {
            run.iter().all(|period| {
                period
                    .zip(run[0])
                    .is_some_and(|(a, b)| (a.0 / b.0 - 1.0).abs() < PITCH_PERIOD_TOLERANCE.into())
            })
        };
        let Some(first) = periods.windows(STEADY_MARKS).position(steady) else { return };
        let period = self.marks[first].period;
        for mark in self.marks[..first].iter_mut().filter(|mark| !mark.is_pitched()) {
            *mark = mark.with_period(period);
        }
    }
}
