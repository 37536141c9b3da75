//! A copy of the live input around a frozen moment. It lets that sound be held for any time, while the
//! history of the input goes on and overwrites it.
//!
//! The copy is made a little at a time, and keeps the history's numbers for its frames. So a voice can
//! read the history at first, and change to the copy without noticing.

use super::tape::Tape;
use crate::tick::Tick;

/// The seconds that are kept before the frozen moment, for Position and Wander.
const BEFORE_SECONDS: f64 = 2.3;
/// The seconds that are kept after it, for Wander and for the windows of analysis.
const AFTER_SECONDS: f64 = 0.3;

/// The ticks of sound that are copied in each step, which is 8 times as fast as it is played. That is
/// quick enough to be done long before the history runs out.
const COPIED_TICKS: f64 = 16.0;

#[derive(Debug)]
pub(crate) struct Clip {
    tape: Tape,
    rate: f64,
    /// The frame up to which it is being copied.
    wanted: Option<i64>,
    is_whole: bool,
}

impl Clip {
    pub fn new(channels: usize, rate: f64, tick: Tick) -> Self {
        let tape = Tape::new(channels, ((BEFORE_SECONDS + AFTER_SECONDS) * rate) as usize, tick);
        Self { tape, rate, wanted: None, is_whole: false }
    }

    pub fn whole(&self) -> Option<&Tape> {
        self.is_whole.then_some(&self.tape)
    }

    pub fn clear(&mut self) {
        (self.wanted, self.is_whole) = (None, false);
    }

    /// Starts to copy the sound around `frame`.
    pub fn begin(&mut self, frame: i64) {
        self.tape.clear_to((frame - (BEFORE_SECONDS * self.rate) as i64).max(0));
        (self.wanted, self.is_whole) =
            (Some(frame.max(0) + (AFTER_SECONDS * self.rate) as i64), false);
    }

    /// Copies some more of `history`, as far as that has been recorded.
    pub fn work(&mut self, history: &Tape) {
        let Some(wanted) = self.wanted else { return };
        let first = self.tape.end();
        let end = wanted.min(history.end()).min(first + history.tick.times(COPIED_TICKS) as i64);
        self.tape.append(history, first..end.max(first));
        if end == wanted {
            self.tape.track.copy_around(&history.track, end - self.tape.capacity() as i64..end);
            (self.wanted, self.is_whole) = (None, true);
        }
    }
}
