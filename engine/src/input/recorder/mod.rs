//! Implements Capture, which records the input as a tone (a stored sample) on the audio thread. The
//! pitch is tracked while recording, so the tone can usually be played on the very next frame.
//!
//! The audio thread cannot allocate, so each recording, or "take", goes into a "blank": an empty
//! tone that was allocated beforehand. Whatever must be copied or analysed is done a little at a time, so
//! that no block of audio bears the whole cost. A take that ends in the middle of such work waits for it, for
//! up to 0.25 s.

#[cfg(test)]
mod tests;

use super::excerpt;
use super::tail::TailFinder;
use super::tone::Tone;
use super::wait::{MOST_KEPT_TICKS, WaitFinder};
use crate::input::analyse::{Analyser, NoteLimits};
use crate::input::tape::Tape;
use crate::tick::{STEP_TICKS, Tick};
use std::ops::Range;
use std::sync::Arc;

pub(crate) const LONGEST_CAPTURE_SECONDS: f64 = 30.0;

/// Most instances never capture, so the first blank is shorter than the rest, to save memory.
const FIRST_BLANK_SECONDS: f64 = 20.0;
/// A take moves from the first blank to a full-length one once it is this long, while there is
/// still little to copy.
const MOVE_SECONDS: f64 = 1.0;

/// Sound is analysed up to this many times as fast as it is played.
const CATCH_UP_SPEED: u64 = 2;

/// This many ticks of a take are copied to a longer blank in each update, which is twice as fast as it is
/// played. The blank's memory is not at hand, so more would slow the block.
const COPIED_TICKS: f64 = 2.0 * STEP_TICKS;
/// This many are moved back over the wait. The analysis stands still meanwhile, so that must be quicker.
const MOVED_TICKS: f64 = 3.0 * STEP_TICKS;

/// A blank has this many ticks of extra room, which is as much as a take can grow while its wait is dropped.
const EXTRA_TICKS: f64 = (MOST_KEPT_TICKS / (MOVED_TICKS - STEP_TICKS) + 2.0) * STEP_TICKS;

/// A take counts as analysed if the analyser is at most this many ticks (4 ms) behind it.
const UNANALYSED_TICKS: usize = 6;

/// A take shorter than this many ticks (10 ms) is assumed to be an accident, and does not replace
/// the stored tone.
const SHORTEST_TICKS: f64 = 15.0;

/// A take that begins in the middle of a sound is faded in over this many ticks (3 ms).
const FADE_IN_TICKS: f64 = 4.5;

/// The format in which to allocate an empty tone to record into.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Blank {
    pub channels: usize,
    pub rate: f64,
    pub tick: Tick,
}

impl Blank {
    pub fn first(self) -> Arc<Tone> {
        self.lasting(FIRST_BLANK_SECONDS)
    }

    pub fn full(self) -> Arc<Tone> {
        self.lasting(LONGEST_CAPTURE_SECONDS)
    }

    fn lasting(self, seconds: f64) -> Arc<Tone> {
        let frames = (seconds * self.rate) as usize + self.tick.times(EXTRA_TICKS) as usize;
        Arc::new(Tone::blank(self.channels, frames, self.rate, self.tick))
    }
}

#[derive(Debug)]
pub(crate) struct Recorder {
    blank: Option<Arc<Tone>>,
    analyser: Analyser,
    take: Option<TakeProgress>,
    /// Whether Capture is still on after a take that filled the tape.
    spent: bool,
    /// The frames of a frozen sound that are still to be copied, while it is being kept.
    keeping: Option<Range<i64>>,
    /// Whether the wait has been dropped since the take was last copied to a longer blank.
    is_copy_stale: bool,
}

#[derive(Clone, Copy, Debug, Default)]
struct TakeProgress {
    /// The next frame of the input to record.
    cursor: i64,
    /// Whether it has all its sound, and only waits for the work on it to finish.
    has_ended: bool,
    /// Whether digital silence came just before the take, so that it needs no fade.
    begins_in_silence: bool,
    wait: WaitFinder,
    /// While the wait is being dropped: its length, and the next frame after it that is to be moved back.
    dropping: Option<(i64, i64)>,
    tail: TailFinder,
}

