//! The playback position (the shape) that all voices on the live input share.
//!
//! It normally trails the input by the reported latency. Speed and Position make it lag
//! further behind, and Retrigger brings it back.

use crate::analysis::listener::HISTORY_SECONDS;
use crate::analysis::pitch::FAR_LOUDER;
use crate::control::path::{Course, LEAD_TICKS};
use crate::settings::{NoteLength, Retrigger, Settings};
use crate::tape::{ATTACK_TICKS, Tape};
use crate::units::STEP_TICKS;
use crate::units::{Frames, Seconds, Ticks};
use untangle_core::render::{Position, Ramp, round};

/// How far back Position reaches at 100 %, in seconds.
pub(crate) const POSITION_SECONDS: Seconds = Seconds(2.0);

/// The time constant that smooths Position, in ticks. It is slow enough to hide the steps of a MIDI
/// controller.
pub(crate) const POSITION_TICKS: Ticks = Ticks(12.0);

/// Unless Restart is going to bring it back, the shape returns to the present once it is this far behind.
const LONGEST_LAG_SECONDS: Seconds = Seconds(10.0);

/// An attack that comes at most this many seconds before a restart belongs to that beat, so the restart is made for it.
const EARLY_SECONDS: Seconds = Seconds(0.035);

/// A lag of fewer frames than this is only rounding error.
const NO_LAG: f64 = 1e-6;

/// A freeze steps back by this many leaps (the distance by which a read head jumps), so that all of
/// its read heads stay within audio that has already arrived.
const FREEZE_LEAPS: f64 = 2.0;
/// A freeze steps back by this many ticks more, so that its period estimate also lies within that audio.
const FREEZE_TICKS: Ticks = Ticks(16.0);
/// The step back is limited to this fraction of the distance to the note's onset.
const FREEZE_SHARE: f64 = 0.5;

/// The leap length for the step back comes from an estimate this many ticks old, which the audio that
/// followed has not affected.
const SETTLED_TICKS: Ticks = Ticks(90.0);

#[derive(Debug)]
pub(crate) struct LivePlayhead {
    rate: f64,
    /// The reported latency, in frames.
    delay: i64,
    /// The frames by which Speed has left the shape behind.
    lag: f64,
    speed: f64,
    /// The extra delay from Position, in frames.
    pub position: Ramp,
    /// The start frame of the last note for which the shape was on time.
    met: Option<i64>,
    /// The highest level that the shape has met since it was last on time.
    loudest_played: f32,
    /// The attack for which the coming restart has been made early.
    early: Option<i64>,
}

impl LivePlayhead {
    pub fn new(rate: f64) -> Self {
        Self {
            rate,
            delay: 0,
            lag: 0.0,
            speed: 1.0,
            position: Ramp::at(0.0),
            met: None,
            loudest_played: 0.0,
            early: None,
        }
    }

    /// `delay` is the latency in frames.
    pub fn advance(&mut self, elapsed: Frames, delay: i64, settings: &Settings) {
        self.delay = delay;
        self.lag = (self.lag + (1.0 - self.speed) * elapsed.0).max(0.0);
        self.position.advance(elapsed.0);
        let longest =
            if settings.restart == NoteLength::Off { LONGEST_LAG_SECONDS } else { HISTORY_SECONDS };
        if self.behind() > longest.frames(self.rate) {
            self.lag = 0.0;
        }
    }

    pub fn return_to_present(&mut self) {
        self.lag = 0.0;
    }

    /// Returns to the present on a line of the song's grid, unless that has just been done for an early attack.
    pub fn restart(&mut self) {
        if self.early.take().is_none() {
            self.return_to_present();
        }
    }

    /// Restarts at once if an attack is due, and the grid's next line is so near that it would cut that off.
    pub fn expect_restart(&mut self, until: Option<Seconds>, tape: &Tape) {
        if self.speed <= 0.0 || until.is_none_or(|until| until > EARLY_SECONDS) {
            self.early = None;
            return;
        }
        let (present, lead) = (self.present(tape), tape.tick.times(LEAD_TICKS + STEP_TICKS) as i64);
        let is_due = |onset: &i64| ((present - onset) as f64) < tape.tick.times(ATTACK_TICKS);
        if let Some(onset) =
            tape.track.note(present + lead).onset.filter(|it| self.early.is_none() && is_due(it))
        {
            self.early = Some(onset);
            self.lag = self.lag.min((present - onset).max(0) as f64);
        }
    }

    /// The frame of the history that is due, if the shape is not behind.
    pub fn present(&self, tape: &Tape) -> i64 {
        tape.end() - self.delay
    }

