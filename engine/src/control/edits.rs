//! The user's edits of single notes, and the song's time by which they are found.

use crate::resident;
use crate::units::Seconds;
use std::collections::VecDeque;

/// The most starts, stops and jumps of the transport that are remembered. A loop of half a second fills the history
/// with fewer.
const MOST_ANCHORS: usize = 64;

/// A time that is within this many seconds of the expected one is no jump, since hosts round theirs.
const JITTER_SECONDS: f64 = 1e-3;

/// One note of a song, moved by a constant interval. Its times are seconds of the song, and its pitches are fractional
/// MIDI keys on which 69 is 440 Hz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edit {
    /// When it begins.
    pub start: f64,
    /// When it ends.
    pub end: f64,
    /// The pitch that was sung.
    pub sung: f64,
    /// The pitch that it is to have. Without one, the note is tuned like any other.
    pub target: Option<f64>,
}

/// An edit that has a target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Move {
    pub edit: Edit,
    /// Whether another note was sung there when the song last played.
    pub is_doubted: bool,
}

/// Edits in the order of their starts.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Edits {
    all: Vec<Edit>,
    moves: Vec<Move>,
}

impl Edits {
    /// The edits, in order. Where two overlap, the later one acts.
    pub fn new(edits: Vec<Edit>) -> Self {
        Self::doubting(edits, |_| false)
    }

    /// The same, with hindsight. An edit that `is_doubted` waits until its own note has been held, and so leaves another
    /// take alone. The others act from the first moment of a scoop.
    pub fn doubting(mut edits: Vec<Edit>, is_doubted: impl Fn(&Edit) -> bool) -> Self {
        edits.sort_by(|a, b| a.start.total_cmp(&b.start));
        let moving = edits.iter().filter(|it| it.target.is_some());
        let moves = moving.map(|&edit| Move { edit, is_doubted: is_doubted(&edit) }).collect();
        Self { all: edits, moves }
    }

    /// All of them.
    pub fn all(&self) -> &[Edit] {
        &self.all
    }

    pub(crate) fn at(&self, Seconds(time): Seconds) -> Option<Move> {
        let begun = &self.moves[..self.moves.partition_point(|it| it.edit.start <= time)];
        begun.last().copied().filter(|it| time < it.edit.end)
    }
}

/// From this frame of the input on, the song plays from these seconds, or is stopped.
#[derive(Clone, Copy, Debug)]
struct Anchor {
    frame: i64,
    seconds: Option<f64>,
}

/// Tells at which time of the song each frame of the live input arrived.
#[derive(Debug)]
pub(crate) struct Timeline {
    rate: f64,
    anchors: VecDeque<Anchor>,
}

impl Timeline {
    pub fn new(rate: f64) -> Self {
        Self { rate, anchors: resident::room(MOST_ANCHORS).into() }
    }

    pub fn clear(&mut self) {
        self.anchors.clear();
    }

    /// Takes in the song's time at the newest `frame`, or `None` if it is stopped.
    pub fn locate(&mut self, frame: i64, seconds: Option<f64>) {
        let is_expected = match (self.at(frame), seconds) {
            (Some(expected), Some(seconds)) => (expected.0 - seconds).abs() < JITTER_SECONDS,
            (expected, _) => expected.is_none() && seconds.is_none(),
        };
        if !is_expected {
            if self.anchors.len() == MOST_ANCHORS {
                self.anchors.pop_front();
            }
            self.anchors.push_back(Anchor { frame, seconds });
        }
    }

    pub fn at(&self, frame: i64) -> Option<Seconds> {
        let anchor = self.anchors.iter().rfind(|anchor| anchor.frame <= frame)?;
        Some(Seconds(anchor.seconds? + (frame - anchor.frame) as f64 / self.rate))
    }
}
