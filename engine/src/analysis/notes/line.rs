//! Follows one melodic line by the pitch tracker, and decides when each of its notes begins and ends.
//!
//! Which note it is comes from a tuner like Correction's, so the MIDI agrees with the tuned voice. A note
//! begins once the pitch is steady enough to be believed, and a clean pitch is believed sooner than a
//! rough one. Time is counted in hops. A hop (2.7 ms) is the time from one estimate of the pitch (a
//! mark) to the next, and a mark's mismatch is how much the wave differs from period to period.

use super::recent::{Estimate, Recent, Steadiness};
use super::tuner::{Aim, Manner, Tuner};
use crate::analysis::pitch::LEVEL_HOPS;
use crate::scale::Notes;
use crate::tape::Tape;
use crate::units::Frames;

/// A note begins as soon as its pitch is as steady as either of these. The first is met by most
/// instruments, and the second by a singer, or by a breathy or a bowed attack.
const CLEAN: Steadiness = Steadiness { hops: 3, semitones: 0.06, mismatch: 0.05 };
const ROUGH: Steadiness = Steadiness { hops: 12, semitones: 0.5, mismatch: 0.2 };
/// `CLEAN` and `ROUGH` must last this many hops longer if the note would end another, as the two overlap at first.
const LEGATO_HOPS: usize = 2;

/// A pitch that never settles begins a note once the tuner has kept to that for so long (85 ms).
const RESTLESS: Steadiness = Steadiness { hops: 32, semitones: 2.0, mismatch: 0.1 };

/// A glide to a pitch within this many semitones may be the first swing of a vibrato.
const SWING_SEMITONES: f64 = 1.5;
/// A glide is taken for a swing only once the sound has had a pitch for this many hops (64 ms).
const SWING_HOPS: usize = 24;
/// What may be a swing must rest for longer than the crest of a vibrato does (48 ms).
const RESTING: Steadiness = Steadiness { hops: 18, semitones: 0.3, mismatch: 1.0 };
/// A possible swing must also rest within this many semitones of a key, or of a semitone from the last note,
/// since a singer who is between two keys has not changed note.
const ON_KEY_SEMITONES: f64 = 0.25;
/// If a possible swing never rests, the tuner must keep to the new note for this many hops (0.16 s).
const DRIFT_HOPS: usize = 60;

/// Without Correction, a note stays until its pitch is this many semitones from its centre. A singer who is between
/// two keys has not changed note by drifting past the middle.
const STAYING_SEMITONES: f64 = 0.55;
/// Notes of a scale that are closer than this many semitones do not stay in that way.
const MICROTONE_SEMITONES: f64 = 0.9;
/// The centre is the mean pitch over about this many hops (80 ms), which forgets a scoop, until the note is so many
/// hops old (0.3 s).
const CENTRING_HOPS: usize = 30;
const CENTRED_HOPS: usize = 110;

/// A new note waits while its power grows by this factor (1.1 dB) from one measurement to the next, for at most so
/// many hops (59 ms). It would otherwise be sent too soft.
const GROWING: f32 = 1.3;
const GROWING_HOPS: usize = 22;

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

/// A note dates from an attack that came at most this many hops (0.13 s) before it was recognised.
const ATTACK_HOPS: i64 = 48;

/// A note's level is measured over this many hops (5 ms), rounded up to whole periods.
const MEASURED_HOPS: i64 = 2;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sounding {
    pub key: u8,
    /// The frame of the input at which it began. No two notes have the same.
    pub began: i64,
    /// The semitones from the key up to the tuned pitch.
    pub bend: f64,
    /// The pitch that is heard, as a fractional key.
    pub pitch: f64,
    /// The amplitude of a sine that has the power with which it began.
    pub amplitude: f32,
    /// Whether it began with an attack, and not by a change of pitch or after a gap in it.
    pub is_struck: bool,
    /// The pitch of its note of the scale.
    note: f64,
}

