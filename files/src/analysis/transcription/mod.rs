//! Transcribes a melody into notes, for export as MIDI.
//!
//! The sound is first split into phrases at unpitched gaps and at dips in level. Each phrase is
//! then split into notes by fitting steps of constant pitch to it.

use super::Contour;
use std::ops::Range;

/// The time between readings of pitch and level, in seconds.
const STEP_SECONDS: f64 = 0.01;

/// The candidate pitches for a note, per semitone. They are finer than the keys, so that a singer
/// who is between two keys still produces one note.
const STEPS_PER_SEMITONE: f64 = 4.0;

/// The penalty for starting a new note, in semitones × seconds of pitch error. It is more than
/// could be saved by following one swing of a vibrato.
const CHANGE_COST: f64 = 0.09;

/// The pitch error of one reading is capped at this many semitones, so that a brief tracking error
/// does not become a note.
const WORST_ERROR_SEMITONES: f64 = 1.5;

/// A phrase shorter than this many seconds is dropped, because it is a scoop or a consonant.
const SHORTEST_SECONDS: f64 = 0.06;

/// A rise in level of this many decibels after a dip marks a new onset, such as a repeated note.
const DIP_DECIBELS: f32 = 7.0;

/// The time within which that rise must happen, in seconds.
const DIP_SECONDS: f64 = 0.06;

/// The range of velocities: a note this many decibels below the loudest has velocity 0.
const VELOCITY_DECIBELS: f32 = 60.0;

/// One note of a line.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct HeardNote {
    /// Its start and end, in seconds.
    pub seconds: Range<f64>,
    /// Its median pitch, as a fractional MIDI key.
    pub key: f64,
    /// From 0 to 1, where 1 is the loudest note.
    pub velocity: f32,
    /// Its pitch at regular intervals from start to end, as fractional MIDI keys.
    pub keys: Vec<f64>,
}

#[derive(Clone, Copy)]
struct PitchReading {
    key: Option<f64>,
    decibels: f32,
}

impl Contour {
    /// The notes of a sound of `rate` frames a second, in order.
    pub fn notes(&self, rate: f64) -> Vec<HeardNote> {
        let hops = (STEP_SECONDS * rate / self.hop as f64).round().max(1.0) as usize;
        let step = (hops * self.hop) as f64 / rate;
        let keys: Vec<_> = self.periods().map(|it| it.map(|it| it.hertz(rate).key())).collect();
        let reading = |(index, keys): (usize, &[Option<f64>])| {
            // Average the level over at least a period, or a low note would dip between its pulses.
            let reach = hops.max(self.marks[index * hops].period as usize / self.hop + 1);
            let powers = self.powers[(index * hops).saturating_sub(reach / 2)..].iter();
            let power = powers.take(2 * reach).sum::<f32>() / (2 * reach) as f32;
            PitchReading { key: keys[keys.len() / 2], decibels: 10.0 * (power + 1e-20).log10() }
        };
        let readings: Vec<PitchReading> = keys.chunks(hops).enumerate().map(reading).collect();
        let loudest = readings.iter().fold(f32::MIN, |most, reading| most.max(reading.decibels));

        let mut notes = Vec::new();
        for phrase in phrases(&readings, step) {
            let keys: Vec<f64> = readings[phrase.clone()].iter().filter_map(|it| it.key).collect();
            for span in spans(&keys, step) {
                let (start, end) = (phrase.start + span.start, phrase.start + span.end);
                let peak =
                    readings[start..end].iter().fold(f32::MIN, |most, it| most.max(it.decibels));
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

/// Returns the ranges of readings that are pitched throughout and contain no new onset.
fn phrases(readings: &[PitchReading], step: f64) -> Vec<Range<usize>> {
    let reach = (DIP_SECONDS / step).ceil() as usize;
    let is_dip = |at: usize| {
        let (level, near) = (readings[at].decibels, &readings[at.saturating_sub(reach)..]);
        near.iter().take(at.min(reach) + reach + 1).all(|other| other.decibels >= level)
            && readings[at..].iter().take(reach + 1).any(|it| it.decibels > level + DIP_DECIBELS)
    };
    let (mut phrases, mut start) = (Vec::new(), 0);
    for at in 0..=readings.len() {
        let is_pitched = readings.get(at).is_some_and(|reading| reading.key.is_some());
        if !is_pitched || is_dip(at) {
            phrases.extend(((at - start) as f64 * step >= SHORTEST_SECONDS).then_some(start..at));
            start = at + usize::from(!is_pitched);
        }
    }
    phrases
}

/// Splits a phrase into notes. The Viterbi algorithm finds the piecewise-constant pitch with the
/// lowest cost, and then neighbours that round to the same key are merged.
fn spans(keys: &[f64], step: f64) -> Vec<Range<usize>> {
    let lowest = keys.iter().fold(f64::MAX, |low, key| low.min(*key));
    let levels = keys
        .iter()
        .map(|key| ((key - lowest) * STEPS_PER_SEMITONE) as usize + 2)
        .max()
        .unwrap_or(1);
    // For each candidate pitch: the cost of the best path that ends on it, and the index at which
    // that path's last note began.
    let mut ways = vec![(0.0, 0); levels];
    let (mut best, mut starts) = (0.0, Vec::with_capacity(keys.len()));
    for (at, key) in keys.iter().enumerate() {
        for (level, way) in ways.iter_mut().enumerate() {
            *way = if best + CHANGE_COST < way.0 { (best + CHANGE_COST, at) } else { *way };
            way.0 += step
                * (key - lowest - level as f64 / STEPS_PER_SEMITONE)
                    .abs()
                    .min(WORST_ERROR_SEMITONES);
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
