//! The note detector, for live sound and for files. It gives each note a start, an end, a level and a pitch.
//!
//! It has two witnesses. The pitch tracker hears one note within a few periods and follows its slurs, but it takes
//! a chord for one low note, and a pluck for its own octave. The note finder is slower, and is fooled by neither. So
//! the tracker's line proposes notes for the finder to confirm, and the finder adds those that the line cannot have.
//! The line moves on in each hop (2.7 ms), and the finder in each frame (11 ms).

use super::fundamental::fundamental_share;
use super::line::{Line, Sounding};
use super::tuner::Manner;
use crate::analysis::finder::{Chances, FRAME_HOPS, Finder, KEYS, Measured, chance_at};
use crate::analysis::pitch::{Analyser, LOUDEST_FLOOR};
use crate::resident;
use crate::scale::Notes;
use crate::settings::{Polyphony, Settings};
use crate::tape::{Tape, Texture};
use untangle_core::Hertz;

/// The most notes that sound at once.
pub(crate) const MOST_NOTES: usize = 24;

/// The line may begin a note once the finder gives it this chance of sounding.
const CONFIRMING_CHANCE: f32 = 0.85;

/// A lone note need not wait for the finder if its mismatch is below this, and if its fundamental has this share of
/// its power. The common period of a chord may repeat as well, but nothing sounds at its frequency.
const PURE_MISMATCH: f32 = 0.01;
const PURE_FUNDAMENTAL: f32 = 0.2;

/// A note that the line has left rings on if the finder gives it this chance.
const RINGING_CHANCE: f32 = 0.5;

/// A new note with less mismatch than this sounds alone, so it ends any within a whole tone, which the finder would
/// go on hearing for a while.
const SLUR_MISMATCH: f32 = 0.05;
const SLUR_SEMITONES: f64 = 2.5;

/// A note ends once its chance has been below this for so many frames, and is dated this many frames back.
const ENDING_CHANCE: f32 = 0.2;
const ENDING_FRAMES: u8 = 2;
const ENDED_FRAMES_AGO: i64 = 3;

/// How sure the finder must be that a key has been struck.
struct Proof {
    frames: u8,
    struck: f32,
    sounding: f32,
    /// The share of all the power that the note has.
    share: f32,
}

/// Where there has been only a line, most of what the finder adds is the noise of an attack or a breath.
const IN_A_CHORD: Proof = Proof { frames: 2, struck: 0.55, sounding: 0.0, share: 0.0 };
const IN_A_LINE: Proof = Proof { frames: 3, struck: 0.7, sounding: 0.9, share: 0.1 };

/// A key can be struck again once its chance of having just been struck has fallen below this.
const RECOVERED_CHANCE: f32 = 0.2;

/// A strike is dated this many frames before it is proved.
const STRUCK_FRAMES_AGO: i64 = 4;

/// A strike within this many hops of a note's start is that note's own. The line dates its notes further back, so
/// they get 107 ms, and the finder's 85.
const YOUNG_HOPS: [i64; 2] = [32, 40];

/// A strike is left to the line if the tracker's pitch is within this many semitones, with less than this mismatch.
const TRACKED_SEMITONES: f64 = 1.5;
const TRACKED_MISMATCH: f32 = 0.1;

/// Below this key, a quiet sound may be hum, which only the tracker can tell.
const HUM_KEY: f64 = 37.0;

/// In each frame a note's pitch moves this share of the way to the one that is measured.
const PITCH_SMOOTHING: f64 = 0.3;

/// The level of a chord's note is measured for this many frames (0.1 s). Later, other notes would add to it.
const SWELLING_FRAMES: i64 = 10;

/// One note, as far as it has been heard. Its frames are those of the tape.
#[derive(Clone, Copy, Debug)]
pub struct DetectedNote {
    /// The MIDI key of its note of the scale. No two notes that have yet to end have the same.
    pub key: u8,
    /// Its own pitch now, as a fractional key with A4 at 440 Hz.
    pub pitch: f64,
    /// The amplitude of a sine that has its highest power so far.
    pub amplitude: f32,
    /// The frame at which it began.
    pub began: i64,
    /// The frame at which it ended. It is reported once with this, and then forgotten.
    pub ended: Option<i64>,
    /// Whether it began with an attack, and not by a change of pitch or after a gap in it.
    pub is_struck: bool,
    /// Whether this is its first report.
    pub is_new: bool,
    /// While it is the line's note, the semitones from its key up to its tuned pitch.
    pub bend: Option<f64>,
    /// The key at which the finder hears it, and the frames in a row in which that has not.
    heard_key: usize,
    missed: u8,
}

impl DetectedNote {
    fn new(key: u8, Measured { pitch, amplitude }: Measured, began: i64) -> Self {
        let (ended, bend, heard_key) = (None, None, (pitch + 0.5) as usize);
        Self {
            key,
            pitch,
            amplitude,
            began,
            ended,
            is_struck: true,
            is_new: true,
            bend,
            heard_key,
            missed: 0,
        }
    }

