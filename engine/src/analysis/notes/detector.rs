//! Decides, as the input arrives, when a note begins and when it ends.
//!
//! Which note it is comes from a tuner like Correction's, so the MIDI agrees with the tuned voice. A note
//! begins once the pitch is steady enough to be believed, and a clean pitch is believed sooner than a
//! rough one. Time is counted in hops. A hop (2.7 ms) is the time from one estimate of the pitch (a
//! mark) to the next, and a mark's mismatch is how much the wave differs from period to period.

use super::doubts::Doubts;
use super::recent::{Estimate, Recent, Steadiness};
use super::tuner::{Aim, Manner, Tuner};
use crate::analysis::pitch::Analyser;
use crate::analysis::pitch::LEVEL_HOPS;
use crate::scale::Notes;
use crate::settings::Settings;
use crate::tape::{Mark, Tape};
use crate::units::Frames;
use untangle_core::Hertz;

/// A note begins as soon as its pitch is as steady as either of these. The first is met by most
/// instruments and by a clean vowel, and the second by a breathy or a bowed attack.
const CLEAN: Steadiness = Steadiness { hops: 2, semitones: 0.15, mismatch: 0.05 };
const ROUGH: Steadiness = Steadiness { hops: 8, semitones: 0.3, mismatch: 0.1 };
/// `CLEAN` and `ROUGH` must last this many hops longer if the note would end another, as the two overlap at first.
const LEGATO_HOPS: usize = 2;

/// A pitch that never settles begins a note once the tuner has kept to that for so long (85 ms).
const RESTLESS: Steadiness = Steadiness { hops: 32, semitones: 2.0, mismatch: 0.1 };

/// A glide to a pitch within this many semitones may be the first swing of a vibrato.
const SWING_SEMITONES: f64 = 1.5;
/// A glide is taken for a swing only once the sound has had a pitch for this many hops (64 ms).
const SWING_HOPS: usize = 24;
/// What may be a swing must rest for longer than the crest of a vibrato does (53 ms).
const RESTING: Steadiness = Steadiness { hops: 20, semitones: 0.3, mismatch: 1.0 };
/// A possible swing must also rest within this many semitones of a key, since a singer who is between two keys has
/// not changed note.
const ON_KEY_SEMITONES: f64 = 0.2;
/// If a possible swing never rests, the tuner must keep to the new note for this many hops (0.16 s).
const DRIFT_HOPS: usize = 60;

/// The bend follows only a pitch that is this steady, as a wide vibrato is. The estimates scatter as a note
/// stops, and the last bend stays on a synthesiser's release.
const BENDING: Steadiness = Steadiness { hops: 4, semitones: 0.5, mismatch: 0.2 };

/// A note ends after this many hops (21 ms) with no pitch.
const GAP_HOPS: usize = 8;
/// A note ends when the tuner has been on another note for this many hops (0.21 s), even a doubtful one.
const AWAY_HOPS: usize = 80;
/// A note ends when its power has fallen to this share (−30 dB) of its highest.
const FADED: f32 = 1e-3;
/// A note that has faded can begin again only at an attack, or above this share (−20 dB).
const REVIVED: f32 = 1e-2;

/// A note is not taken to be struck again in its first hops (80 ms), while it is still swelling.
const SWELLING_HOPS: usize = 30;

/// A note dates from an attack that came at most this many hops (53 ms) before it was recognised.
const ATTACK_HOPS: i64 = 20;

/// A note's velocity comes from its peak over this many hops (16 ms), or over a period if that is longer.
const PEAK_HOPS: i64 = 6;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sounding {
    pub key: u8,
    /// The frame of the input at which it began. No two notes have the same.
    pub began: i64,
    /// The semitones from the key up to the tuned pitch.
    pub bend: f64,
    pub peak: f32,
    /// The pitch of its note of the scale.
    note: f64,
}

/// The state of a melodic line.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Line {
    pub sounding: Option<Sounding>,
    /// The frame at which the last note ended.
    pub ended: i64,
}

