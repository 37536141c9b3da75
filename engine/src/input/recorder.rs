//! Implements Capture, which records the input as a tone (a stored sample) on the audio thread. The
//! pitch is tracked while recording, so the tone can be played on the very next frame.
//!
//! The audio thread cannot allocate, so each recording, or "take", goes into a "blank": an empty
//! tone that was allocated beforehand.

use super::tone::Tone;
use crate::input::analyse::Analyser;
use crate::input::tape::Tape;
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

/// A take does not start until the input's peak exceeds this level (−80 dB).
const START_LEVEL: f32 = 1e-4;

/// If the peak so far is below this fraction (−40 dB) of the new input's, the take holds only the
/// noise before the note, and starts again.
const RESTART_LEVEL_RATIO: f32 = 0.01;

/// The end of a take is trimmed where it stays below this fraction (−60 dB) of the peak.
const TAIL_LEVEL_RATIO: f32 = 1e-3;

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
    peak: f32,
    /// The length without the silent tail.
    audible: i64,
}

impl Recorder {
    pub fn new(blank: Option<Arc<Tone>>, channels: usize, tick: Tick) -> Self {
        Self { blank, analyser: Analyser::new(channels, tick), take: None, spent: false }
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
        let peak = input.peak(frames.clone());
        if take.peak < RESTART_LEVEL_RATIO * peak && tone.frames() > 0 {
            tone.tape.clear();
            self.analyser.clear();
        }
        (take.cursor, take.peak) = (frames.end, take.peak.max(peak));
        if take.peak > START_LEVEL {
            tone.tape.append(input, frames);
            self.analyser.follow(&mut tone.tape);
            take.audible =
                if peak > TAIL_LEVEL_RATIO * take.peak { tone.tape.end() } else { take.audible };
        }
        self.spent = tone.frames() == tone.tape.capacity();
        if on && !self.spent {
            return None;
        }
        let audible = self.take.take()?.audible;
        self.analyser.clear();
        if (audible as f64) < tone.tick().times(SHORTEST_TICKS) {
            tone.tape.clear();
            return None;
        }
        tone.close(audible);
        self.blank.take()
    }
}
