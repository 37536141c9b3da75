//! The playback position (the shape) that all voices on the live input share.
//!
//! It normally trails the input by the reported latency. Speed, Freeze and Position make it lag
//! further behind, and Retrigger brings it back. Times are in ticks, of about ⅔ ms each.

use super::freeze::Freeze;
use super::path::LEAD_TICKS;
use super::settings::{Retrigger, Settings};
use crate::input::analyse::FAR_LOUDER;
use crate::input::history::{HISTORY_SECONDS, History, Recording, State};
use crate::input::tape::{ATTACK_TICKS, Tape};
use crate::tick::STEP_TICKS;
use untangle_core::render::{Position, Ramp, round};

/// How far back Position reaches at 100 %, in seconds.
pub(crate) const POSITION_SECONDS: f64 = 2.0;

/// The time constant that smooths Position, in ticks. It is slow enough to hide the steps of a MIDI
/// controller.
pub(super) const POSITION_TICKS: f64 = 12.0;

/// A lag of fewer frames than this is only rounding error.
const NO_LAG: f64 = 1e-6;

/// A freeze steps back by this many leaps (the distance by which a read head jumps), so that all of
/// its read heads stay within audio that has already arrived.
const FREEZE_LEAPS: f64 = 2.0;
/// It steps back by this many ticks more, so that its period estimate also lies within that audio.
const FREEZE_TICKS: f64 = 16.0;
/// The step back is limited to this fraction of the distance to the note's onset.
const FREEZE_SHARE: f64 = 0.5;

/// The leap length for that step comes from an estimate this many ticks old, which the audio that
/// followed has not affected.
const SETTLED_TICKS: f64 = 90.0;

#[derive(Debug)]
pub(crate) struct LiveShape {
    rate: f64,
    /// The reported latency, in frames.
    delay: i64,
    /// The frames by which Speed and Freeze have left the shape behind.
    lag: f64,
    speed: f64,
    /// The extra delay from Position, in frames.
    pub position: Ramp,
    /// The start frame of the last note for which the shape was on time.
    met: Option<i64>,
    /// The highest level that the shape has met since it was last on time.
    loudest_played: f32,
    freeze: Freeze,
    /// Where the history ended at the last update, if it has stopped recording.
    stopped_at: Option<i64>,
}

impl LiveShape {
    pub fn new(rate: f64) -> Self {
        Self {
            rate,
            delay: 0,
            lag: 0.0,
            speed: 1.0,
            position: Ramp::at(0.0),
            met: None,
            loudest_played: 0.0,
            freeze: Freeze::Off,
            stopped_at: None,
        }
    }

    pub fn advance(&mut self, frames: f64, history: &History) {
        let end = history.tape.end();
        self.lag = match &mut self.stopped_at {
            Some(last) => self.lag + (end - std::mem::replace(last, end)) as f64,
            None => (self.lag + (1.0 - self.speed) * frames).max(0.0),
        };
        self.position.advance(frames);
    }

    pub fn key_pressed(&mut self, settings: &Settings) {
        let must_hold = settings.freezes_in_place() || self.stopped_at.is_some();
        if settings.retrigger == Retrigger::Key && !must_hold {
            self.lag = 0.0;
        }
    }

    /// Returns to the present, unless the sound is frozen.
    pub fn restart(&mut self) {
        self.lag = if self.is_frozen() { self.lag } else { 0.0 };
    }

    pub fn is_frozen(&self) -> bool {
        self.freeze.is_holding()
    }

    /// The frame that a freeze would hold if it began now, before Position is taken off.
    pub fn frame_to_freeze(&self, tape: &Tape) -> i64 {
        tape.end() - self.delay - self.lag.max(self.lag_to_freeze(tape)) as i64
    }

