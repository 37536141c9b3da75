//! Tells a chord from a single note, by the pitch tracker's estimates (marks) alone.
//!
//! A chord does not repeat well at any lag. Nor does a rough or gliding voice, but its best lag keeps
//! moving, where a chord's stands still. Times are in ticks, of about ⅔ ms each.

use crate::tape::Tape;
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

/// Whether the 85 ms before frame `end` repeat as a chord does.
pub(crate) fn is_chord(tape: &Tape, end: i64) -> bool {
    let mark = |back: usize| tape.mark(end - tape.tick.times(back as f64 * INTERVAL_TICKS) as i64);
    let agrees = |back: usize| {
        let later = mark(back);
        later.is_sound()
            && CHORD_MISMATCH.contains(&later.mismatch())
            && (later.leap / mark(back + 2).leap - 1.0).abs() < STILL_CHANGE
    };
    // Counting stops at the first mark that is one too many, since most sound is no chord.
    (0..MARKS).filter(|&back| !agrees(back)).nth(MARKS - MOST_MARKS).is_none()
}
