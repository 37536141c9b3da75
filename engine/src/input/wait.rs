//! Finds the wait at the start of a take: the time between pressing Capture and playing.
//!
//! The wait is never silent in a real room, so it is recorded. It is recognised when the sound rises
//! far above it, and is dropped then, while there is still little after it to move. Times are in
//! ticks, of about ⅔ ms each.

use super::tape::{FLOOR_MARGIN, Presence, Tape};

/// What came before a sound was only the wait if the sound has this many times its power (15 dB).
const OVER_NOISE: f32 = 30.0;

/// If it held a note, the sound must have this many times its power (40 dB), since a quiet player
/// counts too.
const OVER_NOTE: f32 = 1e4;

/// A pitch above the room's level is a note once it has lasted this many ticks (0.2 s). A finger
/// that touches a string makes a shorter one.
const SHORTEST_NOTE_TICKS: f64 = 300.0;

/// A sound has this many ticks (0.4 s) to rise from the wait, which bounds the work of moving it.
const LONGEST_RISE_TICKS: f64 = 600.0;

/// The lowest recent level is that of the last one or two stretches of this many ticks (0.2 s).
const STRETCH_TICKS: f64 = 300.0;

/// This many ticks (8 ms) are kept before the level rises, since the level lags the sound.
const PRE_ROLL_TICKS: f64 = 12.0;

/// The most ticks of a take that can follow its wait, at the moment when that is recognised.
pub(super) const MOST_KEPT_TICKS: f64 = LONGEST_RISE_TICKS + PRE_ROLL_TICKS;

/// The level is not measured in the first ticks (32 ms) of a take, until its window has filled.
const FILLING_TICKS: f64 = 48.0;

/// What a take has held up to some frame.
#[derive(Clone, Copy, Debug, Default)]
struct Summary {
    frame: i64,
    loudest: f32,
    has_note: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct WaitFinder {
    /// The lowest level so far, which is the room's if there has been a wait.
    quietest: Option<f32>,
    /// The last frame at which there was no note.
    unpitched: i64,
    so_far: Summary,
    /// The same, as of the last time that the level was the room's.
    last_gap: Option<Summary>,
    /// The number of the present stretch, and the lowest level in the last one and in this one.
    stretch: i64,
    lowest: [f32; 2],
    /// What the take had held when its level was last near those. Hum that begins during the wait never
    /// lets it return to the room's.
    last_lull: Option<Summary>,
}

impl WaitFinder {
    /// Call it as `tape` grows. Returns the number of frames to drop from its start, if any.
    pub fn follow(&mut self, tape: &Tape) -> Option<i64> {
        let (mark, now, ticks) = (tape.track.newest(), tape.end(), |it| tape.tick.times(it) as i64);
        if now < ticks(FILLING_TICKS) {
            return None;
        }
        let quietest =
            self.quietest.insert(self.quietest.map_or(mark.level, |it| it.min(mark.level)));
        let is_lowest = mark.level <= FLOOR_MARGIN * *quietest;
        if !mark.is_pitched() || is_lowest && mark.presence != Presence::HighNote {
            self.unpitched = now;
        }
        self.so_far = Summary {
            frame: now,
            loudest: self.so_far.loudest.max(mark.level),
            has_note: self.so_far.has_note || now - self.unpitched > ticks(SHORTEST_NOTE_TICKS),
        };
        if is_lowest || mark.presence == Presence::Background {
            self.last_gap = Some(self.so_far);
        }
        if std::mem::replace(&mut self.stretch, now / ticks(STRETCH_TICKS)) != self.stretch {
            self.lowest = [self.lowest[1], mark.level];
        }
        self.lowest[1] = self.lowest[1].min(mark.level);
        if mark.level <= FLOOR_MARGIN * self.lowest[0].min(self.lowest[1]) {
            self.last_lull = Some(self.so_far);
        }

        // A lull above the room's level may be a quiet note.
        let lull = self.last_lull.map(|lull| Summary { has_note: true, ..lull });
        let gap = self
            .last_gap
            .into_iter()
            .chain(lull)
            .find(|gap| now - gap.frame < ticks(LONGEST_RISE_TICKS))?;
        let is_wait = mark.level > gap.loudest * if gap.has_note { OVER_NOTE } else { OVER_NOISE };
        let first =
            Some(gap.frame - ticks(PRE_ROLL_TICKS)).filter(|_| is_wait && mark.is_sound())?;
        // What is kept is the start of the take now, and the room is known to be below it.
        let so_far = Summary { frame: now - first, has_note: false, ..self.so_far };
        *self = Self { unpitched: so_far.frame, so_far, last_gap: None, last_lull: None, ..*self };
        Some(first)
    }
}
