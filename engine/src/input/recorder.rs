//! Capture: recording a tone on the audio thread, and tracking it on the way, so that it can be
//! played on the very next frame.

use super::tone::Tone;
use crate::input::analyse::Analyser;
use crate::input::tape::Tape;
use crate::tick::Tick;
use std::sync::Arc;

pub(crate) const LONGEST_CAPTURE_SECONDS: f64 = 30.0;

/// Most instances never capture, so the first blank is shorter. A take moves on from it to a full
/// one, early, while there is little to copy.
const FIRST_BLANK_SECONDS: f64 = 20.0;
const MOVE_SECONDS: f64 = 1.0;

/// A take shorter than this many ticks is a slip of the hand, and must not cost the stored tone.
const SHORTEST_TICKS: f64 = 15.0;

/// Sound under this level, −80 dB, does not start a take.
const SILENCE: f32 = 1e-4;

/// A take that is 40 dB below what follows was only the wait for the note.
const WAIT: f32 = 0.01;

/// The end of a take that is 60 dB below its peak is dropped.
const TAIL: f32 = 1e-3;

/// The recipe for an empty tone to record into.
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
    take: Option<Take>,
    /// Whether Capture is still on after a take that filled the tape.
    spent: bool,
}

#[derive(Clone, Copy, Debug, Default)]
struct Take {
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

    /// Whether it has no blank, or has begun to outgrow the first.
    pub fn needs_blank(&self) -> bool {
        self.blank.as_ref().is_none_or(|tone| {
            tone.tape.capacity() < (LONGEST_CAPTURE_SECONDS * tone.rate()) as usize
                && tone.frames() > (MOVE_SECONDS * tone.rate()) as usize
        })
    }

    /// Goes on in `blank`, with the take so far. Returns the blank that it has left.
    pub fn move_to(&mut self, mut blank: Arc<Tone>) -> Option<Arc<Tone>> {
        if let (Some(new), Some(old)) = (Arc::get_mut(&mut blank), &self.blank) {
            new.tape.append(&old.tape, 0..old.tape.end());
            new.tape.track.copy_from(&old.tape.track);
        }
        self.blank.replace(blank)
    }

    /// The input has been cleared, but the take goes on.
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
        let take = self.take.get_or_insert(Take { cursor: now, ..Take::default() });
        let room = (tone.tape.capacity() - tone.frames()) as i64;
        let frames = take.cursor..now.clamp(take.cursor, take.cursor + room);
        let peak = input.peak(frames.clone());
        if take.peak < WAIT * peak && tone.frames() > 0 {
            tone.tape.clear();
            self.analyser.clear();
        }
        (take.cursor, take.peak) = (frames.end, take.peak.max(peak));
        if take.peak > SILENCE {
            tone.tape.append(input, frames);
            self.analyser.follow(&mut tone.tape);
            take.audible = if peak > TAIL * take.peak { tone.tape.end() } else { take.audible };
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
