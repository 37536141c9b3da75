//! Decides when Freeze has something to hold.
//!
//! If it is switched on with nothing playing, or together with a strum, the input passes until a note has come and settled. A
//! quiet sound that is caught in that way may be hum or a rustle, so a far louder note replaces it.
//! A mark is the pitch tracker's estimate at one frame of the recorded input (the tape), with its period
//! and its power. Times are in ticks, of about ⅔ ms each.

use crate::analysis::pitch::{FAR_LOUDER, LOUDEST_FLOOR};
use crate::analysis::plucks::Plucks;
use crate::tape::{ChordKeys, Mark, Presence, Tape, Texture};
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

/// An attack that comes this many ticks (0.12 s) after the last is the next strum, and no string of this one. What is held
/// ends so many ticks (8 ms) before it.
const NEXT_STRUM_TICKS: Ticks = Ticks(180.0);
const CLEARANCE_TICKS: Ticks = Ticks(12.0);

/// A struck sound rings until its power has fallen by this factor (6 dB). If it is damped during the wait, it is held so many
/// ticks (25 ms) before that.
const RINGING_FALL: f32 = 4.0;
const BEFORE_FALL_TICKS: Ticks = Ticks(38.0);

/// A sound that rings for fewer ticks than this (60 ms) is the scratch of muted strings, and the wait goes on.
const SCRATCH_TICKS: Ticks = Ticks(90.0);

/// The foot means an attack that comes at most this many ticks (60 ms) before it, or so many (45 ms) after it.
const BEFORE_PRESS_TICKS: Ticks = Ticks(90.0);
const AFTER_PRESS_TICKS: Ticks = Ticks(68.0);

/// A frozen frame within this many ticks (0.1 s) of the present has only stepped back from it, by two low periods at most.
/// An earlier one has been chosen with Position or Speed.
const PRESENT_TICKS: Ticks = Ticks(150.0);

/// A soft piano chord has no attack to find. It shows within this many ticks (0.1 s) after the press, by this factor (4 dB) on
/// the power or by two new notes.
const SWELLING_TICKS: Ticks = Ticks(150.0);
const SWELL: f32 = 2.5;

/// A note is dying away if its power falls to this share (−0.5 dB) in so many ticks (0.1 s). A bass string falls twice as fast.
const DYING: f32 = 0.9;
const DYING_TICKS: Ticks = Ticks(150.0);

/// A chord's power beats, so it is averaged over marks that are so many ticks back (43 ms in all).
const AVERAGED_TICKS: [Ticks; 3] = [Ticks(0.0), Ticks(16.0), Ticks(32.0)];

/// A quiet sound was a real note if it goes on for this many ticks (0.3 s) after it was caught, and
/// then ends. A rustle is shorter, and hum does not end.
const REAL_NOTE_TICKS: Ticks = Ticks(450.0);

/// A sound has ended when its power has fallen by this factor (12 dB).
const ENDED_FALL: f32 = 16.0;

#[derive(Clone, Copy, Debug)]
pub(super) enum Trigger {
    Off,
    Waiting(NoteWaiter),
    /// Holding a ringing sound since this frame, which a strum may yet replace.
    Pressed(i64),
    /// Holding a sound that may yet be replaced.
    Provisional(ProvisionalHold),
    Holding,
}

/// The last frames at which there was no sound, no pitch, a different pitch, and a new note of a chord.
#[derive(Clone, Copy, Debug)]
pub(super) struct NoteWaiter {
    silent: i64,
    unpitched: i64,
    unsteady: i64,
    period: f32,
    strummed: i64,
    /// A bit for each key that the chord has had.
    keys: u128,
    /// The latest attack, if the foot came down on one.
    struck: Option<i64>,
    ringing: Ringing,
}

/// The highest power of a struck sound, and the frames from its start to the last at which it was near that.
#[derive(Clone, Copy, Debug)]
struct Ringing {
    loudest: f32,
    from: i64,
    to: i64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct ProvisionalHold {
    held: Mark,
    caught_at: i64,
    /// The frame at which the input fell away from the held sound.
    ended_at: Option<i64>,
}

impl Trigger {
    /// Holding a sound that was caught at frame `now`, and that a far louder note would replace.
    pub fn provisional(held: Mark, now: i64) -> Self {
        Self::Provisional(ProvisionalHold { held, caught_at: now, ended_at: None })
    }

