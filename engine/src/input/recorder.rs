//! Implements Capture, which records the input as a tone (a stored sample) on the audio thread. The
//! pitch is tracked while recording, so the tone can be played on the very next frame.
//!
//! The audio thread cannot allocate, so each recording, or "take", goes into a "blank": an empty
//! tone that was allocated beforehand. Whatever must be copied or analysed is done a little at a time, so
//! that no block of audio bears the whole cost.

use super::excerpt;
use super::tail::TailFinder;
use super::tone::Tone;
use super::wait::WaitFinder;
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
        Arc::new(Tone::blank(self.channels, (seconds * self.rate) as usize, self.rate, self.tick))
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
    /// Whether digital silence came just before the take, so that it needs no fade.
    begins_in_silence: bool,
    wait: WaitFinder,
    /// While the wait is being dropped: its length, and the next frame after it that is to be moved back.
    dropping: Option<(i64, i64)>,
    tail: TailFinder,
}

impl TakeProgress {
    /// Moves at `most` so many frames back over the wait. Returns whether that has finished dropping it.
    fn drop_wait(&mut self, tape: &mut Tape, most: i64) -> bool {
        let Some((wait, next)) = self.dropping else { return false };
        let end = tape.end().min(next.saturating_add(most));
        tape.move_back(next..end, wait);
        self.dropping = (end < tape.end()).then_some((wait, end));
        if self.dropping.is_none() {
            tape.truncate(end - wait);
            (self.begins_in_silence, self.tail) = (false, TailFinder::default());
        }
        self.dropping.is_none()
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

    /// Returns that tone, once it is whole.
    pub fn take_kept(&mut self) -> Option<Arc<Tone>> {
        self.keeping.as_ref().filter(|left| left.is_empty())?;
        let tone = Arc::get_mut(self.blank.as_mut()?)?;
        self.keeping.take_if(|_| self.analyser.ticks_behind(&tone.tape) == 0)?;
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
        if self.spent || (!on && self.take.is_none()) {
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
            take.dropping = take.wait.follow(&tone.tape).map(|wait| (wait, wait));
        }
        // A take that is about to end cannot wait for later updates.
        let room = |tone: &Tone| (tone.tape.capacity() - tone.frames()) as i64;
        let goes_on = on && now - take.cursor < room(tone);
        let most = if goes_on { tone.tick().times(MOVED_TICKS) as i64 } else { i64::MAX };
        if take.drop_wait(&mut tone.tape, most) {
            self.analyser.start_again();
            self.is_copy_stale = true;
        }
        let frames = take.cursor..now.clamp(take.cursor, take.cursor + room(tone));
        take.cursor = frames.end;
        if tone.frames() > 0 || input.peak(frames.clone()) > 0.0 {
            take.begins_in_silence |=
                tone.frames() == 0 && input.peak(frames.start - 2..frames.start) == 0.0;
            tone.tape.append(input, frames);
        }
        self.spent = tone.frames() == tone.tape.capacity();
        if on && !self.spent {
            return None;
        }
        let take = self.take.take()?;
        // A take that ends just after its wait was dropped has not all been analysed again, and is kept whole.
        let is_analysed = self.analyser.ticks_behind(&tone.tape) <= UNANALYSED_TICKS;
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

#[cfg(test)]
mod tests {
    use super::*;
    use untangle_testkit::signal::sine;

    #[test]
    fn a_wait_is_dropped_a_little_at_a_time_while_the_take_goes_on() {
        let sound: Vec<f32> = (0..3000).map(|frame| frame as f32).collect();
        let mut tape = Tape::new(1, sound.len(), Tick::new(32));
        tape.push(2000, |_| &sound);
        let mut take = TakeProgress { dropping: Some((100, 100)), ..TakeProgress::default() };
        while !take.drop_wait(&mut tape, 300) {
            let end = tape.end() as usize;
            tape.push(100, |_| &sound[end..]);
        }
        assert_eq!(tape.whole(0), &sound[100..2800]);
    }

    /// A recorder and its input. It has recorded so many `steps` of a stereo take, and analysed all but the last.
    fn recording(steps: i64) -> (Recorder, Tape) {
        let (tick, sound) = (Tick::new(128), sine(100.0, 1.0));
        let blank = Blank { channels: 2, rate: 192e3, tick }.lasting(0.5);
        let (mut recorder, mut input) =
            (Recorder::new(Some(blank), Analyser::new(2, tick)), Tape::new(2, 48_000, tick));
        input.push(48_000, |_| &sound);
        for now in (0..steps).map(|step| 256 * step) {
            recorder.follow(true, &input, now);
            recorder.work(now..now + 256, &input);
        }
        recorder.follow(true, &input, 256 * steps);
        (recorder, input)
    }

    fn ticks_behind(recorder: &Recorder) -> usize {
        recorder.analyser.ticks_behind(&recorder.blank.as_ref().unwrap().tape)
    }

    #[test]
    fn a_take_is_analysed_in_the_first_half_of_each_tick_unless_it_is_late() {
        let (mut recorder, input) = recording(20);
        let behind = [0, 64, 128, 192].map(|first| {
            recorder.work(5120 + first..5120 + first + 64, &input);
            ticks_behind(&recorder)
        });
        assert_eq!(behind, [1, 1, 0, 0]);
        recorder.follow(true, &input, 5120 + 384);
        recorder.work(0..256, &input);
        assert_eq!(ticks_behind(&recorder), 0);
    }

    #[test]
    fn the_analyser_is_cleared_in_several_turns_before_a_take_is_analysed() {
        let (mut recorder, input) = recording(1);
        recorder.work(0..64, &input);
        assert_eq!(ticks_behind(&recorder), 2);
        recorder.work(64..128, &input);
        assert_eq!(ticks_behind(&recorder), 1);
    }
}
