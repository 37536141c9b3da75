//! Pitch correction: which note is being sung, and how far the pitch is from it.

use super::vibrato::Vibrato;
use crate::control::scale::Notes;

/// The share of the way to the next note at which the pitch begins to count for it. Past the
/// middle, so that a pitch between two notes stays with the one that it has.
const BOUNDARY: f64 = 0.55;

/// Each second counts as the square of the excess over that, plus this share of the excess. The note
/// changes at this sum: in 10 ms if the pitch is on the next note, and in 0.4 s if it has only just
/// crossed. One wide swing of a vibrato does not reach it.
const LINEAR_SHARE: f64 = 0.05;
const PROOF: f64 = 0.0022;

/// Past this share of the way the singer has left the note, and the distance is no error.
const LEFT: f64 = 0.85;

/// A note outlasts a consonant of up to this many seconds.
const CONSONANT_SECONDS: f64 = 0.12;

#[derive(Clone, Copy, Debug)]
pub(super) struct Tuner {
    /// The pitch of the note, so that it outlasts a change of scale. `None` in a rest.
    note: Option<f64>,
    /// The semitones from the pitch to the note, smoothed.
    error: f64,
    evidence: f64,
    unpitched: f64,
    vibrato: Vibrato,
}

impl Tuner {
    pub fn new() -> Self {
        Self { note: None, error: 0.0, evidence: 0.0, unpitched: 0.0, vibrato: Vibrato::new(0.0) }
    }

    pub fn has_note(&self) -> bool {
        self.note.is_some()
    }

    /// Takes in so many seconds without a pitch.
    pub fn rest(&mut self, seconds: f64) {
        self.unpitched += seconds;
        self.note.take_if(|_| self.unpitched > CONSONANT_SECONDS);
    }

    /// Takes in so many seconds at `pitch`. Returns the note, and the semitones up to it, averaged
    /// with a time constant of `time` seconds.
    pub fn follow(&mut self, pitch: f64, seconds: f64, time: f64, notes: &Notes) -> (f64, f64) {
        if self.note.is_none() {
            *self = Self { vibrato: Vibrato::new(pitch), ..Self::new() };
        }
        let centre = self.vibrato.push(pitch, seconds).unwrap_or(pitch);
        let degree = notes.nearest(self.note.unwrap_or(pitch));
        let mut note = notes.pitch(degree);
        let next = notes.pitch(if centre > note { degree + 1 } else { degree - 1 });
        let mut progress = (centre - note) / (next - note);
        let excess = progress - BOUNDARY;
        self.evidence += seconds * excess * (excess + LINEAR_SHARE);
        // A note that the scale has lost has no claim to be kept.
        let is_lost =
            self.note.is_some_and(|last| (last - note).abs() > 0.5 * (next - note).abs().min(1.0));
        if is_lost || (excess > 0.0 && self.evidence > PROOF) {
            (note, progress) = (notes.pitch(notes.nearest(centre)), 0.0);
        }
        if progress <= BOUNDARY {
            self.evidence = 0.0;
        }
        if time <= seconds {
            self.error = note - pitch;
        } else if progress < LEFT {
            self.error += seconds / time * (note - pitch - self.error);
        }
        (self.note, self.unpitched) = (Some(note), 0.0);
        (note, self.error)
    }
}
