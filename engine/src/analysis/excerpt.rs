//! Chooses the piece of the input that stands for a frozen moment, when that is kept as a tone. Times are
//! in ticks, of about ⅔ ms each.

use super::notes::chords::is_chord;
use crate::tape::{ATTACK_TICKS, Tone};
use crate::units::Ticks;
use std::ops::Range;

/// The piece reaches up to this far back (0.25 s), which is enough to part the strings of a chord.
const BEFORE_TICKS: Ticks = Ticks(375.0);
/// The piece reaches only this far on (20 ms), since the player may already have been leaving the note.
const AFTER_TICKS: Ticks = Ticks(30.0);
/// The piece is at least this long (60 ms), so that it has a pitch to find.
const SHORTEST_TICKS: Ticks = Ticks(90.0);

/// A period that differs from the frozen one by more than this fraction (25 cents) is not that sound.
const OTHER_PITCH: f32 = 0.015;

impl Tone {
    /// The frames around `frame` that have the same sound.
    pub fn excerpt(&self, frame: i64) -> Range<usize> {
        let (tape, ticks) = (&self.tape, |it| self.tape.tick.times(it) as i64);
        let (note, held) = (tape.track.note(frame), tape.mark(frame));
        let end = (frame + ticks(AFTER_TICKS)).min(note.next.unwrap_or(tape.end()));
        let earliest =
            (frame - ticks(BEFORE_TICKS)).max(note.onset.map_or(0, |it| it + ticks(ATTACK_TICKS)));
        let has_pitch = held.is_pitched() && !is_chord(tape, frame);
        let is_other =
            |&at: &i64| has_pitch && (tape.mark(at).period / held.period - 1.0).abs() > OTHER_PITCH;
        let start =
            (earliest..frame).rev().step_by(tape.tick.hop()).find(is_other).unwrap_or(earliest);
        start.min(end - ticks(SHORTEST_TICKS)).max(0) as usize..end.max(0) as usize
    }
}