    /// The frame that a freeze would hold if it began now, before Position is taken off.
    pub fn frame_to_freeze(&self, tape: &Tape) -> i64 {
        self.present(tape) - self.lag.max(self.lag_to_freeze(tape)) as i64
    }

    /// Whether the history still has `frame`, and all that Position can reach from there.
    pub fn can_reach(&self, frame: i64, tape: &Tape) -> bool {
        (self.present(tape) - frame) as f64
            <= (LONGEST_LAG_SECONDS - POSITION_SECONDS).frames(self.rate)
    }

    /// Moves the shape to `frame`, before Position is taken off.
    pub fn resume_from(&mut self, frame: i64, tape: &Tape) {
        self.lag = (self.present(tape) - frame).max(0) as f64;
    }

    /// Sets the shape's speed until the next control update. With `keeps_up`, it stays at the present.
    pub fn aim(&mut self, settings: &Settings, tape: &Tape, keeps_up: bool) {
        if keeps_up {
            self.return_to_present();
        }
        let wanted = if keeps_up || self.meets_note(settings, tape) { 1.0 } else { settings.speed };
        self.speed = wanted.min(1.0 + self.lag / tape.tick.times(STEP_TICKS));
        if wanted == 1.0 || self.lag < NO_LAG {
            // Round the lag, because the output can be an exact copy of the input only when the
            // delay is a whole number of frames.
            (self.lag, self.speed) = (round(self.lag), wanted.min(1.0));
        }
        let back = round((settings.position.fraction() * POSITION_SECONDS).frames(self.rate));
        if tape.end() == 0 {
            self.position = Ramp::at(back);
        }
        self.position.aim(back, tape.tick.times(POSITION_TICKS));
    }

    pub fn course(&self, tape: &Tape) -> Course {
        let shape = Position::from(self.present(tape)) + -self.behind();
        Course { shape, speed: self.speed - self.position.slope }
    }

    /// The course of a freeze that holds `frame`. Position still moves it.
    pub fn course_from(&self, frame: i64) -> Course {
        Course { shape: Position::from(frame) + -self.position.value, speed: -self.position.slope }
    }

    pub fn behind(&self) -> f64 {
        self.lag + self.position.value
    }

    /// The extra delay in frames for the fraction `share` of Position's range, limited to what the history
    /// holds, or the clip if the sound `is_frozen`.
    pub fn further_back(&self, share: f64, is_frozen: bool) -> f64 {
        let room = match is_frozen {
            true => POSITION_SECONDS.frames(self.rate) - self.position.value,
            false => HISTORY_SECONDS.frames(self.rate) - self.behind(),
        };
        round((share * POSITION_SECONDS).frames(self.rate).min(room).max(0.0))
    }

    /// Returns to the present if the shape has been lingering on the wait for a sound: all that it
    /// has played is far quieter than what is due now.
    fn skip_wait(&mut self, tape: &Tape) {
        if self.lag == 0.0 {
            self.loudest_played = 0.0;
            return;
        }
        let on_time = self.present(tape);
        self.loudest_played = self.loudest_played.max(tape.mark(on_time - self.lag as i64).level);
        let due = tape.mark(on_time);
        if due.is_sound() && due.level > FAR_LOUDER * self.loudest_played {
            self.lag = 0.0;
        }
    }

    /// With Retrigger set to Onset, resets the lag at each new note. Returns whether that note's
    /// attack is still in progress.
    fn meets_note(&mut self, settings: &Settings, tape: &Tape) -> bool {
        let (tick, on_time) = (tape.tick, self.present(tape));
        let due = on_time + tick.times(LEAD_TICKS + STEP_TICKS) as i64;
        let legato = tape.track.legato_began.filter(|&frame| frame <= due);
        let latest = tape.track.note(due).onset.max(legato);
        if settings.retrigger != Retrigger::Off {
            self.skip_wait(tape);
        }
        if settings.retrigger != Retrigger::Onset {
            self.met = latest;
            return false;
        }
        if latest > self.met {
            (self.met, self.lag) = (latest, 0.0);
        }
        self.lag == 0.0
            && self.met.is_some_and(|met| on_time < met + tick.times(ATTACK_TICKS) as i64)
    }

    fn lag_to_freeze(&self, tape: &Tape) -> f64 {
        let on_time = self.present(tape);
        let note = tape.track.note(on_time);
        let mark = tape.track.mark(on_time - tape.tick.times(SETTLED_TICKS) as i64, note);
        let since_onset = (on_time - note.onset.unwrap_or(0)).max(0) as f64;
        let reach = FREEZE_LEAPS * f64::from(mark.leap.max(mark.period));
        (reach + tape.tick.times(FREEZE_TICKS)).min(FREEZE_SHARE * since_onset)
    }
}
