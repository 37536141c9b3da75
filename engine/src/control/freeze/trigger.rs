//! Decides when Freeze has something to hold.
//!
//! If it is switched on with nothing playing, or together with a strum, the input passes until a note has come and settled. A
//! quiet sound that is caught in that way may be hum or a rustle, so a far louder note replaces it.
//! A mark is the pitch tracker's estimate at one frame of the recorded input (the tape), with its period
//! and its power. Times are in ticks, of about ⅔ ms each.

use super::strikes::{self, ENDED_FALL, SWELLING_TICKS};
use super::waiter::NoteWaiter;
use crate::analysis::pitch::{FAR_LOUDER, LOUDEST_FLOOR};
use crate::analysis::plucks::Plucks;
use crate::tape::{Mark, Presence, Tape};
use crate::units::Ticks;

/// A frozen frame within this many ticks (0.1 s) of the present has only stepped back from it, by two low periods at most.
/// An earlier one has been chosen with Position or Speed.
const PRESENT_TICKS: Ticks = Ticks(150.0);

/// A quiet sound was a real note if it goes on for this many ticks (0.3 s) after it was caught, and
/// then ends. A rustle is shorter, and hum does not end.
const REAL_NOTE_TICKS: Ticks = Ticks(450.0);

#[derive(Clone, Copy, Debug)]
pub(super) enum Trigger {
    Off,
    Waiting(NoteWaiter),
    /// Holding a sound since this frame, which a note that comes with the press may yet replace.
    Pressed(i64),
    /// Holding a sound that may yet be replaced.
    Provisional(ProvisionalHold),
    Holding,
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
            && let Some(last) = waiter.last_whole_frame(tape, plucks).filter(|_| is_on)
        {
            *self = Self::Holding;
            return (frame() - last).max(0);
        }
        let (hold, ticks) =
            (|held| Self::provisional(held, present), |ticks| tape.tick.times(ticks) as i64);
        let wait = |frame, pressed, strike| {
            Self::Waiting(NoteWaiter::for_strike(tape, frame, pressed, strike))
        };
        *self = match *self {
            _ if !is_on => Self::Off,
            Self::Off => match tape.mark(frame()) {
                mark if !mark.is_sound() => Self::Waiting(NoteWaiter::new(frame(), Some(present))),
                mark if mark.presence == Presence::Provisional => hold(mark),
                _ if frame() <= present - ticks(PRESENT_TICKS) => Self::Holding,
                _ => match strikes::meant(tape, plucks, present) {
                    None => Self::Pressed(present),
                    Some(strike) => wait(frame(), present, strike),
                },
            },
            Self::Pressed(pressed) => {
                let swell = strikes::has_swelled(tape, pressed).then_some(present);
                match strikes::meant(tape, plucks, pressed).or(swell) {
                    None if tape.end() < pressed + ticks(SWELLING_TICKS) => Self::Pressed(pressed),
                    None => Self::Holding,
                    Some(strike) => wait(present, pressed, strike),
                }
            }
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
            Trigger::Waiting(NoteWaiter::new(present, None))
        } else {
            Trigger::Provisional(self)
        }
    }
}
