//! Finds the strum or the note that a player means, when they press Freeze together with it.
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

/// A slur, or the swell of a very soft chord, is known within this many ticks (0.1 s) after the press.
pub(super) const SWELLING_TICKS: Ticks = Ticks(150.0);
/// A chord that swells has two new notes, or raises the power by this factor (4 dB).
const SWELL: f32 = 2.5;

/// A note is sustained if its power changes by less than this share (0.02 dB) in so many ticks (50 ms). Even a bass string
/// loses more.
const SUSTAINED_CHANGE: f32 = 0.005;
const SUSTAINED_TICKS: Ticks = Ticks(75.0);

/// A pluck or a slur may be dated this many ticks (13 ms) too early.
const DATING_TICKS: Ticks = Ticks(20.0);

/// A slur changes the period by this share (0.8 semitones) from so many ticks (20 ms) before it to as many after.
const STEP_CHANGE: f32 = 0.047;
const STEP_REACH_TICKS: Ticks = Ticks(30.0);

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
    let frames = around(tape, pressed);
    let attack = latest(tape, plucks).filter(|attack| frames.contains(attack)).max()?;
    let is_held = was_on_a_note(tape, pressed, attack) && is_sustained(tape, frames.start);
    (!is_held).then_some(attack)
}

/// Whether a press came while a single note was sounding, and before the `attack` that followed that note.
pub(super) fn was_on_a_note(tape: &Tape, pressed: i64, attack: i64) -> bool {
    let is_onset = tape.track.note(attack).onset == Some(attack);
    let dating = if is_onset { 0 } else { tape.tick.times(DATING_TICKS) as i64 };
    let mark = tape.mark(around(tape, pressed).start);
    attack + dating >= pressed && mark.texture == Texture::Line && mark.is_pitched()
}

/// Whether a note is as level as an organ's up to `frame`. A press at the very end of such a note, as automation often is,
/// means that note and not the next.
fn is_sustained(tape: &Tape, frame: i64) -> bool {
    let (period, span) = (tape.mark(frame).period, tape.tick.times(SUSTAINED_TICKS));
    // Only over whole periods does a low note's power not ripple.
    let length = ((span as f32 / period).ceil() * period).round() as i64;
    let [now, before] = [1, 2].map(|back| tape.power(frame - back * length, length as usize));
    (now - before).abs() < SUSTAINED_CHANGE * before
}

/// The latest attack of each kind: an onset, a pluck and a slur. The tracker misses the onset of a pluck while the last one
/// still rings.
pub(super) fn latest(tape: &Tape, plucks: &mut Plucks) -> impl Iterator<Item = i64> {
    [tape.track.note(tape.end()).onset, plucks.latest(tape), slur(tape)].into_iter().flatten()
}

/// The frame at which a line last stepped to another pitch, or found one after a break. A singer's drift over to the next key
/// does not count.
pub(super) fn slur(tape: &Tape) -> Option<i64> {
    let began = tape.track.legato_began.filter(|_| tape.is_line())?;
    let reach = tape.tick.times(STEP_REACH_TICKS) as i64;
    let [before, after] = [-reach, reach].map(|it| tape.mark(began + it));
    let has_stepped = (after.period / before.period - 1.0).abs() > STEP_CHANGE;
    (has_stepped || !before.is_pitched()).then_some(began)
}

/// Whether the newest sound is a louder chord than that before a press, or another one.
pub(super) fn has_swelled(tape: &Tape, pressed: i64) -> bool {
    let earlier = around(tape, pressed).start;
    let (old, new) = (tape.mark(earlier).chord, tape.track.newest().chord);
    let is_other = old != ChordKeys::NONE
        && new.iter().filter(|&key| old.iter().all(|it| it != key)).count() > 1;
    !tape.is_line() && (is_other || is_louder(tape, earlier))
}

/// Whether the newest sound has swelled since frame `earlier`.
pub(super) fn is_louder(tape: &Tape, earlier: i64) -> bool {
    power(tape, tape.end()) > SWELL * power(tape, earlier)
}

fn power(tape: &Tape, frame: i64) -> f32 {
    AVERAGED_TICKS.iter().map(|&back| tape.mark(frame - tape.tick.times(back) as i64).level).sum()
}
