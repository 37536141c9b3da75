//! Finds the strum or the pluck that a player means, when they press Freeze together with it.
//!
//! Times are in ticks, of about ⅔ ms each.

use crate::analysis::plucks::Plucks;
use crate::tape::{ChordKeys, Tape, Texture};
use crate::units::Ticks;
use std::ops::Range;

/// A press means an attack that comes at most this many ticks (60 ms) before it.
pub(super) const BEFORE_PRESS_TICKS: Ticks = Ticks(90.0);
/// A press means an attack that comes at most this many ticks (45 ms) after it.
const AFTER_PRESS_TICKS: Ticks = Ticks(68.0);

/// A soft piano chord has no attack to find. It shows within this many ticks (0.1 s) after the press.
pub(super) const SWELLING_TICKS: Ticks = Ticks(150.0);
/// Such a chord has two new notes, or raises the power by this factor (4 dB).
const SWELL: f32 = 2.5;

/// A note is falling if its power drops to this share (−0.5 dB) in 0.1 s. A bass string loses about 1 dB in that time.
const FALLING: f32 = 0.9;
const FALLING_TICKS: Ticks = Ticks(150.0);

/// A sound has ended when its power has fallen by this factor (12 dB).
pub(super) const ENDED_FALL: f32 = 16.0;

/// A chord's power beats, so it is averaged over marks that are so many ticks back (43 ms in all).
const AVERAGED_TICKS: [Ticks; 3] = [Ticks(0.0), Ticks(16.0), Ticks(32.0)];

/// The frames in which an attack belongs with a press at frame `pressed`.
pub(super) fn around(tape: &Tape, pressed: i64) -> Range<i64> {
    let [before, after] =
        [BEFORE_PRESS_TICKS, AFTER_PRESS_TICKS].map(|it| tape.tick.times(it) as i64);
    pressed - before..pressed + after
}

/// The attack that is meant by a press at frame `pressed`, if it has been found yet.
pub(super) fn meant(tape: &Tape, plucks: &mut Plucks, pressed: i64) -> Option<i64> {
    // The tracker misses the onset of a pluck while the last one still rings.
    let pluck = may_be_restruck(tape, pressed).then(|| plucks.latest(tape)).flatten();
    let attacks = [tape.track.note(tape.end()).onset, pluck].into_iter().flatten();
    attacks.filter(|attack| around(tape, pressed).contains(attack)).max()
}

/// Whether a press is on a chord, or on a note that is falling as a string's does. A press on a steady or swelling note means
/// that note, whatever comes next.
pub(super) fn may_be_restruck(tape: &Tape, pressed: i64) -> bool {
    let earlier = around(tape, pressed).start;
    let before = earlier - tape.tick.times(FALLING_TICKS) as i64;
    !is_line(tape) || power(tape, earlier) < FALLING * power(tape, before)
}

/// Whether the newest sound is a louder chord than that before a press, or another one.
pub(super) fn has_swelled(tape: &Tape, pressed: i64) -> bool {
    let earlier = around(tape, pressed).start;
    let (old, new) = (tape.mark(earlier).chord, tape.track.newest().chord);
    let is_other = old != ChordKeys::NONE
        && new.iter().filter(|&key| old.iter().all(|it| it != key)).count() > 1;
    !is_line(tape) && (is_other || is_louder(tape, earlier))
}

/// Whether the newest sound has swelled since frame `earlier`.
pub(super) fn is_louder(tape: &Tape, earlier: i64) -> bool {
    power(tape, tape.end()) > SWELL * power(tape, earlier)
}

pub(super) fn is_line(tape: &Tape) -> bool {
    tape.track.newest().texture == Texture::Line
}

fn power(tape: &Tape, frame: i64) -> f32 {
    AVERAGED_TICKS.iter().map(|&back| tape.mark(frame - tape.tick.times(back) as i64).level).sum()
}