/// The tuner's note, and the hops for which the tuner has kept to it.
#[derive(Clone, Copy, Debug, Default)]
struct Candidate {
    note: f64,
    held: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Detector {
    tuner: Tuner,
    recent: Recent,
    doubts: Doubts,
    sounding: Option<Sounding>,
    /// The frame at which the last note ended, and before which no other may begin.
    ended: i64,
    /// The hops in a row that have had a pitch, or have had none.
    pitched: usize,
    unpitched: usize,
    candidate: Candidate,
    /// The latest onset, and whether a note has yet to begin from it.
    onset: Option<i64>,
    is_onset_new: bool,
    /// The hops since the last note began, and its highest power.
    age: usize,
    loudest: f32,
    /// The last note, if it ended by dying away.
    faded: Option<f64>,
}

impl Detector {
    /// Takes in the newest mark that `analyser` has written to `tape`.
    pub fn hear(
        &mut self,
        tape: &Tape,
        analyser: &Analyser,
        settings: &Settings,
        notes: &Notes,
        rate: f64,
    ) -> Line {
        let (mark, hop) = (tape.track.newest(), tape.tick.hop() as i64);
        let (seconds, pitch) =
            (Frames(hop as f64).seconds(rate), Hertz(rate / f64::from(mark.period)).key());
        let mismatch = 1.0 - mark.correlation;
        self.recent.push(Estimate { pitch: pitch as f32, mismatch, level: mark.level });
        self.doubts.hear(tape, &self.recent, rate);
        (self.age, self.loudest) = (self.age + 1, self.loudest.max(mark.level));
        self.end_at_attack(tape);
        if !mark.is_pitched() {
            self.tuner.rest(seconds);
            (self.pitched, self.unpitched) = (0, self.unpitched + 1);
            if self.unpitched == GAP_HOPS {
                self.end(tape.end() - GAP_HOPS as i64 * hop);
            }
            return Line { sounding: self.sounding, ended: self.ended };
        }

        let amount = settings.correction.fraction();
        let manner = Manner::new(amount, settings.correction_time.seconds());
        let Aim { note, error } = self.tuner.hear(pitch, seconds, manner, notes);
        let goes_on = note == self.candidate.note && self.pitched > 0;
        self.candidate =
            Candidate { note, held: if goes_on { self.candidate.held + 1 } else { 1 } };
        (self.pitched, self.unpitched) = (self.pitched + 1, 0);
        if let Some(own) = self.sounding {
            self.faded = (mark.level < FADED * self.loudest).then_some(own.note);
            if self.faded.is_some() || own.note != note && self.candidate.held > AWAY_HOPS {
                self.end(tape.end() - LEVEL_HOPS as i64 * hop);
            }
        }
        let is_spent = self.faded == Some(note) && mark.level < REVIVED * self.loudest;
        let is_new = !is_spent && self.sounding.is_none_or(|own| own.note != note);
        if is_new && self.is_settled(pitch, notes) && self.doubts.allow(analyser, mark, tape.tick) {
            self.begin(tape, mark, notes.nearest_key(note));
        }
        let may_bend = self.age == 0 || self.recent.is_steady(BENDING);
        if let Some(own) = self.sounding.as_mut().filter(|own| own.note == note && may_bend) {
            own.bend = notes.above_key(pitch + amount * error, own.key);
        }
        Line { sounding: self.sounding, ended: self.ended }
    }

    /// Ends the note at any attack, so that a new one can begin.
    fn end_at_attack(&mut self, tape: &Tape) {
        let onset = tape.track.note(tape.end()).onset;
        if let Some(frame) = onset.filter(|_| onset != self.onset) {
            (self.onset, self.is_onset_new, self.tuner) = (onset, true, Tuner::new());
            self.end(frame);
        } else if self.sounding.is_some()
            && self.age > SWELLING_HOPS
            && self.recent.is_struck_again()
        {
            self.end(tape.end());
        } else {
            return;
        }
        (self.pitched, self.faded) = (0, None);
    }

    /// Whether `pitch` has settled on the tuner's note.
    fn is_settled(&self, pitch: f64, notes: &Notes) -> bool {
        let Candidate { note, held } = self.candidate;
        let is_steady = |it: Steadiness| self.pitched >= it.hops && self.recent.is_steady(it);
        let is_nearest = notes.pitch(notes.nearest(pitch)) == note;
        let may_be_swing = self.pitched > SWING_HOPS
            && self.sounding.is_some_and(|own| (pitch - own.note).abs() < SWING_SEMITONES)
            && !self.recent.has_stepped();
        if may_be_swing {
            let is_on_key =
                notes.above_key(pitch, notes.nearest_key(pitch)).abs() < ON_KEY_SEMITONES;
            return is_nearest && is_on_key && is_steady(RESTING) || held > DRIFT_HOPS;
        }
        let extra = if self.sounding.is_some() { LEGATO_HOPS } else { 0 };
        let is_met = |it: Steadiness| is_steady(Steadiness { hops: it.hops + extra, ..it });
        is_nearest && (is_met(CLEAN) || is_met(ROUGH))
            || held > RESTLESS.hops && is_steady(RESTLESS)
    }

    fn begin(&mut self, tape: &Tape, mark: Mark, key: u8) {
        let (Candidate { note, held }, hop) = (self.candidate, tape.tick.hop() as i64);
        let is_attack = |onset: &i64| self.is_onset_new && tape.end() - onset < ATTACK_HOPS * hop;
        let first_heard = tape.track.newest_at() - held as i64 * hop;
        let began = self.onset.filter(is_attack).unwrap_or(first_heard).max(self.ended);
        let peak = tape.peak(tape.end() - (PEAK_HOPS * hop).max(mark.period as i64)..tape.end());
        self.sounding = Some(Sounding { key, began, bend: 0.0, peak, note });
        (self.ended, self.is_onset_new) = (began + 1, false);
        (self.age, self.loudest, self.faded) = (0, mark.level, None);
    }

    fn end(&mut self, frame: i64) {
        if self.sounding.take().is_some() {
            self.ended = self.ended.max(frame);
        }
    }
}
