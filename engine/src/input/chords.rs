//! Tells a chord from a single note, by the pitch tracker's estimates (marks) alone.
//!
//! A chord does not repeat well at any lag. Nor does a rough or gliding voice, but its best lag keeps
//! moving, where a chord's stands still. Times are in ticks, of about ⅔ ms each.

use super::tape::{Mark, Tape};
use std::ops::Range;

/// The marks that are judged together, and the ticks between them. They span 85 ms.
const MARKS: usize = 8;
pub(crate) const INTERVAL_TICKS: f64 = 16.0;
pub(crate) const SPAN_TICKS: f64 = MARKS as f64 * INTERVAL_TICKS;

/// This many of them must agree.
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

/// Remembers one verdict, since the voices of a chord all ask for the same one. A tape changes between two
/// control updates, so each update needs a new judge.
#[derive(Default)]
pub(crate) struct Judge(Option<((*const Tape, i64), Verdict)>);

impl Judge {
    pub fn verdict(&mut self, tape: &Tape, end: i64) -> Verdict {
        let case = (std::ptr::from_ref(tape), end);
        self.0.take_if(|last| last.0 != case);
        self.0.get_or_insert_with(|| (case, judge(tape, end))).1
    }
}

/// Judges the 85 ms before frame `end`.
pub(crate) fn judge(tape: &Tape, end: i64) -> Verdict {
    let marks: [Mark; MARKS + 2] = std::array::from_fn(|back| {
        tape.mark(end - tape.tick.times(INTERVAL_TICKS * back as f64) as i64)
    });
    let mostly = |test: fn(&Mark, &Mark) -> bool| {
        marks.windows(3).filter(|marks| test(&marks[0], &marks[2])).count() >= MOST_MARKS
    };
    if mostly(|mark, _| !mark.is_sound()) {
        Verdict::Nothing
    } else if mostly(|mark, _| 1.0 - mark.correlation < CHORD_MISMATCH.start) {
        Verdict::OneNote
    } else if mostly(is_of_a_chord) {
        Verdict::Chord
    } else {
        Verdict::Unclear
    }
}

fn is_of_a_chord(mark: &Mark, earlier: &Mark) -> bool {
    let is_still = (mark.leap / earlier.leap - 1.0).abs() < STILL_CHANGE;
    mark.is_sound() && is_still && CHORD_MISMATCH.contains(&(1.0 - mark.correlation))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::tone::Tone;
    use crate::tick::Tick;
    use untangle_testkit::{RATE, signal::*};

    #[test]
    fn a_verdict_is_reused_only_for_the_same_frame_of_the_same_tape() {
        let [note, strum] = [tone(220.0, 0.5), chord(&[45, 52, 55, 60, 62], 0.5)]
            .map(|sound| Tone::new(&[[silence(0.2), sound].concat()], RATE, Tick::new(32)).tape);
        let (mut judge, mut note) = (Judge::default(), note);
        assert_eq!(judge.verdict(&strum, 30_000), Verdict::Chord);
        assert_eq!(judge.verdict(&strum, 8000), Verdict::Nothing);
        assert_eq!(judge.verdict(&strum, 30_000), Verdict::Chord);
        assert_eq!(judge.verdict(&note, 30_000), Verdict::OneNote);
        note.clear();
        assert_eq!(judge.verdict(&note, 30_000), Verdict::OneNote);
    }
}