    /// Begins or ends a freeze. During a long one the history must stop recording, or it would
    /// overwrite the frozen audio. Such a freeze ends only when the history has caught up again.
    pub fn follow_freeze(
        &mut self,
        settings: &Settings,
        delay: i64,
        history: &History,
    ) -> Recording {
        let (tape, longest) = (&history.tape, HISTORY_SECONDS * self.rate);
        self.delay = delay;
        match history.state {
            State::Running => {}
            State::Stopped if !settings.freezes_in_place() => return Recording::Restart,
            State::Stopped | State::Restarting { .. } => return Recording::AsItIs,
            State::CaughtUp { .. } => {
                (self.freeze, self.lag, self.stopped_at) = (Freeze::Off, 0.0, None);
                return Recording::Resume;
            }
        }
        let on_tick = tape.end() % tape.tick.frames() as i64 == 0;
        let is_running_out = on_tick && self.lag + POSITION_SECONDS * self.rate > longest;
        let (present, mut freeze) = (tape.end() - delay, self.freeze);
        let held =
            || present - (self.lag.max(self.lag_to_freeze(tape)) + self.position.value) as i64;
        freeze.follow(settings.freezes_in_place(), tape, held, present, is_running_out);
        let was_frozen = std::mem::replace(&mut self.freeze, freeze).is_holding();
        if freeze.is_holding() {
            if !was_frozen {
                self.lag = self.lag.max(self.lag_to_freeze(tape));
            }
            self.stopped_at = is_running_out.then(|| tape.end());
            return if is_running_out { Recording::Stop } else { Recording::AsItIs };
        }
        let returns =
            settings.freezes_in_place() || was_frozen && settings.retrigger == Retrigger::Onset;
        if self.behind() > longest || returns {
            self.lag = 0.0;
        }
        Recording::AsItIs
    }

    /// Sets the shape's speed until the next control update.
    pub fn aim(&mut self, settings: &Settings, history: &History) {
        let (tick, longest) = (history.tape.tick.times(1.0), HISTORY_SECONDS * self.rate);
        let freeze = self.freeze.is_holding();
        let wanted = if freeze {
            0.0
        } else if settings.freezes_in_place() || self.meets_note(settings, history) {
            1.0
        } else {
            settings.speed
        };
        self.speed = wanted.min(1.0 + self.lag / (STEP_TICKS * tick));
        if wanted == 1.0 || self.lag < NO_LAG {
            // Round the lag, because the output can be an exact copy of the input only when the
            // delay is a whole number of frames.
            (self.lag, self.speed) = (round(self.lag), wanted.min(1.0));
        }
        let back = round(settings.position.fraction() * POSITION_SECONDS * self.rate);
        if history.tape.end() == 0 {
            self.position = Ramp::at(back);
        }
        let back = if freeze { back.min(longest - self.lag).max(0.0) } else { back };
        self.position.aim(back, POSITION_TICKS * tick);
    }

    /// The shape and its speed.
    pub fn motion(&self, tape: &Tape) -> (Position, f64) {
        (Position::from(tape.end() - self.delay) + -self.behind(), self.speed - self.position.slope)
    }

    pub fn behind(&self) -> f64 {
        self.lag + self.position.value
    }

    /// The extra delay in frames for the fraction `share` of Position's range, limited to what the
    /// history holds.
    pub fn further_back(&self, share: f64) -> f64 {
        let room = HISTORY_SECONDS * self.rate - self.behind();
        round((share * POSITION_SECONDS * self.rate).min(room).max(0.0))
    }

    /// Returns to the present if the shape has been lingering on the wait for a sound: all that it
    /// has played is far quieter than what is due now.
    fn skip_wait(&mut self, tape: &Tape) {
        if self.lag == 0.0 {
            self.loudest_played = 0.0;
            return;
        }
        let on_time = tape.end() - self.delay;
        self.loudest_played = self.loudest_played.max(tape.mark(on_time - self.lag as i64).level);
        let due = tape.mark(on_time);
        if due.is_sound() && due.level > FAR_LOUDER * self.loudest_played {
            self.lag = 0.0;
        }
    }

    /// With Retrigger set to Onset, resets the lag at each new note. Returns whether that note's
    /// attack is still in progress.
    fn meets_note(&mut self, settings: &Settings, history: &History) -> bool {
        let (tick, on_time) = (history.tape.tick, history.tape.end() - self.delay);
        let due = on_time + tick.times(LEAD_TICKS + STEP_TICKS) as i64;
        let legato = history.analyser.legato_began.filter(|&frame| frame <= due);
        let latest = history.tape.track.note(due).onset.max(legato);
        if settings.retrigger != Retrigger::Off {
            self.skip_wait(&history.tape);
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
        let on_time = tape.end() - self.delay;
        let note = tape.track.note(on_time);
        let mark = tape.track.mark(on_time - tape.tick.times(SETTLED_TICKS) as i64, note);
        let since_onset = (on_time - note.onset.unwrap_or(0)).max(0) as f64;
        let reach = FREEZE_LEAPS * f64::from(mark.leap.max(mark.period));
        (reach + tape.tick.times(FREEZE_TICKS)).min(FREEZE_SHARE * since_onset)
    }
}
