//! Implements Capture, which records the input as a tone (a stored sample) on the audio thread. The
//! pitch is tracked while recording, so the tone can be played on the very next frame.
//!
//! The audio thread cannot allocate, so each recording, or "take", goes into a "blank": an empty
//! tone that was allocated beforehand.

use super::excerpt;
use super::tone::Tone;
use super::wait::WaitFinder;
use crate::input::analyse::{Analyser, NoteLimits};
use crate::input::tape::{Mark, Tape};
use crate::tick::Tick;
use std::sync::Arc;

pub(crate) const LONGEST_CAPTURE_SECONDS: f64 = 30.0;

/// Most instances never capture, so the first blank is shorter than the rest, to save memory.
const FIRST_BLANK_SECONDS: f64 = 20.0;
/// A take moves from the first blank to a full-length one once it is this long, while there is
/// still little to copy.
const MOVE_SECONDS: f64 = 1.0;

/// A take shorter than this many ticks (10 ms) is assumed to be an accident, and does not replace
/// the stored tone.
const SHORTEST_TICKS: f64 = 15.0;

/// A take that begins in the middle of a sound is faded in over this many ticks (3 ms).
const FADE_IN_TICKS: f64 = 4.5;

/// The end of a take is dropped where its power stays below this fraction (−60 dB) of the highest.
const TAIL_POWER_RATIO: f32 = 1e-6;

/// This many ticks (20 ms) are kept after the last sound, which is the window of its level.
const RELEASE_TICKS: f64 = 30.0;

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
}

#[derive(Clone, Copy, Debug, Default)]
struct TakeProgress {
    /// The next frame of the input to record.
    cursor: i64,
    /// Whether digital silence came just before the take, so that it needs no fade.
    begins_in_silence: bool,
    wait: WaitFinder,
}

impl Recorder {
    pub fn new(blank: Option<Arc<Tone>>, channels: usize, tick: Tick) -> Self {
        Self { blank, analyser: Analyser::new(channels, tick), take: None, spent: false }
    }

    pub fn set_limits(&mut self, limits: NoteLimits) {
        self.analyser.limits = limits;
    }

    pub fn frames(&self) -> Option<usize> {
        self.take.and(self.blank.as_ref()).map(|tone| tone.frames())
    }

    /// Whether there is no blank, or the take should now move from the short first one.
    pub fn needs_blank(&self) -> bool {
        self.blank.as_ref().is_none_or(|tone| {
            tone.tape.capacity() < (LONGEST_CAPTURE_SECONDS * tone.rate()) as usize
                && tone.frames() > (MOVE_SECONDS * tone.rate()) as usize
        })
    }

    /// Copies the take so far into `blank`, and continues there. Returns the previous blank.
    pub fn move_to(&mut self, mut blank: Arc<Tone>) -> Option<Arc<Tone>> {
        if let (Some(new), Some(old)) = (Arc::get_mut(&mut blank), &self.blank) {
            new.tape.append(&old.tape, 0..old.tape.end());
            new.tape.track.copy_from(&old.tape.track);
        }
        self.blank.replace(blank)
    }

    /// Continues the take from frame 0 of the input. Call it when the input buffer has been
    /// cleared.
    pub fn rewind(&mut self) {
        if let Some(take) = &mut self.take {
            take.cursor = 0;
        }
    }

    /// Makes a tone of the sound around `frame` of `tape`, unless a take is being recorded.
    pub fn keep(&mut self, tape: &Tape, frame: i64) -> Option<Arc<Tone>> {
        let frames = Some(excerpt::around(tape, frame))
            .filter(|it| !it.is_empty() && self.take.is_none())?;
        let tone = Arc::get_mut(self.blank.as_mut()?)?;
        tone.tape.append(tape, frames);
        self.analyser.follow(&mut tone.tape);
        self.analyser.clear();
        tone.tape.fade_in(tone.tick().times(FADE_IN_TICKS) as usize);
        tone.close(tone.tape.end());
        self.blank.take()
    }

    /// Records `input` up to frame `now`. Returns the tone when a take ends.
    pub fn follow(&mut self, on: bool, input: &Tape, now: i64) -> Option<Arc<Tone>> {
        self.spent &= on;
        if self.spent || (!on && self.take.is_none()) {
            return None;
        }
        let tone = Arc::get_mut(self.blank.as_mut()?)?;
        let take = self.take.get_or_insert(TakeProgress { cursor: now, ..TakeProgress::default() });
        let room = (tone.tape.capacity() - tone.frames()) as i64;
        let frames = take.cursor..now.clamp(take.cursor, take.cursor + room);
        take.cursor = frames.end;
        if tone.frames() > 0 || input.peak(frames.clone()) > 0.0 {
            take.begins_in_silence |=
                tone.frames() == 0 && input.peak(frames.start - 2..frames.start) == 0.0;
            tone.tape.append(input, frames);
            self.analyser.follow(&mut tone.tape);
            if let Some(first) = take.wait.follow(&tone.tape) {
                tone.tape.drop_before(first);
                self.analyser.start_again();
                self.analyser.follow(&mut tone.tape);
                take.begins_in_silence = false;
            }
        }
        self.spent = tone.frames() == tone.tape.capacity();
        if on && !self.spent {
            return None;
        }
        let take = self.take.take()?;
        self.analyser.clear();
        let end = end_of_sound(&mut tone.tape);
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

/// The frame after which a take holds only the room, or 0 if it holds nothing else.
fn end_of_sound(tape: &mut Tape) -> i64 {
    tape.track.revise();
    let (marks, hop) = (tape.track.marks(), tape.tick.hop() as i64);
    let faintest = TAIL_POWER_RATIO * marks.iter().fold(0.0, |most, mark| mark.level.max(most));
    let is_heard = |mark: &Mark| mark.is_sound() && mark.level > faintest;
    if is_heard(&tape.track.newest()) {
        // The level lags, so the take may have ended in digital silence a moment ago.
        let last = |channel| tape.whole(channel).iter().rposition(|&sample| sample != 0.0);
        return (0..tape.channels()).filter_map(last).max().map_or(0, |last| last as i64 + 1);
    }
    let last = marks.iter().rposition(is_heard);
    last.map_or(0, |last| tape.end().min(last as i64 * hop + tape.tick.times(RELEASE_TICKS) as i64))
}