impl TakeProgress {
    /// Moves a few more frames back over the wait. Returns whether that has finished dropping it.
    fn drop_wait(&mut self, tape: &mut Tape) -> bool {
        let Some((wait, next)) = self.dropping else { return false };
        let end = tape.end().min(next + tape.tick.times(MOVED_TICKS) as i64);
        tape.move_back(next..end, wait);
        self.dropping = (end < tape.end()).then_some((wait, end));
        if self.dropping.is_none() {
            tape.truncate(end - wait);
            (self.begins_in_silence, self.tail) = (false, TailFinder::default());
        }
        self.dropping.is_none()
    }

    /// Adds `input` up to frame `now`, except for digital silence at the start. Returns whether the tape is full.
    fn record(&mut self, tape: &mut Tape, input: &Tape, now: i64) -> bool {
        let extra = if self.dropping.is_some() { 0.0 } else { tape.tick.times(EXTRA_TICKS) };
        let longest = tape.capacity() as i64 - extra as i64;
        let frames = self.cursor..now.min(self.cursor + longest - tape.end()).max(self.cursor);
        self.cursor = frames.end;
        if tape.end() > 0 || input.peak(frames.clone()) > 0.0 {
            self.begins_in_silence |=
                tape.end() == 0 && input.peak(frames.start - 2..frames.start) == 0.0;
            tape.append(input, frames);
        }
        tape.end() >= longest
    }
}

impl Recorder {
    pub fn new(blank: Option<Arc<Tone>>, analyser: Analyser) -> Self {
        Self { blank, analyser, take: None, spent: false, keeping: None, is_copy_stale: false }
    }

    pub fn set_limits(&mut self, limits: NoteLimits) {
        self.analyser.limits = limits;
    }

    pub fn frames(&self) -> Option<usize> {
        self.take.as_ref().and(self.blank.as_ref()).map(|tone| tone.frames())
    }

    /// Whether the take is long enough to be kept, so that the next one will need a new blank.
    pub fn is_in_earnest(&self) -> bool {
        let tone = self.take.as_ref().and(self.blank.as_ref());
        tone.is_some_and(|tone| tone.frames() as f64 >= tone.tick().times(SHORTEST_TICKS))
    }

    pub fn has_work(&self) -> bool {
        (self.take.is_some() || self.keeping.is_some()) && !self.is_dropping()
    }

    fn is_dropping(&self) -> bool {
        self.take.as_ref().is_some_and(|take| take.dropping.is_some())
    }

    /// Does the share of the work that belongs to these `frames` of the engine's clock. A sound that is being
    /// kept is copied from `source`.
    pub fn work(&mut self, frames: Range<i64>, source: &Tape) {
        let Some(Tone { tape, .. }) = self.blank.as_mut().and_then(Arc::get_mut) else { return };
        let tick = tape.tick.frames();
        // The work falls within each tick, and not at its ends, where the engine has most to do.
        let count = |each: u64, frame: i64| each * frame as u64 / tick as u64;
        let due = |frame: i64| count(CATCH_UP_SPEED + 1, frame) - count(1, frame);
        for turn in due(frames.start)..due(frames.end) {
            if let Some(left) = &mut self.keeping {
                let end = left.end.min(left.start + tick as i64);
                tape.append(source, std::mem::replace(&mut left.start, end)..end);
            }
            // A later turn in a tick may share a block with the live input's analysis. So it is used only if
            // the first turns would not catch up before the next update.
            let is_late = || self.analyser.ticks_behind(tape) >= STEP_TICKS as usize;
            if turn.is_multiple_of(CATCH_UP_SPEED) || is_late() {
                self.analyser.catch_up(tape, 1);
            }
        }
    }

    /// Whether there is no blank, or the take should now move from the short first one.
    fn needs_blank(&self) -> bool {
        self.blank.as_ref().is_none_or(|tone| {
            tone.tape.capacity() < (LONGEST_CAPTURE_SECONDS * tone.rate()) as usize
                && tone.frames() > (MOVE_SECONDS * tone.rate()) as usize
        })
    }

