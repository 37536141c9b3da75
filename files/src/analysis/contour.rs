//! The pitch track of a whole sound: the tracker's estimates (marks) and the power at regular hops,
//! from which the root pitch, the key and the notes are found.

use super::Overview;
use crate::error::Result;
use crate::formats::decode::Decoder;
use untangle_core::{Hertz, Period};
use untangle_engine::{Follower, KeyFinder, KeyGuess, Mark, Settings, Tone};

/// Marks with less than this fraction of the loudest mark's power (−40 dB) are ignored, because
/// they are reverberation, or another player in the distance.
pub(super) const QUIET_POWER_RATIO: f32 = 1e-4;

/// A mark's level is the highest power within this many hops on each side, because a low note's
/// power dips between its pulses.
const PULSE_HOPS: usize = 6;

/// The pitch of a sound as a whole.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Root {
    /// The median period.
    pub period: Period,
    /// The frequency of the median period.
    pub hertz: Hertz,
    /// From 0 to 1: how periodic the sound is, weighted by its level.
    pub confidence: f32,
}

/// Period estimates at even steps through a sound.
#[derive(Clone, Debug)]
pub struct Contour {
    /// The frames from one mark to the next.
    pub hop: usize,
    /// The tracker's estimate at each hop.
    pub marks: Vec<Mark>,
    /// The mean power at each mark.
    pub powers: Vec<f32>,
    /// The overall pitch, or `None` if the sound is unpitched or too short.
    pub root: Option<Root>,
}

impl Contour {
    /// Tracks the pitch of a file without holding its samples in memory. `overview` comes from an
    /// earlier pass over the same file.
    pub fn of_file(
        decoder: &mut Decoder,
        overview: &Overview,
        mut progress: impl FnMut(f32),
    ) -> Result<Self> {
        let (tick, channels) = (overview.tick(), decoder.channels());
        let settling = (Follower::SETTLING_TICKS * tick.frames()) as i64;
        let kept = 2 * settling as usize + Follower::BLOCK;
        let mut follower =
            Follower::new(channels, kept, decoder.rate(), tick, &Settings::default());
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

    /// Replaces the tracker's estimates with one constant `period`.
    pub fn fix(&mut self, period: Period, rate: f64) {
        for mark in &mut self.marks {
            *mark = mark.with_period(period.0 as f32);
            mark.confidence = 1.0;
        }
        self.root = Some(Root { period, hertz: period.hertz(rate), confidence: 1.0 });
    }

    /// The likeliest key, if the sound has enough notes. `reference` is the pitch of A4.
    pub fn key(&self, rate: f64, reference: Hertz) -> Option<KeyGuess> {
        self.key_finder(rate).guess(reference)
    }

    /// A key finder that has heard the whole sound. It also knows the sound's own tuning.
    pub fn key_finder(&self, rate: f64) -> KeyFinder {
        let (mut finder, seconds) = (KeyFinder::default(), (self.hop as f64 / rate) as f32);
        for (period, mark) in self.periods().zip(&self.marks) {
            match (mark.chord_keys(), period) {
                (Some(keys), _) => finder.add_chord(keys, seconds),
                (None, Some(period)) => finder.add(period.hertz(rate), seconds),
                (None, None) => {}
            }
        }
        finder
    }

    /// The period at each mark, or `None` where the mark is unpitched or too quiet.
    pub fn periods(&self) -> impl Iterator<Item = Option<Period>> + Clone {
        let floor = QUIET_POWER_RATIO * self.powers.iter().fold(0.0, |peak, power| power.max(peak));
        let counts = move |index: usize| {
            let near = self.powers[index.saturating_sub(PULSE_HOPS)..].iter();
            near.take(2 * PULSE_HOPS + 1).any(|&power| power > floor)
        };
        let marks = self.marks.iter().enumerate();
        marks.map(move |(index, mark)| {
            (mark.is_pitched() && counts(index)).then_some(Period(mark.period.into()))
        })
    }
}

fn power(samples: &[f32]) -> f32 {
    samples.iter().map(|x| x * x).sum::<f32>() / samples.len().max(1) as f32
}
