//! The live input's tape, and the shape that all live voices share.

use crate::listener::Listener;
use crate::position::{Position, round};
use crate::ramp::Ramp;
use crate::reader::{ATTACK_TICKS, Edge, LEAD_TICKS};
use crate::settings::{Retrigger, Settings};
use crate::tape::Tape;
use crate::tick::{RUN, Run, STEP_TICKS, Tick};

/// How far back the shape can go.
pub(crate) const SECONDS: f64 = 10.0;

/// The tape beyond that, for the latency. Nodes behind the shape use the tape's own margin.
const SPARE_SECONDS: f64 = 0.05;

/// How far back Position reaches.
pub(crate) const LANE_SECONDS: f64 = 2.0;

/// The time constant of Position, in ticks.
pub(crate) const LANE_TICKS: f64 = 12.0;

#[derive(Debug)]
pub(crate) struct History {
    pub tape: Tape,
    listener: Listener,
    rate: f64,
    /// The reported latency, in frames.
    delay: i64,
    /// The frames by which Speed and Freeze have left the shape behind.
    lag: f64,
    speed: f64,
    pub lane: Ramp,
    /// The start of the last note that the shape was on time for.
    met: Option<i64>,
    frozen: bool,
    /// A freeze outlasts the tape by stopping it, before the frozen sound is overwritten.
    stopped: bool,
}

impl History {
    pub fn new(channels: usize, rate: f64, tick: Tick) -> Self {
        Self {
            tape: Tape::new(channels, ((SECONDS + SPARE_SECONDS) * rate) as usize, tick),
            listener: Listener::new(channels, tick),
            rate,
            delay: 0,
            lag: 0.0,
            speed: 1.0,
            lane: Ramp::at(0.0),
            met: None,
            frozen: false,
            stopped: false,
        }
    }

    pub fn clear(&mut self) {
        self.tape.clear();
        self.listener.clear();
        (self.lag, self.speed, self.lane) = (0.0, 1.0, Ramp::at(0.0));
        (self.met, self.frozen, self.stopped) = (None, false, false);
    }

    pub fn record(&mut self, runs: &[Run], frames: usize) {
        if !self.stopped {
            self.tape.push(frames, |channel| &runs[channel]);
        }
    }

    pub fn listen(&mut self) {
        self.listener.follow(&mut self.tape);
    }

    pub fn advance(&mut self, frames: f64) {
        if !self.stopped {
            self.lag = (self.lag + (1.0 - self.speed) * frames).max(0.0);
        }
        self.lane.advance(frames);
    }

    pub fn key_pressed(&mut self, settings: &Settings) {
        if settings.retrigger == Retrigger::Key && !settings.freeze {
            self.lag = 0.0;
        }
    }

    /// Sets the shape's speed for the next step.
    pub fn aim(&mut self, settings: &Settings, delay: i64, input: &Tape) {
        let (tick, longest) = (self.tape.tick.times(1.0), SECONDS * self.rate);
        let was_frozen = std::mem::replace(&mut self.frozen, settings.freeze);
        self.delay = delay;
        if settings.freeze && !was_frozen {
            self.lag = self.lag.max(self.lag_to_freeze());
        }
        if settings.freeze {
            let on_tick = self.tape.end() % tick as i64 == 0;
            self.stopped |= on_tick && self.lag + LANE_SECONDS * self.rate > longest;
        } else if std::mem::take(&mut self.stopped) {
            self.restart(input);
        } else if self.lag + self.lane.value > longest
            || (was_frozen && settings.retrigger == Retrigger::Onset)
        {
            self.lag = 0.0;
        }

        let wanted = if settings.freeze {
            0.0
        } else if self.meets_note(settings) {
            1.0
        } else {
            settings.speed
        };
        self.speed = wanted.min(1.0 + self.lag / (STEP_TICKS * tick));
        if wanted == 1.0 || self.lag < 1e-6 {
            // Only on a whole frame can the output be a plain copy.
            (self.lag, self.speed) = (round(self.lag), wanted.min(1.0));
        }
        let lane = round(settings.position.fraction() * LANE_SECONDS * self.rate);
        if self.tape.end() == 0 {
            self.lane = Ramp::at(lane);
        }
        self.lane.aim(
            if settings.freeze { lane.min(longest - self.lag).max(0.0) } else { lane },
            LANE_TICKS * tick,
        );
    }

    /// The shape, its speed, and where the tape runs out.
    pub fn path(&self) -> (Position, f64, Edge) {
        let shape = Position::from(self.tape.end() - self.delay) + -self.behind();
        let edge = if self.stopped { Edge::Far } else { Edge::Present(self.tape.end()) };
        (shape, self.speed - self.lane.slope, edge)
    }

    pub fn behind(&self) -> f64 {
        self.lag + self.lane.value
    }

    /// The frames that `share` of Position's range adds, as far as the tape goes.
    pub fn further_back(&self, share: f64) -> f64 {
        round((share * LANE_SECONDS * self.rate).min(SECONDS * self.rate - self.behind()).max(0.0))
    }

    /// Returns to the present for each new note, and tells whether its attack is still going on.
    fn meets_note(&mut self, settings: &Settings) -> bool {
        let (tick, on_time) = (self.tape.tick, self.tape.end() - self.delay);
        let due = on_time + tick.times(LEAD_TICKS + STEP_TICKS) as i64;
        let legato = self.listener.legato_began.filter(|&frame| frame <= due);
        let latest = self.tape.track.note(due).onset.max(legato);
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

    /// A freeze holds what has been heard. Its nodes and its mark reach to both sides of the shape,
    /// so the shape steps back, though not out of its note.
    fn lag_to_freeze(&self) -> f64 {
        let track = &self.tape.track;
        let tick = self.tape.tick;
        let on_time = self.tape.end() - self.delay;
        let note = track.note(on_time);
        let mark = track.mark(on_time - tick.times(90.0) as i64, note);
        let since_onset = (on_time - note.onset.unwrap_or(0)).max(0) as f64;
        (2.0 * f64::from(mark.leap.max(mark.period)) + tick.times(16.0)).min(0.5 * since_onset)
    }

    /// Starts the tape again, with the input that the latency has yet to let through.
    fn restart(&mut self, input: &Tape) {
        let tick = self.tape.tick.frames() as i64;
        let frames = (self.delay + RUN as i64) / tick * tick + tick + input.end() % tick;
        let seam = self.tape.end();
        self.listener.part(&mut self.tape, seam);
        self.tape.append(input, input.end() - frames..input.end());
        self.listen();
        self.lag = 0.0;
    }
}
