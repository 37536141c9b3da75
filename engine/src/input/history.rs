//! Keeps the last ten seconds of live input on a tape (a ring buffer with its period estimates and
//! onsets), so that voices can lag behind the input or freeze on it.

use crate::input::analyse::Analyser;
use crate::input::clip::Clip;
use crate::input::tape::{Tape, without_silence};
use crate::tick::Tick;
use untangle_core::render::Run;

/// How far the shape (the position that is being played) can fall behind the input.
pub(crate) const HISTORY_SECONDS: f64 = 10.0;

/// Extra room for the latency, and for a restart. Read heads that trail the shape use the tape's own margin.
const SPARE_SECONDS: f64 = 0.2;

/// After a long freeze, the history restarts with this many ticks (60 ms) of input that is already
/// past. The voices then land well clear of the cut, in sound whose period is known.
pub(crate) const RESTART_TICKS: f64 = 90.0;

/// That input is recorded this many times as fast as it was played, which takes about 25 ms. All at once,
/// it could cause a dropout.
const CATCH_UP_SPEED: i64 = 4;

/// Tells the history whether to keep recording during a freeze. The `control` stage asks for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Recording {
    AsItIs,
    /// Stop, before the frozen sound is overwritten.
    Stop,
    /// Freeze has been switched off, so catch up with the input.
    Restart,
    /// The history has caught up and the freeze has ended, so record as usual.
    Resume,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    Running,
    /// Recording is paused, so that a long freeze does not have its sound overwritten.
    Stopped,
    /// It is catching up with the input, of which the tape lacks this many frames.
    Restarting {
        skipped: i64,
    },
    /// It has reached the present, and waits to be resumed.
    CaughtUp {
        skipped: i64,
    },
}

#[derive(Debug)]
pub(crate) struct History {
    pub tape: Tape,
    pub analyser: Analyser,
    pub state: State,
    /// The tape has nothing but zeros from this frame on.
    pub silent_from: i64,
    /// Copies of the input around the sounds that are frozen in layers.
    pub clips: Vec<Clip>,
}

impl History {
    pub fn new(channels: usize, rate: f64, tick: Tick) -> Self {
        let tape = Tape::new(channels, ((HISTORY_SECONDS + SPARE_SECONDS) * rate) as usize, tick);
        Self {
            tape,
            analyser: Analyser::new(channels, tick),
            state: State::Running,
            silent_from: 0,
            clips: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        self.tape.clear();
        self.analyser.clear();
        self.clips.iter_mut().for_each(Clip::clear);
        self.resume();
    }

    /// Does the share of a restart that belongs to the latest `frames` of `input`.
    pub fn catch_up(&mut self, input: &Tape, frames: usize) {
        if let State::Restarting { skipped } | State::CaughtUp { skipped } = self.state {
            let first = self.tape.end() + skipped;
            let end = input.end().min(first + CATCH_UP_SPEED * frames as i64);
            self.tape.append(input, first..end);
            if end == input.end() {
                self.state = State::CaughtUp { skipped };
            }
        }
    }

    pub fn record(&mut self, runs: &[Run], frames: usize) {
        if !self.is_running() {
            return;
        }
        let sounding = runs.iter().map(|run| without_silence(&run[..frames])).fold(0, usize::max);
        if sounding > 0 {
            self.silent_from = self.silent_from.max(self.tape.end() + sounding as i64);
        }
        self.tape.push(frames, |channel| &runs[channel]);
    }

    /// Analyses each whole tick that has been recorded.
    pub fn analyse(&mut self) {
        self.analyser.follow(&mut self.tape);
    }

    /// Copies the share of each clip that belongs to the latest `frames`.
    pub fn fill_clips(&mut self, frames: usize) {
        self.clips.iter_mut().for_each(|clip| clip.work(&self.tape, frames));
    }

    /// Call it once in each step.
    pub fn finish_clips(&mut self) {
        self.clips.iter_mut().for_each(|clip| clip.finish(&self.tape));
    }

    pub fn is_running(&self) -> bool {
        self.state == State::Running
    }

    /// Stops or restarts the recording. `input` holds the latest input, and `delay` is the latency
    /// in frames.
    pub fn follow(&mut self, recording: Recording, input: &Tape, delay: i64) {
        match recording {
            Recording::AsItIs => {}
            Recording::Stop => self.state = State::Stopped,
            Recording::Restart => self.restart(input, delay),
            Recording::Resume => self.resume(),
        }
    }

    /// Begins to record again, from a little before the part of `input` that the latency has held back.
    fn restart(&mut self, input: &Tape, delay: i64) {
        let (seam, held) = (self.tape.end(), delay + self.tape.tick.times(RESTART_TICKS) as i64);
        // Skip a whole number of hops (the interval between period estimates). Otherwise the
        // estimates would fall out of step with the control updates, and reach them late.
        let hop = self.tape.tick.hop() as i64;
        let skipped = (input.end() - seam - held).div_euclid(hop) * hop;
        self.state = State::Restarting { skipped };
        self.analyser.begin_note(&mut self.tape, seam);
    }

    fn resume(&mut self) {
        (self.state, self.silent_from) = (State::Running, self.tape.end());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use untangle_core::render::RUN;
    use untangle_testkit::{RATE, assert_at_most, signal::sine};

    #[test]
    fn a_restart_records_a_little_at_a_time_until_it_has_the_latest_input() {
        let (tick, sound) = (Tick::audible(RATE), sine(200.0, 1.0));
        let (mut history, mut input) = (History::new(1, RATE, tick), Tape::new(1, 48_000, tick));
        input.push(24_000, |_| &sound);
        history.follow(Recording::Stop, &input, 720);
        history.follow(Recording::Restart, &input, 720);
        while !matches!(history.state, State::CaughtUp { .. }) {
            let (before, first) = (history.tape.end(), input.end() as usize);
            input.push(RUN, |_| &sound[first..]);
            history.catch_up(&input, RUN);
            assert_at_most!((history.tape.end() - before) as f64, 4.0 * RUN as f64);
        }
        assert_at_most!((input.end() - 24_000) as f64 / RATE, 0.03);
        assert!(history.tape.end() as f64 > 720.0 + 0.08 * RATE);
        assert!(input.whole(0).ends_with(history.tape.whole(0)));
    }
}
