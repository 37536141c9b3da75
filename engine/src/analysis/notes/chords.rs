//! Tells a chord from a single note, by the pitch tracker's estimates (marks) alone.
//!
//! A chord does not repeat well at any lag. Nor does a rough or gliding voice, but its best lag keeps
//! moving, where a chord's stands still. Times are in ticks, of about ⅔ ms each.

use crate::tape::{Mark, Tape};
use crate::units::Ticks;
use std::ops::Range;

/// The marks that are judged together, and the ticks between them. They span 85 ms.
const MARKS: usize = 8;
const INTERVAL_TICKS: Ticks = Ticks(16.0);
/// This many of the marks must agree.
const MOST_MARKS: usize = 6;

/// A chord's mismatch at its best lag. One note has less, and noise has more.
const CHORD_MISMATCH: Range<f32> = 0.02..0.6;

/// A lag stands still if it changes by less than this fraction (5 cents) in two intervals.
const STILL_CHANGE: f32 = 0.003;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Chord,
    OneNote,
    Nothing,
    Unclear,
}

/// Judges the 85 ms before frame `end`.
pub(crate) fn judge(tape: &Tape, end: i64) -> Verdict {
    let marks: [Mark; MARKS + 2] = std::array::from_fn(|back| {
        tape.mark(end - tape.tick.times(back as f64 * INTERVAL_TICKS) as i64)
    });
    let mostly = |test: fn(&Mark, &Mark) -> bool| {
        marks.windows(3).filter(|marks| test(&marks[0], &marks[2])).count() >= MOST_MARKS
    };
    if mostly(|mark, _| !mark.is_sound()) {
        Verdict::Nothing
    } else if mostly(|mark, _| mark.mismatch() < CHORD_MISMATCH.start) {
        Verdict::OneNote
    } else if mostly(is_of_a_chord) {
        Verdict::Chord
    } else {
        Verdict::Unclear
    }
}

fn is_of_a_chord(mark: &Mark, earlier: &Mark) -> bool {
    let is_still = (mark.leap / earlier.leap - 1.0).abs() < STILL_CHANGE;
    mark.is_sound() && is_still && CHORD_MISMATCH.contains(&mark.mismatch())
}