/// The tuner's note, and the hops for which the tuner has kept to it.
#[derive(Clone, Copy, Debug, Default)]
struct Candidate {
    note: f64,
    held: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Line {
    tuner: Tuner,
    recent: Recent,
    pub sounding: Option<Sounding>,
    /// The frame at which the last note ended, and before which no other may begin.
    pub ended: i64,
    /// The hops in a row that have had a pitch, or have had none.
    pitched: usize,
    unpitched: usize,
    candidate: Candidate,
    /// The tracker's latest onset.
    onset: Option<i64>,
    /// The frame of the latest attack of either kind, until a note begins from it.
    struck_at: Option<i64>,
    /// The hops since the last note began, and its highest power.
    age: usize,
    loudest: f32,
    /// The mean pitch of the note that is sounding, once its scoop is over.
    centre: f64,
    /// The last note, if it ended by dying away.
    faded: Option<f64>,
}

impl Line {
    /// Takes in the newest mark of `tape`, which was made at frame `now`. A note begins only if `allows` agrees to
    /// its pitch.
    pub fn hear(
        &mut self,
        tape: &Tape,
        now: i64,
        rate: f64,
        manner: Manner,
        notes: &Notes,
        allows: impl FnOnce(f64) -> bool,
    ) {
        let (mark, hop) = (tape.track.newest(), tape.tick.hop() as i64);
        let (seconds, pitch) = (Frames(hop as f64).seconds(rate), mark.key(rate));
        let mismatch = mark.mismatch();
        self.recent.push(Estimate { pitch: pitch as f32, mismatch, level: mark.level });
        (self.age, self.loudest) = (self.age + 1, self.loudest.max(mark.level));
        self.end_at_attack(tape, now);
        if !mark.is_pitched() {
            self.tuner.rest(seconds);
            (self.pitched, self.unpitched) = (0, self.unpitched + 1);
            if self.unpitched == GAP_HOPS {
                self.end(now - GAP_HOPS as i64 * hop);
            }
            return;
        }

        let Aim { note, error } = self.tuner.hear(pitch, seconds, manner, notes);
        let goes_on = note == self.candidate.note && self.pitched > 0;
        self.candidate =
            Candidate { note, held: if goes_on { self.candidate.held + 1 } else { 1 } };
        (self.pitched, self.unpitched) = (self.pitched + 1, 0);
        let stays = self.stays(pitch, manner);
        if let Some(own) = self.sounding {
            self.faded = (mark.level < FADED * self.loudest).then_some(own.note);
            if self.faded.is_some() || !stays && self.candidate.held > AWAY_HOPS {
                self.end(now - LEVEL_HOPS as i64 * hop);
            }
        }
        let is_spent = self.faded == Some(note) && mark.level < REVIVED * self.loudest;
        let is_new = !is_spent && !stays;
        if is_new && self.is_settled(pitch, notes) && !self.is_growing(tape, now) && allows(pitch) {
            self.begin(tape, now, notes.nearest_key(note));
            self.centre = pitch;
        }
        let may_bend = self.age == 0 || self.recent.is_steady(BENDING);
        if let Some(own) = self.sounding.as_mut().filter(|_| (stays || self.age == 0) && may_bend) {
            (own.pitch, own.bend) =
                (pitch, notes.above_key(pitch + manner.amount * error, own.key));
        }
    }

    /// Whether the last note ended by dying away.
    pub fn has_faded(&self) -> bool {
        self.faded.is_some()
    }

    /// Whether the note may have been struck again, too gently for the line to be sure of it.
    pub fn may_be_restruck(&self) -> bool {
        self.recent.may_be_restruck()
    }

    /// Whether `pitch` still belongs to the note that is sounding. If so, it counts towards that note's centre.
    fn stays(&mut self, pitch: f64, manner: Manner) -> bool {
        let Some(step) = self.sounding.map(|own| (self.candidate.note - own.note).abs()) else {
            return false;
        };
        let is_close = (pitch - self.centre).abs() < STAYING_SEMITONES * (1.0 - manner.amount);
        let stays = step == 0.0 || is_close && step > MICROTONE_SEMITONES;
        if stays && self.age < CENTRED_HOPS {
            self.centre += (pitch - self.centre) / CENTRING_HOPS.min(self.age + 1) as f64;
        }
        stays
    }

    /// Ends the note at any attack, so that a new one can begin.
    fn end_at_attack(&mut self, tape: &Tape, now: i64) {
        let onset = tape.track.note(now).onset;
        if let Some(frame) = onset.filter(|_| onset != self.onset) {
            (self.onset, self.struck_at, self.tuner) = (onset, onset, Tuner::new());
            self.end(frame);
        } else if self.sounding.is_some()
            && self.age > SWELLING_HOPS
            && self.recent.is_struck_again()
        {
            let dip = now - ((self.recent.since_dip() + LEVEL_HOPS / 2) * tape.tick.hop()) as i64;
            self.end(dip);
            self.struck_at = Some(dip);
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
            let off_key = notes.above_key(pitch, notes.nearest_key(pitch)).abs();
            let is_on_key =
                off_key.min(((pitch - self.centre).abs() - 1.0).abs()) < ON_KEY_SEMITONES;
            return is_nearest && is_on_key && is_steady(RESTING) || held > DRIFT_HOPS;
        }
        let extra = if self.sounding.is_some() { LEGATO_HOPS } else { 0 };
        let is_met = |it: Steadiness| is_steady(Steadiness { hops: it.hops + extra, ..it });
        is_nearest && (is_met(CLEAN) || is_met(ROUGH))
            || held > RESTLESS.hops && is_steady(RESTLESS)
    }

    fn is_growing(&self, tape: &Tape, now: i64) -> bool {
        self.sounding.is_none()
            && self.pitched < GROWING_HOPS
            && power(tape, now, 0) > GROWING * power(tape, now, 1)
    }

    fn begin(&mut self, tape: &Tape, now: i64, key: u8) {
        let (Candidate { note, held }, hop) = (self.candidate, tape.tick.hop() as i64);
        let attack = self.struck_at.take().filter(|frame| now - frame < ATTACK_HOPS * hop);
        let first_heard = tape.track.newest_at() - held as i64 * hop;
        let (began, is_struck) = (attack.unwrap_or(first_heard).max(self.ended), attack.is_some());
        let amplitude = (2.0 * power(tape, now, 0)).sqrt();
        self.sounding =
            Some(Sounding { key, began, bend: 0.0, pitch: note, amplitude, is_struck, note });
        self.ended = began + 1;
        (self.age, self.loudest, self.faded) = (0, tape.track.newest().level, None);
    }

    fn end(&mut self, frame: i64) {
        if self.sounding.take().is_some() {
            self.ended = self.ended.max(frame);
        }
    }
}

/// The power of the last few periods before frame `now`, or of as many that lie so many times further `back`.
fn power(tape: &Tape, now: i64, back: i64) -> f32 {
    let (period, least) = (tape.track.newest().period, MEASURED_HOPS * tape.tick.hop() as i64);
    let length = ((least as f32 / period).ceil() * period) as i64;
    tape.power(now - (1 + back) * length, length as usize)
}