    fn is_young(&self, hop: Hop) -> bool {
        hop.now - self.began
            < YOUNG_HOPS[usize::from(self.bend.is_some())] * hop.tape.tick.hop() as i64
    }

    fn end(&mut self, frame: i64) {
        self.ended = Some(frame.max(self.began + 1));
    }
}

/// What the detector hears in the hop that ends at the tape's frame `now`.
#[derive(Clone, Copy)]
pub(crate) struct Hop<'a> {
    pub tape: &'a Tape,
    pub now: i64,
    pub rate: f64,
    pub tracker: &'a Analyser,
    pub settings: &'a Settings,
    pub scale: &'a Notes<'a>,
}

/// The frames in a row in which a key has seemed just struck, and whether that has been acted on.
#[derive(Clone, Copy, Debug, Default)]
struct Strike {
    frames: u8,
    is_spent: bool,
}

#[derive(Debug)]
pub(crate) struct Detector {
    /// In the order in which they began.
    pub notes: Vec<DetectedNote>,
    line: Line,
    /// The finder's last judgement.
    chances: Chances,
    strikes: [Strike; KEYS.end - KEYS.start],
}

impl Detector {
    pub fn new() -> Self {
        let (notes, strikes) = (resident::room(2 * MOST_NOTES), [Strike::default(); _]);
        Self { notes, line: Line::default(), chances: Chances::NONE, strikes }
    }

    pub fn clear(&mut self) {
        self.notes.clear();
        self.line = Line::default();
        self.rest(0);
    }

    /// Call it first in each hop. Without `has_finder`, the line is believed as it is.
    pub fn follow_line(&mut self, hop: Hop, has_finder: bool) {
        let Hop { tape, now, settings, .. } = hop;
        self.notes.retain(|note| note.ended.is_none());
        self.notes.iter_mut().for_each(|note| note.is_new = false);

        let (before, mark) = (self.line.sounding, tape.track.newest());
        let allows = |pitch: f64| {
            let is_alone = self.notes.iter().all(|note| note.bend.is_some());
            let is_pure = || {
                mark.mismatch() < PURE_MISMATCH
                    && fundamental_share(hop.tracker, mark.period, tape.tick) > PURE_FUNDAMENTAL
            };
            let has_witness = has_finder && KEYS.contains(&((pitch + 0.5) as usize));
            !has_witness
                || chance_at(&self.chances.sounding, pitch) > CONFIRMING_CHANCE
                || is_alone && is_pure()
        };
        let manner =
            Manner::new(settings.correction.fraction(), settings.correction_time.seconds());
        self.line.hear(tape, now, hop.rate, manner, hop.scale, allows);

        let sounding = self.line.sounding;
        if sounding.map(|it| it.began) != before.map(|it| it.began) {
            self.leave_line_note(hop, sounding);
            sounding.into_iter().for_each(|sounding| self.begin_line_note(hop, sounding));
        }
        if let Some((note, sounding)) = self.playing().find(|it| it.bend.is_some()).zip(sounding) {
            (note.pitch, note.bend) = (sounding.pitch, Some(sounding.bend));
            note.heard_key = (sounding.pitch + 0.5) as usize;
            if !note.is_new {
                note.amplitude = note.amplitude.max((2.0 * mark.level).sqrt());
            }
        }
    }

    /// Call it in each frame, after the line has been followed, with what `finder` has just heard.
    pub fn hear_frame(&mut self, hop: Hop, chances: Chances, finder: &Finder) {
        let frame = (FRAME_HOPS * hop.tape.tick.hop()) as i64;
        for note in self.playing().filter(|note| note.bend.is_none()) {
            if chance_at(&chances.sounding, note.heard_key as f64) > ENDING_CHANCE {
                let Measured { pitch, amplitude } = finder.measure(note.heard_key);
                (note.pitch, note.missed) =
                    (note.pitch + PITCH_SMOOTHING * (pitch - note.pitch), 0);
                if hop.now - note.began < SWELLING_FRAMES * frame {
                    note.amplitude = note.amplitude.max(amplitude);
                }
            } else {
                note.missed += 1;
                if note.missed == ENDING_FRAMES {
                    note.end(hop.now - ENDED_FRAMES_AGO * frame);
                }
            }
        }
        let mark = hop.tape.track.newest();
        // The first chord after a rest is struck before its texture is known.
        let is_plain = |(struck, sounding): (&f32, f32)| {
            *struck > IN_A_LINE.struck && sounding > IN_A_LINE.sounding
        };
        let has_two =
            chances.struck.iter().zip(chances.sounding).filter(|it| is_plain(*it)).count() > 1;
        let proof = if mark.texture == Texture::Line && !has_two { IN_A_LINE } else { IN_A_CHORD };
        for (index, key) in KEYS.enumerate() {
            let (struck, strike) = (chances.struck[index], &mut self.strikes[index]);
            strike.frames =
                if struck > IN_A_CHORD.struck { strike.frames.saturating_add(1) } else { 0 };
            strike.is_spent &= struck > RECOVERED_CHANCE;
            let is_sure = struck > proof.struck && chances.sounding[index] > proof.sounding;
            if is_sure && strike.frames >= proof.frames && !strike.is_spent {
                let measured = finder.measure(key);
                let is_loud = 0.5 * measured.amplitude.powi(2) > proof.share * mark.level;
                self.strikes[index].is_spent =
                    is_loud && self.strike(hop, key, measured, hop.now - STRUCK_FRAMES_AGO * frame);
            }
        }
        self.chances = chances;
    }

