//! The pitch over a whole sound, and the corrections that only hindsight allows.

use super::Overview;
use crate::decode::Decoder;
use crate::error::Result;
use untangle_core::{Hertz, Period};
use untangle_engine::{Follower, Mark, Tone};

/// Marks that are 40 dB below the loudest are hum or reverberation, not the sound.
const QUIET: f32 = 1e-4;

/// A stay in another octave of fewer hops than this, about 0.15 s, is the tracker's mistake.
const SHORT_STAY: usize = 56;

/// The pitch of a sound as a whole.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Root {
    /// The median period.
    pub period: Period,
    /// The same as a frequency.
    pub hertz: Hertz,
    /// From 0 to 1: how periodic the sound is, weighted by its level.
    pub confidence: f32,
}

/// Period estimates at even steps through a sound.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Contour {
    /// The frames from one mark to the next.
    pub hop: usize,
    /// The estimates.
    pub marks: Vec<Mark>,
    /// The mean power at each.
    pub powers: Vec<f32>,
    /// `None` if the sound is unpitched or too short.
    pub root: Option<Root>,
}

impl Contour {
    /// Tracks a file that `overview` has seen, without holding its samples.
    pub fn of_file(
        decoder: &mut Decoder,
        overview: &Overview,
        mut progress: impl FnMut(f32),
    ) -> Result<Self> {
        let (tick, channels) = (overview.tick(), decoder.channels());
        let settling = (Follower::SETTLING_TICKS * tick.frames()) as i64;
        let mut follower = Follower::new(channels, 2 * settling as usize + Follower::BLOCK, tick);
        let mut contour =
            Self { hop: follower.hop(), marks: Vec::new(), powers: Vec::new(), root: None };
        let mut samples = vec![0.0; contour.hop];
        let mut note_up_to = |follower: &Follower, end: i64| {
            for frame in ((contour.marks.len() * contour.hop) as i64..end).step_by(contour.hop) {
                let powers = (0..channels).map(|channel| {
                    follower.copy(channel, frame, &mut samples);
                    power(&samples)
                });
                contour.powers.push(powers.sum::<f32>() / channels as f32);
                contour.marks.push(follower.mark(frame));
            }
        };
        while let Some(block) = decoder.next_block()? {
            for first in (0..block[0].len()).step_by(Follower::BLOCK) {
                let end = block[0].len().min(first + Follower::BLOCK);
                follower
                    .push(&block.iter().map(|channel| &channel[first..end]).collect::<Vec<_>>());
                note_up_to(&follower, follower.end() - settling);
            }
            progress(decoder.progress());
        }
        note_up_to(&follower, follower.end());
        Ok(contour.settled(overview, decoder.rate()))
    }

    pub(super) fn of_tone(tone: &Tone, overview: &Overview) -> Self {
        let hop = tone.hop();
        let power_at = |first: usize| {
            let part = |channel: &[f32]| {
                power(&channel[first.min(channel.len())..channel.len().min(first + hop)])
            };
            tone.samples().map(part).sum::<f32>() / tone.channels() as f32
        };
        let powers = (0..tone.marks().len()).map(|index| power_at(index * hop)).collect();
        Self { hop, marks: tone.marks().to_vec(), powers, root: None }
            .settled(overview, tone.rate())
    }

    /// The period at each mark that is both pitched and loud enough to count.
    pub fn periods(&self) -> impl Iterator<Item = Option<Period>> + Clone {
        let floor = QUIET * self.powers.iter().fold(0.0, |peak, power| power.max(peak));
        let counts = move |index: usize| {
            // A low note's power dips between its pulses.
            self.powers[index.saturating_sub(6)..].iter().take(13).any(|&power| power > floor)
        };
        let marks = self.marks.iter().enumerate();
        marks.map(move |(index, mark)| {
            (mark.is_pitched() && counts(index)).then_some(Period(mark.period.into()))
        })
    }

    fn settled(mut self, overview: &Overview, rate: f64) -> Self {
        let Some(mut period) = self.median() else { return self };
        let at_root =
            |period: f64| self.share(|mark| (f64::from(mark.period) / period - 1.0).abs() < 0.06);
        // One note that the tracker heard in two octaves: the whole spectrum tells which is right.
        let is_one_note = [0.5, 1.0, 2.0, 3.0].map(|k| at_root(k * period)).iter().sum::<f32>()
            > 0.9 * self.share(|_| true);
        let mismatch = |lag: f64| overview.correlation(lag).map(|correlation| 1.0 - correlation);
        let halves = mismatch(0.5 * period)
            .zip(mismatch(period))
            .is_some_and(|(half, whole)| half < whole + 0.02);
        if is_one_note && halves && at_root(0.5 * period) > 0.0 {
            period *= 0.5;
        }
        self.fold_octaves(
            period as f32,
            if is_one_note && (halves || at_root(period) > 0.7 * self.share(|_| true)) {
                usize::MAX
            } else {
                SHORT_STAY
            },
        );
        self.fill_start();
        let (period, confidence) =
            (Period(self.median().unwrap_or(period)), self.mean_confidence());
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

fn power(samples: &[f32]) -> f32 {
    samples.iter().map(|x| x * x).sum::<f32>() / samples.len().max(1) as f32
}