    /// Moves on to the blank in `spare`, if the recorder has none or the take is outgrowing its own. A take
    /// is copied over many calls. Returns the previous blank once that is done.
    pub fn move_to(&mut self, spare: &mut Option<Arc<Tone>>) -> Option<Arc<Tone>> {
        let new = &mut Arc::get_mut(spare.as_mut()?)?.tape;
        let needs_blank = self.needs_blank();
        if new.end() > 0 && (self.is_copy_stale || !needs_blank || self.blank.is_none()) {
            new.clear();
        }
        self.is_copy_stale = false;
        if !needs_blank || self.is_dropping() {
            return None;
        }
        if let Some(old) = self.blank.as_ref().map(|old| &old.tape) {
            let most = new.end() + new.tick.times(COPIED_TICKS) as i64;
            new.append(old, new.end()..old.end().min(most));
            if new.end() < old.end() {
                return None;
            }
            new.track.copy_from(&old.track);
        }
        std::mem::replace(&mut self.blank, spare.take())
    }

    /// Continues the take from frame 0 of the input. Call it when the input buffer has been
    /// cleared.
    pub fn rewind(&mut self) {
        if let Some(take) = &mut self.take {
            take.cursor = 0;
        }
        self.stop_keeping();
    }

    /// Begins to make a tone of the sound around `frame` of `tape`, unless a take is being recorded.
    pub fn begin_keeping(&mut self, tape: &Tape, frame: i64) {
        self.stop_keeping();
        self.keeping =
            Some(excerpt::around(tape, frame)).filter(|it| !it.is_empty() && self.take.is_none());
        if self.keeping.is_some() {
            self.analyser.clear_gradually();
        }
    }

    /// Call it in each update. Returns that tone, once it is whole and analysed.
    pub fn take_kept(&mut self) -> Option<Arc<Tone>> {
        self.keeping.as_ref()?;
        let tone = Arc::get_mut(self.blank.as_mut()?)?;
        let is_ready = tone.tape.wipe_ahead() && self.analyser.ticks_behind(&tone.tape) == 0;
        self.keeping.take_if(|left| left.is_empty() && is_ready)?;
        tone.tape.fade_in(tone.tick().times(FADE_IN_TICKS) as usize);
        tone.close(tone.tape.end());
        self.blank.take()
    }

    fn stop_keeping(&mut self) {
        if let (Some(_), Some(tone)) =
            (self.keeping.take(), self.blank.as_mut().and_then(Arc::get_mut))
        {
            tone.tape.clear();
        }
    }

    /// Records `input` up to frame `now`. Returns the tone when a take ends.
    pub fn follow(&mut self, on: bool, input: &Tape, now: i64) -> Option<Arc<Tone>> {
        self.spent &= on;
        if self.take.is_none() && (self.spent || !on) {
            return None;
        }
        self.stop_keeping();
        let tone = Arc::get_mut(self.blank.as_mut()?)?;
        if self.take.is_none() {
            self.analyser.clear_gradually();
        }
        let take = self.take.get_or_insert(TakeProgress { cursor: now, ..TakeProgress::default() });
        if take.dropping.is_none() && self.analyser.ticks_behind(&tone.tape) == 0 {
            take.tail.follow(&mut tone.tape.track);
            if !take.has_ended {
                take.dropping = take.wait.follow(&tone.tape).map(|wait| (wait, wait));
            }
        }
        if take.drop_wait(&mut tone.tape) {
            self.analyser.start_again();
            self.is_copy_stale = true;
        }
        if !take.has_ended {
            self.spent = take.record(&mut tone.tape, input, now);
            take.has_ended = !on || self.spent;
        }
        // A take that ends just after its wait was dropped has not all been analysed again, and is kept whole.
        let is_analysed = self.analyser.ticks_behind(&tone.tape) <= UNANALYSED_TICKS;
        let is_judged = !is_analysed || !take.tail.is_behind(&tone.tape.track);
        let is_wiped = take.dropping.is_none() && tone.tape.wipe_ahead();
        let take = self.take.take_if(|take| take.has_ended && is_judged && is_wiped)?;
        let end =
            if is_analysed { take.tail.end_of_sound(&mut tone.tape) } else { tone.tape.end() };
        if (end as f64) < tone.tick().times(SHORTEST_TICKS) {
            tone.tape.clear();
            return None;
        }
        if !take.begins_in_silence {
            tone.tape.fade_in(tone.tick().times(FADE_IN_TICKS) as usize);
        }
        tone.close(end);
        self.blank.take()
    }
}