    /// Call it in each frame in which the finder rests, because there is no sound.
    pub fn rest(&mut self, now: i64) {
        self.playing().filter(|note| note.bend.is_none()).for_each(|note| note.end(now));
        (self.chances, self.strikes) = (Chances::NONE, [Strike::default(); _]);
    }

    fn playing(&mut self) -> impl Iterator<Item = &mut DetectedNote> {
        self.notes.iter_mut().filter(|note| note.ended.is_none())
    }

    /// Ends the note that the line has left for `next`, unless it may be a string that rings on.
    fn leave_line_note(&mut self, hop: Hop, next: Option<Sounding>) {
        let (mark, frame) = (hop.tape.track.newest(), next.map_or(self.line.ended, |it| it.began));
        let slur = next.filter(|_| mark.mismatch() < SLUR_MISMATCH);
        let is_over = !mark.is_sound() || slur.is_some() || self.line.has_faded();
        let may_ring = hop.settings.polyphony != Polyphony::Off && !is_over;
        for note in self.notes.iter_mut().filter(|note| note.ended.is_none()) {
            let rings = may_ring && chance_at(&self.chances.sounding, note.pitch) > RINGING_CHANCE;
            let is_left =
                |it: Sounding| it.key != note.key && (it.pitch - note.pitch).abs() < SLUR_SEMITONES;
            let is_left = slur.is_some_and(is_left);
            if note.bend.take().is_some() && !rings || is_left {
                note.end(frame);
            }
        }
    }

    fn begin_line_note(&mut self, hop: Hop, sounding: Sounding) {
        let Sounding { key, began, pitch, amplitude, is_struck, .. } = sounding;
        // The finder may have heard the same attack first, or a ringing note may have outlasted the others.
        if let Some(same) = self.playing().find(|note| note.key == key) {
            same.bend = Some(0.0);
            if !is_struck || same.is_young(hop) {
                return;
            }
        }
        let note = DetectedNote::new(key, Measured { pitch, amplitude }, began);
        self.begin(DetectedNote { is_struck, bend: Some(0.0), ..note });
    }

    /// Acts on the finder's word that `heard_key` has been struck. Returns false to hear of it again.
    fn strike(&mut self, hop: Hop, heard_key: usize, measured: Measured, began: i64) -> bool {
        let (Hop { scale, rate, .. }, pitch) = (hop, measured.pitch);
        let (mark, key) =
            (hop.tape.track.newest(), scale.nearest_key(scale.pitch(scale.nearest(pitch))));
        let same = self.playing().find(|note| note.key == key).copied();
        if same.is_some_and(|note| note.is_young(hop)) {
            return true;
        }
        let (bend, is_line) = (same.and_then(|note| note.bend), mark.texture == Texture::Line);
        let is_wanted = if bend.is_some() {
            // The finder takes a singer's new vowel or a swell for a strike.
            !is_line || self.line.may_be_restruck()
        } else {
            let is_near = (mark.key(rate) - pitch).abs() < TRACKED_SEMITONES;
            let is_tracked = mark.is_pitched() && is_near && mark.mismatch() < TRACKED_MISMATCH;
            let may_be_hum = mark.level < LOUDEST_FLOOR && pitch < HUM_KEY;
            let is_in_range = hop.tracker.limits.admits(Hertz::of_key(pitch).period(rate));
            hop.settings.polyphony != Polyphony::Off
                && is_in_range
                && !(is_line && (is_tracked || may_be_hum))
        };
        if is_wanted {
            self.begin(DetectedNote { bend, heard_key, ..DetectedNote::new(key, measured, began) });
        }
        is_wanted
    }

    /// Adds a note. It ends one that has the same key, or else the oldest if there are too many.
    fn begin(&mut self, mut new: DetectedNote) {
        let is_full = self.playing().count() == MOST_NOTES;
        let has_twin = self.playing().any(|note| note.key == new.key);
        if let Some(old) =
            self.playing().find(|it| if has_twin { it.key == new.key } else { is_full })
        {
            new.began = new.began.max(old.began + 1);
            old.end(new.began);
        }
        if self.notes.len() < self.notes.capacity() {
            self.notes.push(new);
        }
    }
}