    /// Call it when the input starts again from frame 0.
    pub fn rewind(&mut self) {
        *self = match *self {
            Self::Provisional(hold) => Self::provisional(hold.held, 0),
            Self::Pressed(_) | Self::Holding => Self::Holding,
            Self::Off | Self::Waiting(_) => Self::Off,
        };
    }

    pub fn is_holding(&self) -> bool {
        !matches!(self, Self::Off | Self::Waiting(_))
    }

    /// Call it at each update. `frame` gives the frame that a freeze would hold if it began now, and
    /// `present` is the frame that would be playing without Freeze. Returns by how many frames a hold that begins now
    /// must be earlier than that.
    pub fn update(
        &mut self,
        is_on: bool,
        tape: &Tape,
        plucks: &mut Plucks,
        frame: impl Fn() -> i64,
        present: i64,
    ) -> i64 {
        if let Self::Waiting(waiter) = self
            && let Some(last) = waiter.last_chance(tape, plucks).filter(|_| is_on)
        {
            *self = Self::Holding;
            return tape.end() - last;
        }
        let (hold, ticks) =
            (|held| Self::provisional(held, present), |ticks| tape.tick.times(ticks) as i64);
        // The tracker misses the onset of a pluck while the last one still rings.
        let mut is_struck = |pressed: i64| {
            let earliest = pressed - ticks(BEFORE_PRESS_TICKS);
            let pluck = is_ringing(tape, earliest).then(|| plucks.latest(tape));
            tape.track.note(tape.end()).onset.max(pluck.flatten()) > Some(earliest)
        };
        *self = match *self {
            _ if !is_on => Self::Off,
            Self::Off => match tape.mark(frame()) {
                mark if !mark.is_sound() => Self::Waiting(NoteWaiter::new(frame())),
                mark if mark.presence == Presence::Provisional => hold(mark),
                _ if frame() > present - ticks(PRESENT_TICKS) && is_struck(present) => {
                    Self::Waiting(NoteWaiter::on_attack(frame()))
                }
                _ if is_ringing(tape, present - ticks(BEFORE_PRESS_TICKS))
                    && frame() > present - ticks(PRESENT_TICKS) =>
                {
                    Self::Pressed(present)
                }
                _ => Self::Holding,
            },
            Self::Pressed(frame)
                if present < frame + ticks(AFTER_PRESS_TICKS) && is_struck(frame)
                    || has_swelled(tape, frame - ticks(BEFORE_PRESS_TICKS)) =>
            {
                Self::Waiting(NoteWaiter::on_attack(present))
            }
            Self::Pressed(frame) if tape.end() < frame + ticks(SWELLING_TICKS) => {
                Self::Pressed(frame)
            }
            Self::Pressed(_) => Self::Holding,
            Self::Waiting(mut waiter) => match waiter.find_note(tape, frame()) {
                None => Self::Waiting(waiter),
                // It is quiet enough to be the room's noise.
                Some(mark) if mark.level < LOUDEST_FLOOR && !waiter.was_meant(mark) => hold(mark),
                Some(_) => Self::Holding,
            },
            Self::Provisional(hold) => hold.review(tape, present),
            Self::Holding => Self::Holding,
        };
        0
    }
}

/// Whether there is a chord, or a line whose note was dying away at frame `earlier`. A foot that comes down on a note that is
/// being sustained means that note, whatever comes next.
fn is_ringing(tape: &Tape, earlier: i64) -> bool {
    let before = earlier - tape.tick.times(DYING_TICKS) as i64;
    tape.track.newest().texture != Texture::Line
        || power(tape, earlier) < DYING * power(tape, before)
}

/// Whether the newest sound is a louder chord than that at frame `earlier`, or another one.
fn has_swelled(tape: &Tape, earlier: i64) -> bool {
    let (old, new) = (tape.mark(earlier).chord, tape.track.newest().chord);
    let is_other = old != ChordKeys::NONE
        && new.iter().filter(|&key| old.iter().all(|it| it != key)).count() > 1;
    tape.track.newest().texture != Texture::Line && (is_other || is_louder(tape, earlier))
}

fn is_louder(tape: &Tape, earlier: i64) -> bool {
    power(tape, tape.end()) > SWELL * power(tape, earlier)
}

fn power(tape: &Tape, frame: i64) -> f32 {
    AVERAGED_TICKS.iter().map(|&back| tape.mark(frame - tape.tick.times(back) as i64).level).sum()
}

impl NoteWaiter {
    fn new(frame: i64) -> Self {
        Self {
            silent: frame,
            unpitched: frame,
            unsteady: frame,
            period: 0.0,
            strummed: frame,
            keys: 0,
            struck: None,
            ringing: Ringing { loudest: 0.0, from: frame, to: frame },
        }
    }

