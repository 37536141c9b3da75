//! Pitch correction: decides which note of the scale is being sung, and how far the pitch is from it.
//!
//! The choice of note has hysteresis, so that it does not flutter. Distances between notes are
//! measured as "progress": the fraction of the way from the present note to the next one.

use crate::analysis::vibrato::Vibrato;
use crate::scale::Notes;
use crate::units::Seconds;

/// The progress at which the pitch begins to count for the next note. It is past the middle, so
/// that a pitch between two notes stays with the one that it has.
const BOUNDARY: f64 = 0.55;

/// The note changes when this much evidence has built up. Each second adds the square of the excess
/// over the boundary. That takes 10 ms if the pitch is on the next note, and one wide swing of a
/// vibrato does not reach it.
const ENOUGH_EVIDENCE: f64 = 0.0022;
/// Each second also adds this fraction of the excess over the boundary to the evidence, so that a pitch that has only just
/// crossed the boundary changes the note in 0.4 s.
const LINEAR_SHARE: f64 = 0.05;

/// A note has earned its hysteresis once the pitch has spent this many seconds near it.
const EARNING_SECONDS: Seconds = Seconds(0.07);
/// The pitch is near a note below this progress.
const NEAR_PROGRESS: f64 = 0.35;
/// A slide that goes on through a note that has not earned it takes the next after this many seconds. A
/// singer's overshoot is mostly shorter.
const PASSING_SECONDS: Seconds = Seconds(0.04);

/// Beyond this progress the singer has left the note, and the distance to it is no error.
const LEFT_PROGRESS: f64 = 0.85;

/// At each note the error is averaged afresh, beginning with this time constant in seconds. That
/// grows with the note's age up to Correction Time, so a short note is centred too.
const FRESH_SECONDS: Seconds = Seconds(0.03);
/// The time constant grows by this many seconds each second. At 1 the average would be a plain mean, in which the
/// slide into the note would count for as much as the note.
const FRESH_GROWTH: f64 = 0.7;

/// Outside a vibrato, the correction gives way with this time constant in seconds if the singer has
/// come nearer to the note than it assumes. Otherwise it would carry a scoop past the note.
const RELEASE_SECONDS: Seconds = Seconds(0.04);
/// The correction gives way only in the first seconds of a note. Later, it would flatten the start of a vibrato.
const SCOOP_SECONDS: Seconds = Seconds(0.25);

/// A note outlasts a consonant of up to this many seconds.
const CONSONANT_SECONDS: Seconds = Seconds(0.12);

/// A singer who is given a note has gone to another once the error has changed by this many semitones, which is more
/// than a vibrato does.
const LEAP_SEMITONES: f64 = 1.3;

/// Two notes have a semitone half way between them if their distance is within this many semitones
/// of an even number. Other tunings differ from equal temperament by about that much.
const EVEN_TOLERANCE: f64 = 0.3;

/// The semitones that count in favour of the upper note, for a pitch half way between two notes of
/// the scale. Without Correction that is most of a singer's error, so that a note outside the scale
/// always gets one harmony. At full Correction it is less, since the lead moves to that note too.
const LEAN_SEMITONES: [f64; 2] = [0.35, 0.12];

/// How the tuner is to behave.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Manner {
    /// Correction, from 0 to 1.
    pub amount: f64,
    /// Correction Time.
    pub time: Seconds,
    /// A note outside the scale lies just half way between two of its notes. This many semitones
    /// count in favour of the upper one, so that the choice is not left to chance.
    pub lean: f64,
}

impl Manner {
    /// The manner for an `amount` of Correction from 0 to 1, and a Correction Time.
    pub fn new(amount: f64, time: Seconds) -> Self {
        let [free, corrected] = LEAN_SEMITONES;
        Self { amount, time, lean: free + amount * (corrected - free) }
    }
}

/// The note that the singer means.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Aim {
    pub note: f64,
    /// The semitones from the sung pitch up to the note, averaged.
    pub error: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuner {
    /// The pitch of the note, so that it outlasts a change of scale. It is `None` in a rest.
    note: Option<f64>,
    /// Whether that note was given, and not chosen.
    is_given: bool,
    /// The pitch from which the singer came to the note.
    came_from: f64,
    /// The seconds since the note began, and how many of them the pitch was near it.
    age: Seconds,
    near: Seconds,
    /// The semitones from the pitch to the note, averaged.
    error: f64,
    evidence: f64,
    unpitched: Seconds,
    vibrato: Vibrato,
}

impl Default for Tuner {
    fn default() -> Self {
        Self::new()
    }
}

impl Tuner {
    pub fn new() -> Self {
        let (came_from, age, near, error, evidence, unpitched) = Default::default();
        Self {
            note: None,
            is_given: false,
            came_from,
            age,
            near,
            error,
            evidence,
            unpitched,
            vibrato: Vibrato::new(0.0),
        }
    }

    pub fn has_note(&self) -> bool {
        self.note.is_some()
    }

    /// Takes in so many seconds without a pitch.
    pub fn rest(&mut self, seconds: Seconds) {
        self.unpitched += seconds;
        self.note.take_if(|_| self.unpitched > CONSONANT_SECONDS);
    }

