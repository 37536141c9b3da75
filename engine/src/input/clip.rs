//! A copy of the live input around a frozen moment. It lets that sound be held for any time, while the
//! history of the input goes on and overwrites it.
//!
//! The copy is made a little at a time, and keeps the history's numbers for its frames. So a voice can
//! read the history at first, and change to the copy without noticing.

use super::tape::{Tape, UNSETTLED_MARKS};
use crate::tick::Tick;

/// The seconds that are kept before the frozen moment, for Position and Wander.
const BEFORE_SECONDS: f64 = 2.3;
/// The seconds that are kept after it, for Wander and for the windows of analysis.
const AFTER_SECONDS: f64 = 0.3;

/// The sound is copied this many times as fast as it is played. That is quick enough to be done long before
/// the history runs out.
const COPYING_SPEED: usize = 8;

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

    /// Copies the share of `history` that belongs to so many `frames`, as far as that has been recorded.
    pub fn work(&mut self, history: &Tape, frames: usize) {
        let Some(wanted) = self.wanted else { return };
        let first = self.tape.end();
        let end = wanted.min(history.end()).min(first + (COPYING_SPEED * frames) as i64).max(first);
        self.tape.append(history, first..end);
        let settled = end - (UNSETTLED_MARKS * history.tick.hop()) as i64;
        self.tape.track.copy_marks(&history.track, wanted - self.tape.capacity() as i64..settled);
    }

    /// Makes it whole, if all of its sound has been copied. Call it once in each step, and not in each block,
    /// so that the size of the blocks makes no difference.
    pub fn finish(&mut self, history: &Tape) {
        if let Some(end) = self.wanted.take_if(|wanted| *wanted == self.tape.end()) {
            self.tape.track.finish_copy(&history.track, end - self.tape.capacity() as i64..end);
            self.is_whole = true;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::follower::Follower;
    use untangle_testkit::{RATE, signal::phrase};

    #[test]
    fn sound_and_marks_are_copied_a_little_at_a_time_and_end_as_the_history_has_them() {
        let (tick, sound, frozen) = (Tick::audible(RATE), phrase(), 3 * RATE as usize);
        let (mut history, mut clip) =
            (Follower::new(1, sound.len(), tick), Clip::new(1, RATE, tick));
        history.push(&[&sound[..frozen]]);
        clip.begin(frozen as i64);
        let first = clip.tape.end();
        for block in sound[frozen..].chunks(32) {
            let before = clip.tape.end();
            history.push(&[block]);
            clip.work(&history.tape, block.len());
            assert!(clip.tape.end() - before <= 8 * 32);
            let settled = clip.tape.end() - 40 * tick.hop() as i64;
            if settled > first {
                assert_eq!(
                    clip.tape.track.mark(settled, <_>::default()),
                    history.tape.track.mark(settled, <_>::default())
                );
            }
            clip.finish(&history.tape);
        }
        let copy = clip.whole().unwrap();
        for frame in (first + 128..copy.end() - 6000).step_by(50) {
            assert_eq!(copy.mark(frame), history.mark(frame));
            assert_eq!(copy.peak(frame..frame + 50), history.tape.peak(frame..frame + 50));
        }
    }
}