    fn on_attack(frame: i64) -> Self {
        Self { struck: Some(frame), ..Self::new(frame) }
    }

    /// Whether the foot came down on these very notes, so that they are no noise, however soft they are.
    fn was_meant(&self, mark: Mark) -> bool {
        self.struck.is_some() && (self.keys != 0 || mark.presence == Presence::Note)
    }

    /// The last frame at which the struck sound was whole, if the player has since damped it or gone on to another strum.
    fn last_chance(&mut self, tape: &Tape, plucks: &mut Plucks) -> Option<i64> {
        self.struck?;
        let (level, ticks) = (tape.track.newest().level, |ticks| tape.tick.times(ticks) as i64);
        let next = self.next_strum(tape, plucks).map(|strum| strum - ticks(CLEARANCE_TICKS));
        let Ringing { loudest, from, to } = &mut self.ringing;
        let rang = (*to - *from > ticks(SCRATCH_TICKS)).then_some(*to - ticks(BEFORE_FALL_TICKS));
        if ENDED_FALL * level < *loudest {
            (*loudest, *from, *to) = (0.0, tape.end(), tape.end());
            return rang.or(next);
        }
        *loudest = loudest.max(level);
        if RINGING_FALL * level > *loudest {
            *to = tape.end();
        }
        next
    }

    /// The frame at which the player has gone on to another strum.
    fn next_strum(&mut self, tape: &Tape, plucks: &mut Plucks) -> Option<i64> {
        let last = self.struck.filter(|_| tape.track.newest().texture != Texture::Line)?;
        let is_next = |frame: &i64| (frame - last) as f64 > tape.tick.times(NEXT_STRUM_TICKS);
        let (attack, earlier) =
            (plucks.latest(tape), tape.end() - tape.tick.times(BEFORE_PRESS_TICKS) as i64);
        self.struck = self.struck.max(attack);
        attack
            .filter(is_next)
            .or((is_next(&tape.end()) && is_louder(tape, earlier)).then_some(earlier))
    }

    /// Returns the mark at `frame`, if the sound there is fit to hold.
    fn find_note(&mut self, tape: &Tape, frame: i64) -> Option<Mark> {
        let mark = tape.mark(frame);
        if !mark.is_sound() {
            *self = Self::new(frame);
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
        if tape.track.newest().texture != Texture::Line {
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

impl ProvisionalHold {
    fn review(mut self, tape: &Tape, present: i64) -> Trigger {
        let mark = tape.mark(present);
        if ENDED_FALL * mark.level < self.held.level {
            self.ended_at.get_or_insert(present);
        }
        let was_note = self
            .ended_at
            .is_some_and(|end| (end - self.caught_at) as f64 > tape.tick.times(REAL_NOTE_TICKS));
        let is_outdone = mark.is_sound() && mark.level > FAR_LOUDER * self.held.level;
        if was_note {
            Trigger::Holding
        } else if is_outdone {
            Trigger::Waiting(NoteWaiter::new(present))
        } else {
            Trigger::Provisional(self)
        }
    }
}
