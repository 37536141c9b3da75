//! Splits a slurred phrase into notes, by fitting steps of constant pitch to it.
//!
//! Each new step has a cost, which must be more than following one swing of a vibrato could save. A
//! quick note a semitone away saves no more than that. But the pitch reaches such a note suddenly and
//! rests on it, where a vibrato is round. So a step is cheap at a sudden change between two flats.

use super::reading::median;
use std::ops::Range;

/// The candidate pitches for a note, per semitone. They are finer than the keys, so that a singer
/// who is between two keys still produces one note.
const STEPS_PER_SEMITONE: f64 = 4.0;

/// The cost of starting a new note, in semitones × seconds of pitch error.
const CHANGE_COST: f64 = 0.09;
/// The cost of a new note at a sudden change. A semitone that lasts 60 ms pays for its two ends.
const SUDDEN_CHANGE_COST: f64 = 0.02;

/// A change is judged on this many readings to each side (50 ms), apart from the nearest.
const FLAT_READINGS: usize = 5;
/// A sudden change is at least this many semitones.
const SUDDEN_SEMITONES: f64 = 0.6;
/// This share of a sudden change must happen in the middle 20 ms. A vibrato at 7 Hz has 0.5.
const SUDDEN_SHARE: f64 = 0.62;
/// The pitch on each side of a sudden change must stay within this share of its size.
const FLAT_SHARE: f64 = 0.35;

/// The pitch error of one reading is capped at this many semitones, so that a brief tracking error
/// does not become a note.
const WORST_ERROR_SEMITONES: f64 = 1.5;

/// Returns the range of each note in `keys`, which are `step` seconds apart. No note has fewer than
/// `fewest` readings, unless the phrase has.
pub(super) fn split(keys: &[f64], step: f64, fewest: usize) -> Vec<Range<usize>> {
    let mut notes: Vec<Range<usize>> = Vec::new();
    let key = |span: &Range<usize>| median(&keys[span.clone()]).round();
    for span in cheapest_steps(keys, step).windows(2).map(|ends| ends[0]..ends[1]) {
        match notes.last_mut() {
            Some(last) if span.len().min(last.len()) < fewest || key(last) == key(&span) => {
                last.end = span.end;
            }
            _ => notes.push(span),
        }
    }
    notes
}

/// The Viterbi algorithm. Returns the start of each step, and the end of the last.
fn cheapest_steps(keys: &[f64], step: f64) -> Vec<usize> {
    let lowest = keys.iter().fold(f64::MAX, |low, key| low.min(*key));
    let levels = keys.iter().map(|key| ((key - lowest) * STEPS_PER_SEMITONE) as usize + 2).max();
    // For each candidate pitch: the cost of the best path that ends on it, and the index at which
    // that path's last note began.
    let mut ways = vec![(0.0, 0); levels.unwrap_or(1)];
    let (mut best, mut starts) = (0.0, Vec::with_capacity(keys.len()));
    for (at, key) in keys.iter().enumerate() {
        let change = best + if is_sudden(keys, at) { SUDDEN_CHANGE_COST } else { CHANGE_COST };
        for (level, way) in ways.iter_mut().enumerate() {
            let error = (key - lowest - level as f64 / STEPS_PER_SEMITONE).abs();
            *way = if change < way.0 { (change, at) } else { *way };
            way.0 += step * error.min(WORST_ERROR_SEMITONES);
        }
        let way = ways.iter().fold(ways[0], |best, &way| if way.0 < best.0 { way } else { best });
        best = way.0;
        starts.push(way.1);
    }
    let ends = std::iter::successors(Some(keys.len()), |&end| Some(starts[end.checked_sub(1)?]));
    let mut ends: Vec<usize> = ends.collect();
    ends.reverse();
    ends
}

fn is_sudden(keys: &[f64], at: usize) -> bool {
    let Some(near) = at.checked_sub(FLAT_READINGS).and_then(|it| keys.get(it..=at + FLAT_READINGS))
    else {
        return false;
    };
    let sides = [&near[..FLAT_READINGS - 1], &near[FLAT_READINGS + 2..]];
    let change = median(sides[1]) - median(sides[0]);
    let is_flat =
        |side: &&[f64]| side.iter().all(|a| side.iter().all(|b| a - b < FLAT_SHARE * change.abs()));
    change.abs() > SUDDEN_SEMITONES
        && (keys[at + 1] - keys[at - 1]) / change > SUDDEN_SHARE
        && sides.iter().all(is_flat)
}
