//! Reads the sung line off a tape in order, with the starts of its notes, once those are settled.

use super::line::Sounding;
use crate::tape::{Presence, Tape};
use crate::units::{Frames, Seconds};

/// The hops (11 ms) from one point to the next.
const POINT_HOPS: usize = 4;

/// A point is settled after this many hops (0.26 s), which is the furthest back that a note is dated.
pub(crate) const SETTLING_HOPS: usize = 96;

/// The most starts that can wait for their points.
const WAITING_STARTS: usize = 16;

/// How a note begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoteStart {
    /// By a change of pitch, or after a gap in it.
    Slurred,
    /// With an attack.
    Struck,
}

/// One point of a sung line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sung {
    /// Its time.
    pub time: Seconds,
    /// The time until the next.
    pub length: Seconds,
    /// Its pitch as a fractional MIDI key, unless it has none or is a chord.
    pub key: Option<f32>,
    /// Whether a note begins at it.
    pub start: Option<NoteStart>,
}

#[derive(Debug, Default)]
pub(crate) struct Trace {
    /// The frame of the next point.
    frame: i64,
    /// The frame at which the latest note began, and the starts that have yet to be reached, the oldest first.
    began: Option<i64>,
    starts: [Option<(i64, NoteStart)>; WAITING_STARTS],
}

impl Trace {
    /// Call it in each hop with the line's note.
    pub fn hear(&mut self, note: Option<Sounding>) {
        let Some(note) = note.filter(|note| self.began.replace(note.began) != Some(note.began))
        else {
            return;
        };
        let start = if note.is_struck { NoteStart::Struck } else { NoteStart::Slurred };
        self.starts
            .iter_mut()
            .find(|slot| slot.is_none())
            .into_iter()
            .for_each(|slot| *slot = Some((note.began, start)));
    }

    /// The next point that is at least so many `hops` old, and its frame. Its time is counted from the tape's start.
    pub fn next(&mut self, tape: &Tape, rate: f64, hops: usize) -> Option<(i64, Sung)> {
        let (frame, step) = (self.frame, (POINT_HOPS * tape.tick.hop()) as i64);
        if frame + step + (hops * tape.tick.hop()) as i64 > tape.end() {
            return None;
        }
        self.frame += step;
        let start = self.starts[0].take_if(|start| start.0 < frame + step).map(|start| start.1);
        self.starts.rotate_left(start.is_some().into());
        let mark = tape.mark(frame + step / 2);
        let is_sung = mark.is_pitched()
            && mark.presence > Presence::Provisional
            && mark.chord_keys().is_none();
        let [time, length] = [frame, step].map(|frames| Frames(frames as f64).seconds(rate));
        Some((frame, Sung { time, length, key: is_sung.then(|| mark.key(rate) as f32), start }))
    }
}
