//! Waits until a note or a chord has settled, so that Freeze can hold it. If the player damps it or plays on first, the
//! wait ends with the last moment at which it was whole.
//!
//! A mark is the pitch tracker's estimate at one frame of the recorded input (the tape). Times are in ticks, of about ⅔ ms each.

use super::strikes::{self, BEFORE_PRESS_TICKS, ENDED_FALL};
use crate::analysis::plucks::Plucks;
use crate::tape::{Mark, Presence, Tape};
use crate::units::Ticks;

/// A pitch is caught once it has stayed steady for this many ticks (0.1 s), so that its attack and
/// its scoop are over.
const STEADY_TICKS: Ticks = Ticks(150.0);

/// A pitch is steady while its period stays within this fraction, which is 35 cents.
const STEADY_CHANGE: f32 = 0.02;

/// A pitch that never steadies, as in a wide vibrato, is caught after this many ticks (0.27 s).
const UNSTEADY_TICKS: Ticks = Ticks(400.0);

/// A sound with no pitch is caught after this many ticks (0.4 s), so that it is not a breath or a
/// consonant before the note.
const UNPITCHED_WAIT_TICKS: Ticks = Ticks(600.0);

/// A chord is caught this many ticks (0.3 s) after it began, if it has gained no string for so many (0.12 s). One that
/// keeps changing is caught after the last number (0.8 s).
const CHORD_TICKS: Ticks = Ticks(450.0);
const LAST_STRING_TICKS: Ticks = Ticks(180.0);
const CHANGING_CHORD_TICKS: Ticks = Ticks(1200.0);

/// An attack that comes this many ticks (0.12 s) after the last is the next strum, and no string of this one.
const NEXT_STRUM_TICKS: Ticks = Ticks(180.0);

/// A slur that comes this many ticks (85 ms) after the first attack is the next note, however quick the line is. A finger may
/// touch a bass's string nearly as long before its note.
const NEXT_NOTE_TICKS: Ticks = Ticks(128.0);

/// What is held lies this many ticks (35 ms) before the next strum or the damping, since it is read around that frame.
const CLEARANCE_TICKS: Ticks = Ticks(52.0);

/// A sound rings until its power has fallen by this factor (6 dB).
const RINGING_FALL: f32 = 4.0;

/// A sound that rings for fewer ticks than this (75 ms) is the scratch of muted strings, and the wait goes on.
const SCRATCH_TICKS: Ticks = Ticks(112.0);

#[derive(Clone, Copy, Debug)]
pub(super) struct NoteWaiter {
    /// The last frames at which there was no sound, no pitch, a different pitch, and a new note of a chord.
    silent: i64,
    unpitched: i64,
    unsteady: i64,
    strummed: i64,
    period: f32,
    /// A bit for each key that the chord has had.
    keys: u128,
    /// The frame of the press, while an attack may yet come with it.
    pressed: Option<i64>,
    /// The latest string of the strum that came with the press.
    struck: Option<i64>,
    /// The frame of the press, if it was on a note, and the attack only came afterwards. That may be the note's last consonant.
    left_note: Option<i64>,
    ringing: Ringing,
}

/// The highest power of a sound, and the frames from its start to the last at which it was near that.
#[derive(Clone, Copy, Debug)]
struct Ringing {
    loudest: f32,
    from: i64,
    to: i64,
}

impl NoteWaiter {
    /// Waits from `frame` on for any note. Freeze may have just been `pressed`.
    pub fn new(frame: i64, pressed: Option<i64>) -> Self {
        Self {
            silent: frame,
            unpitched: frame,
            unsteady: frame,
            strummed: frame,
            period: 0.0,
            keys: 0,
            pressed,
            struck: None,
            left_note: None,
            ringing: Ringing::since(frame),
        }
    }

    /// Waits from `frame` on for what was `struck` as Freeze was `pressed`.
    pub fn for_strike(tape: &Tape, frame: i64, pressed: i64, struck: i64) -> Self {
        Self {
            struck: Some(struck),
            left_note: strikes::was_on_a_note(tape, pressed, struck).then_some(pressed),
            ringing: Ringing::since(struck),
            ..Self::new(frame, None)
        }
    }

    /// Whether Freeze was pressed with these very notes, so that they are no noise, however soft they are.
    pub fn was_meant(&self, mark: Mark) -> bool {
        self.struck.is_some() && (self.keys != 0 || mark.presence == Presence::Note)
    }

