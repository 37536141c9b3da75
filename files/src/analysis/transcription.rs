//! The notes of a line, from its pitch and its level.

use super::Contour;
use std::ops::Range;

/// Pitch and level are read this many seconds apart.
const STEP_SECONDS: f64 = 0.01;

/// A note is a stretch at one pitch on a grid of this many steps to the semitone. A singer who is
/// between two keys then still sings one note.
const GRID: f64 = 4.0;

/// A change of note must save this many semitone-seconds of error, which a vibrato's swing does not.
const CHANGE_COST: f64 = 0.09;

/// No moment counts as more semitones off than this, so that a slip of the tracker is no note.
const WORST_ERROR: f64 = 1.5;

/// Anything shorter than these seconds is a scoop or a consonant.
const SHORTEST_SECONDS: f64 = 0.06;

/// A note is struck or sung again where the level rises by this many decibels within these seconds.
const DIP_DECIBELS: f32 = 7.0;
const DIP_SECONDS: f64 = 0.06;

/// The decibels below the loudest note at which a note's velocity would be nothing.
const VELOCITY_DECIBELS: f32 = 60.0;

/// One note of a line.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct HeardNote {
    /// When it sounds.
    pub seconds: Range<f64>,
    /// Its median pitch, as a fractional MIDI key.
    pub key: f64,
    /// From 0 to 1, for the loudest note.
    pub velocity: f32,
    /// Its pitch at even steps through its time.
    pub keys: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Moment {
    key: Option<f64>,
    decibels: f32,
}

impl Contour {
    /// The notes of a sound of `rate` frames a second, in order.
    pub fn notes(&self, rate: f64) -> Vec<HeardNote> {
        let hops = (STEP_SECONDS * rate / self.hop as f64).round().max(1.0) as usize;
        let step = (hops * self.hop) as f64 / rate;
        let keys: Vec<_> = self.periods().map(|it| it.map(|it| it.hertz(rate).key())).collect();
        let moment = |(index, keys): (usize, &[Option<f64>])| {
            // The level is taken over a whole period, or a low note would dip between its pulses.
            let reach = hops.max(self.marks[index * hops].period as usize / self.hop + 1);
            let powers = self.powers[(index * hops).saturating_sub(reach / 2)..].iter();
            let power = powers.take(2 * reach).sum::<f32>() / (2 * reach) as f32;
            Moment { key: keys[keys.len() / 2], decibels: 10.0 * (power + 1e-20).log10() }
        };
        let moments: Vec<Moment> = keys.chunks(hops).enumerate().map(moment).collect();
        let loudest = moments.iter().fold(f32::MIN, |most, moment| most.max(moment.decibels));

        let mut notes = Vec::new();
        for phrase in phrases(&moments, step) {
            let keys: Vec<f64> = moments[phrase.clone()].iter().filter_map(|it| it.key).collect();
            for span in spans(&keys, step) {
                let (start, end) = (phrase.start + span.start, phrase.start + span.end);
                let peak =
                    moments[start..end].iter().fold(f32::MIN, |most, it| most.max(it.decibels));
                notes.push(HeardNote {
                    seconds: start as f64 * step..end as f64 * step,
                    key: median(&keys[span.clone()]),
                    velocity: (1.0 + (peak - loudest) / VELOCITY_DECIBELS).max(0.0),
                    keys: keys[span].to_vec(),
                });
            }
        }
        notes
    }
}

/// The stretches that are pitched throughout, and have no new attack.
fn phrases(moments: &[Moment], step: f64) -> Vec<Range<usize>> {
    let reach = (DIP_SECONDS / step).ceil() as usize;
    let is_dip = |at: usize| {
        let (level, near) = (moments[at].decibels, &moments[at.saturating_sub(reach)..]);
        near.iter().take(at.min(reach) + reach + 1).all(|other| other.decibels >= level)
            && moments[at..].iter().take(reach + 1).any(|it| it.decibels > level + DIP_DECIBELS)
    };
    let (mut phrases, mut start) = (Vec::new(), 0);
    for at in 0..=moments.len() {
        let is_pitched = moments.get(at).is_some_and(|moment| moment.key.is_some());
        if !is_pitched || is_dip(at) {
            phrases.extend(((at - start) as f64 * step >= SHORTEST_SECONDS).then_some(start..at));
            start = at + usize::from(!is_pitched);
        }
    }
    phrases
}

/// The notes of a phrase: the cheapest staircase through its pitches, by Viterbi's method.
fn spans(keys: &[f64], step: f64) -> Vec<Range<usize>> {
    let lowest = keys.iter().fold(f64::MAX, |low, key| low.min(*key));
    let levels = keys.iter().map(|key| ((key - lowest) * GRID) as usize + 2).max().unwrap_or(1);
    // For each level, the cost of the best way that ends on it, and where that came on to it.
    let mut ways = vec![(0.0, 0); levels];
    let (mut best, mut starts) = (0.0, Vec::with_capacity(keys.len()));
    for (at, key) in keys.iter().enumerate() {
        for (level, way) in ways.iter_mut().enumerate() {
            *way = if best + CHANGE_COST < way.0 { (best + CHANGE_COST, at) } else { *way };
            way.0 += step * (key - lowest - level as f64 / GRID).abs().min(WORST_ERROR);
        }
        let way = ways.iter().fold(ways[0], |best, &way| if way.0 < best.0 { way } else { best });
        best = way.0;
        starts.push(way.1);
    }
    let ends = std::iter::successors(Some(keys.len()), |&end| Some(starts[end.checked_sub(1)?]));
    let mut ends: Vec<usize> = ends.collect();
    ends.reverse();

    let mut spans: Vec<Range<usize>> = Vec::new();
    let key = |span: &Range<usize>| median(&keys[span.clone()]).round();
    for span in ends.windows(2).map(|ends| ends[0]..ends[1]) {
        match spans.last_mut() {
            Some(last) if key(last) == key(&span) => last.end = span.end,
            _ => spans.push(span),
        }
    }
    spans
}

fn median(keys: &[f64]) -> f64 {
    *keys.to_vec().select_nth_unstable_by(keys.len() / 2, f64::total_cmp).1
}
