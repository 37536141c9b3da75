//! Keeps the last ten seconds of live input on a tape (a ring buffer with its period estimates and
//! onsets), so that voices can lag behind the input or freeze on it.

use crate::input::analyse::Analyser;
use crate::input::clip::Clip;
use crate::input::tape::{Tape, is_silent};
use crate::tick::Tick;
use untangle_core::render::Run;

/// How far the shape (the position that is being played) can fall behind the input.
pub(crate) const HISTORY_SECONDS: f64 = 10.0;

/// Extra room for the latency. Read heads that trail the shape use the tape's own margin.
const SPARE_SECONDS: f64 = 0.05;

/// After a long freeze, the history restarts with this many ticks (80 ms) of input that is already
/// past. The voices then land well clear of the cut, in sound whose period is known.
pub(crate) const RESTART_TICKS: f64 = 120.0;

/// Tells the history whether to keep recording during a freeze. The `control` stage asks for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Recording {
    AsItIs,
    /// Stop, before the frozen sound is overwritten.
    Stop,
    /// The freeze has ended, so go on from the present.
    Restart,
}

#[derive(Debug)]
pub(crate) struct History {
    pub tape: Tape,
    pub analyser: Analyser,
    /// Whether recording is paused, so that a long freeze does not have its sound overwritten.
    pub stopped: bool,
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
            stopped: false,
            silent_from: 0,
            clips: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        self.tape.clear();
        self.analyser.clear();
        self.clips.iter_mut().for_each(Clip::clear);
        (self.stopped, self.silent_from) = (false, 0);
    }

    pub fn record(&mut self, runs: &[Run], frames: usize) {
        if self.stopped {
            return;
        }
        for run in runs.iter().map(|run| &run[..frames]).filter(|run| !is_silent(run)) {
            let last = run.iter().rposition(|&sample| sample != 0.0).unwrap_or(0);
            self.silent_from = self.silent_from.max(self.tape.end() + last as i64 + 1);
        }
        self.tape.push(frames, |channel| &runs[channel]);
    }

    pub fn analyse(&mut self) {
        self.analyser.follow(&mut self.tape);
        self.clips.iter_mut().for_each(|clip| clip.work(&self.tape));
    }

    /// Stops or restarts the recording. `input` holds the latest input, and `delay` is the latency
    /// in frames.
    pub fn follow(&mut self, recording: Recording, input: &Tape, delay: i64) {
        match recording {
            Recording::AsItIs => {}
            Recording::Stop => self.stopped = true,
            Recording::Restart => self.restart(input, delay),
        }
    }

    /// Resumes recording, beginning a little before the part of `input` that the latency has held back.
    fn restart(&mut self, input: &Tape, delay: i64) {
        let (seam, held) = (self.tape.end(), delay + self.tape.tick.times(RESTART_TICKS) as i64);
        // Skip a whole number of hops (the interval between period estimates). Otherwise the
        // estimates would fall out of step with the control updates, and reach them late.
        let hop = self.tape.tick.hop() as i64;
        let frames = held + (input.end() - seam - held).rem_euclid(hop);
        self.analyser.begin_note(&mut self.tape, seam);
        self.tape.append(input, input.end() - frames..input.end());
        self.analyse();
        (self.stopped, self.silent_from) = (false, self.tape.end());
    }
}