    /// The last frame at which the notes were whole, if the player has since damped them or gone on to another strum.
    pub fn last_whole_frame(&mut self, tape: &Tape, plucks: &mut Plucks) -> Option<i64> {
        if let Some(onset) = tape.track.note(tape.end()).onset
            && self.pressed.take_if(|it| strikes::around(tape, *it).contains(&onset)).is_some()
        {
            self.struck = Some(onset);
        }
        let clearance = tape.tick.times(CLEARANCE_TICKS) as i64;
        // In a line, what has no pitch is the consonant before the note.
        let is_whole = |frame: &i64| !tape.is_line() || tape.mark(*frame).is_pitched();
        let next = self.next_strum(tape, plucks).map(|strum| strum - clearance).filter(is_whole);
        let Some(Ringing { from, to, .. }) = self.ringing.follow(tape) else { return next };
        let was_struck = self.struck.take().is_some();
        let has_notes = self.keys != 0 || was_struck && tape.mark(to - clearance).is_pitched();
        let has_rung = has_notes && (to - from) as f64 > tape.tick.times(SCRATCH_TICKS);
        has_rung.then_some(to).or(self.left_note).map(|frame| frame - clearance)
    }

    /// The frame at which the player has gone on to another strum or note.
    fn next_strum(&mut self, tape: &Tape, plucks: &mut Plucks) -> Option<i64> {
        let (last, attack) = (self.struck?, strikes::latest(tape, plucks).max());
        self.struck = self.struck.max(attack);
        let is_next = |frame: &i64| (frame - last) as f64 > tape.tick.times(NEXT_STRUM_TICKS);
        let earlier = tape.end() - tape.tick.times(BEFORE_PRESS_TICKS) as i64;
        let has_swelled =
            !tape.is_line() && is_next(&tape.end()) && strikes::is_louder(tape, earlier);
        let slur = strikes::slur(tape)
            .filter(|slur| (slur - self.ringing.from) as f64 > tape.tick.times(NEXT_NOTE_TICKS));
        slur.or(attack.filter(is_next)).or(has_swelled.then_some(earlier))
    }

    /// Returns the mark at `frame`, if the sound there is fit to hold.
    pub fn find_note(&mut self, tape: &Tape, frame: i64) -> Option<Mark> {
        let mark = tape.mark(frame);
        if !mark.is_sound() {
            // The frame lags behind the input, so it is still silent when an attack has just come.
            let struck = self.struck.filter(|&struck| frame < strikes::around(tape, struck).end);
            let Self { left_note, ringing, .. } = *self;
            *self = Self { struck, left_note, ringing, ..Self::new(frame, self.pressed) };
        } else if !mark.is_pitched() {
            (self.unpitched, self.unsteady) = (frame, frame);
        } else if (mark.period - self.period).abs() > STEADY_CHANGE * self.period {
            (self.unsteady, self.period) = (frame, mark.period);
        }
        let keys = tape.track.newest().chord.iter().fold(self.keys, |keys, key| keys | 1 << key);
        if std::mem::replace(&mut self.keys, keys) != keys {
            self.strummed = frame;
        }
        let has_lasted = |since: i64, ticks| (frame - since) as f64 > tape.tick.times(ticks);
        if !tape.is_line() {
            let is_whole = has_lasted(self.silent, CHORD_TICKS)
                && has_lasted(self.strummed, LAST_STRING_TICKS);
            return (is_whole || has_lasted(self.silent, CHANGING_CHORD_TICKS)).then_some(mark);
        }
        let is_fit = has_lasted(self.unsteady, STEADY_TICKS)
            || has_lasted(self.unpitched, UNSTEADY_TICKS)
            || has_lasted(self.silent, UNPITCHED_WAIT_TICKS) && !mark.is_pitched();
        is_fit.then_some(mark)
    }
}

impl Ringing {
    fn since(frame: i64) -> Self {
        Self { loudest: 0.0, from: frame, to: frame }
    }

    /// Takes in the newest level. If the sound has just ended, it returns how that rang, and starts afresh.
    fn follow(&mut self, tape: &Tape) -> Option<Self> {
        let level = tape.track.newest().level;
        if ENDED_FALL * level < self.loudest {
            return Some(std::mem::replace(self, Self::since(tape.end())));
        }
        self.from = self.from.max(tape.track.note(tape.end()).onset.unwrap_or(self.from));
        self.loudest = self.loudest.max(level);
        if RINGING_FALL * level > self.loudest {
            self.to = tape.end();
        }
        None
    }
}