    /// Takes in so many seconds at `pitch`.
    pub fn hear(&mut self, pitch: f64, seconds: Seconds, manner: Manner, notes: &Notes) -> Aim {
        // The distance to a note that was given is no error of the note that is sung.
        self.note.take_if(|_| std::mem::take(&mut self.is_given));
        let centre = self.follow_vibrato(pitch, seconds);
        let (note, progress) = self.choose(centre.unwrap_or(pitch), seconds, manner.lean, notes);
        if progress < LEFT_PROGRESS || manner.time <= seconds {
            self.average(note - pitch, centre.is_some(), seconds, manner);
        }
        self.keep(note, seconds)
    }

    /// Takes in so many seconds at `pitch`, which is meant to be `note`, however far that is.
    pub fn hear_as(&mut self, note: f64, pitch: f64, seconds: Seconds, manner: Manner) -> Aim {
        let centre = self.follow_vibrato(pitch, seconds);
        (self.error, self.is_given) = (self.error + note - self.note.unwrap_or(pitch), true);
        if (note - pitch - self.error).abs() > LEAP_SEMITONES {
            (self.error, self.age) = (note - pitch, Seconds(0.0));
        }
        // A scoop is kept whichever way the note lies, so the correction does not give way to it.
        self.average(
            note - pitch,
            centre.is_some() || self.error.abs() > BOUNDARY,
            seconds,
            manner,
        );
        self.keep(note, seconds)
    }

    /// Takes the note of a `wiser` tuner, once its own has lasted for longer than that one is `late`.
    pub fn defer_to(&mut self, wiser: &Self, late: Seconds) {
        if let Some((own, better)) =
            self.note.zip(wiser.note).filter(|it| it.0 != it.1 && self.age > late)
        {
            *self = Self {
                vibrato: self.vibrato,
                unpitched: self.unpitched,
                error: self.error + better - own,
                ..*wiser
            };
        }
    }

    /// Returns the centre of a vibrato, if there is one.
    fn follow_vibrato(&mut self, pitch: f64, seconds: Seconds) -> Option<f64> {
        if self.note.is_none() {
            *self = Self { came_from: pitch, vibrato: Vibrato::new(pitch), ..Self::new() };
        }
        self.vibrato.push(pitch, seconds)
    }

    fn average(&mut self, error: f64, is_patient: bool, seconds: Seconds, manner: Manner) {
        if manner.time <= seconds {
            return self.error = error;
        }
        let mut time = manner.time.min(FRESH_SECONDS + FRESH_GROWTH * self.age);
        let overshoots = self.error * (self.error - error) > 0.0;
        if overshoots && !is_patient && self.age < SCOOP_SECONDS {
            time = time.min(RELEASE_SECONDS);
        }
        self.error += (seconds / time).min(1.0) * (error - self.error);
    }

    fn keep(&mut self, note: f64, seconds: Seconds) -> Aim {
        (self.note, self.unpitched, self.age) = (Some(note), Seconds(0.0), self.age + seconds);
        Aim { note, error: self.error }
    }

    /// Returns the note, and the progress of `pitch` away from it.
    fn choose(&mut self, pitch: f64, seconds: Seconds, lean: f64, notes: &Notes) -> (f64, f64) {
        let degree =
            self.note.map_or_else(|| nearest(notes, pitch, lean), |note| notes.nearest(note));
        let note = notes.pitch(degree);
        let step = notes.pitch(if pitch > note { degree + 1 } else { degree - 1 }) - note;
        let (progress, boundary) = ((pitch - note) / step, BOUNDARY - leaning(step, lean) / step);
        // The lean moves the boundary, but a pitch that is on the next note counts as much as ever.
        let excess = (progress - boundary) * (1.0 - BOUNDARY) / (1.0 - boundary);
        self.near += if progress < NEAR_PROGRESS { seconds } else { Seconds(0.0) };
        let is_passing =
            self.near < EARNING_SECONDS && (self.came_from - note) / step < -NEAR_PROGRESS;
        let least = if is_passing { ENOUGH_EVIDENCE / PASSING_SECONDS.0 } else { 0.0 };
        self.evidence = match excess > 0.0 {
            true => self.evidence + seconds.0 * least.max(excess * (excess + LINEAR_SHARE)),
            false => 0.0,
        };
        // A note that is no longer in the scale has no claim to be kept.
        let is_lost = self.note.is_some_and(|last| (last - note).abs() > 0.5 * step.abs().min(1.0));
        if !is_lost && self.evidence <= ENOUGH_EVIDENCE {
            return (note, progress);
        }
        (self.came_from, self.age, self.near, self.evidence) =
            (note, Seconds(0.0), Seconds(0.0), 0.0);
        (notes.pitch(nearest(notes, pitch, lean)), 0.0)
    }
}

/// `lean` if two notes that are `step` apart have a semitone half way between them, and otherwise 0.
fn leaning(step: f64, lean: f64) -> f64 {
    let whole_tones = (0.5 * step.abs() + 0.5) as u32;
    let is_even = (step.abs() - 2.0 * f64::from(whole_tones)).abs() < EVEN_TOLERANCE;
    if is_even && whole_tones > 0 { lean } else { 0.0 }
}

fn nearest(notes: &Notes, pitch: f64, lean: f64) -> i64 {
    let degree = notes.nearest(pitch);
    let (note, above) = (notes.pitch(degree), notes.pitch(degree + 1));
    degree + i64::from(pitch + leaning(above - note, lean) > 0.5 * (note + above))
}
