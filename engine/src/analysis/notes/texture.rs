//! Decides whether the sound is one line, or more. Polyphony Auto goes by that.
//!
//! Any of three cues shows that there is more: the note finder has several notes; the tracker's best lag is
//! poor but stands still; or there are notes, but there has been no clear period for longer than speech ever goes
//! without one.
//!
//! A mark is the pitch tracker's estimate, and its mismatch is how much the wave differs from one period to the next. A glance
//! is the finder's chance for each key. The room is the hiss and the hum. Time is counted in the finder's frames of 11 ms.

use super::chords::is_chord;
use super::lasting::{CLEAR_MISMATCH, Lasting, Seen};
use super::ultrasound::has_ultrasound;
use crate::analysis::finder::Row;
use crate::analysis::pitch::{FAR_LOUDER, LOUDEST_FLOOR};
use crate::tape::{ChordKeys, Mark, Tape, Texture};

/// The finder is asked once in this many frames (43 ms), unless the tracker's mismatch is below this.
const GLANCE_FRAMES: u32 = 4;
const CLEAN_MISMATCH: f32 = 0.01;

/// A clear period that has grown by this factor (nearly an octave) may be the common period of the last note and a new one.
/// Notes that are a pure fourth or fifth apart repeat as cleanly as one.
const COMMON_GROWTH: f32 = 1.9;

/// A period is clear once it has had little mismatch for so many frames.
const CLEAR_FRAMES: u32 = 2;

/// Sound is a mix after this many frames (0.5 s) with no clear period, if this share of it has had some note.
const UNCLEAR_FRAMES: u32 = 47;
const TONAL_SHARE: f32 = 0.3;

/// A sound has a lead if one note has led for this share of the time, and there are fewer than so many notes.
const LEADING_SHARE: f32 = 0.5;
const CHORD_NOTES: usize = 3;

/// Each glance has this weight in those shares, so they cover about 0.4 s.
const GLANCE_WEIGHT: f32 = 0.1;

/// A line is being played for this many frames (0.5 s) after one note has sounded alone, with less than this mismatch.
const LINE_FRAMES: u32 = 47;
const SOLO_MISMATCH: f32 = 0.05;

/// In a line, a note may overlap the next for this many frames (0.13 s), as a string does until it is damped.
const OVERLAP_FRAMES: u32 = 12;

/// A single note below this key (C3) often repeats as poorly as a chord, since its string is stiff.
const STIFF_KEY: f64 = 48.0;

/// Under a line that is above this key (G3), a note at the pitch of the mains is taken for hum.
const ABOVE_HUM_KEY: f64 = 55.0;

/// The room alone makes a note repeat like a chord if that has less than this many times its power (17 dB). The finder hears
/// its hum below the second number (30 dB).
const ROOM_MARGIN: f32 = 50.0;
const HUM_MARGIN: f32 = 1000.0;

/// Several notes are taken to go on for this many frames (1 s) after the last cue, or half as many in a rest. Much of a
/// strum gives none, and the next strum needs the partials from its start.
const HOLDING_FRAMES: u32 = 94;

/// Ultrasound keeps the sound a line for this many frames (5 s), which spans the gaps between a bat's calls.
const ULTRASOUND_FRAMES: u32 = 470;

#[derive(Clone, Debug, Default)]
pub(crate) struct TextureJudge {
    lasting: Lasting,
    /// The last glance, and the frames since then.
    seen: Seen,
    since_glance: u32,
    /// The frames in a row that have had a clear period, and those since there were enough of them.
    clear: u32,
    unclear: u32,
    /// The last clear period, and whether it may be that of several notes.
    period: f32,
    may_be_common: bool,
    /// The last mark that was known to be of a note.
    lead: Option<Mark>,
    /// The frames for which a line is still being played, and those in a row in which its notes have overlapped.
    line: u32,
    overlap: u32,
    /// The frames for which there are still taken to be several notes, and their highest level.
    holding: u32,
    loudest: f32,
    /// The frames for which ultrasound still rules several notes out.
    ultrasound: u32,
    /// The shares of the recent sound that had one leading note, and any note at all.
    leading: f32,
    tonal: f32,
    has_been_loud: bool,
}

/// One of the finder's frames.
pub(crate) struct Frame<'a> {
    /// The place on the tape at which it ends.
    pub now: i64,
    pub rate: f64,
    /// The power of the hiss and the hum.
    pub room: Option<f32>,
    /// The finder's glance, if that was wanted.
    pub glance: Option<&'a Row>,
    /// Whether a chord that is known late does more harm than a false alarm.
    pub is_eager: bool,
}

/// A note that fades towards the room repeats poorly and has the hum beside it, but it is still one note.
#[derive(Default)]
struct Nearness {
    /// Whether the room may be why the sound repeats poorly.
    is_in_room: bool,
    /// Whether the room's hum may pass for a note.
    may_hum: bool,
}

impl TextureJudge {
    pub fn new() -> Self {
        Self { leading: LEADING_SHARE, ..Self::default() }
    }

    /// Whether the finder should have a glance at this frame. It rests while the tracker hears one clean note.
    /// One that `is_eager` glances in every frame that has no clear period, so it knows a chord 50 ms sooner.
    pub fn wants_glance(&self, mark: Mark, is_eager: bool) -> bool {
        let is_due =
            self.since_glance >= GLANCE_FRAMES || is_eager && self.holding == 0 && self.clear == 0;
        is_due && mark.is_sound() && (!self.is_clean(mark) || self.holding > 0)
    }

    /// Takes in a frame, and marks its texture on `tape`.
    pub fn hear(&mut self, tape: &mut Tape, frame: &Frame) {
        let (mark, rate) = (tape.track.newest(), frame.rate);
        self.follow_period(mark);
        self.has_been_loud |= mark.level > LOUDEST_FLOOR;
        let Nearness { is_in_room, may_hum } = self.nearness_to_room(mark, frame);
        self.follow_notes(mark, frame, may_hum);
        // Hum with hiss passes for a chord until the noise floor is known. A far louder attack ends that.
        if self.holding > 0 && mark.level > FAR_LOUDER * self.loudest {
            (self.holding, self.unclear, self.overlap, self.seen) = Default::default();
        }

        let is_still = !is_in_room
            && is_chord(tape, tape.track.newest_at())
            && !(self.leading > LEADING_SHARE && mark.key(rate) < STIFF_KEY);
        self.overlap =
            if is_still || self.seen.has_several { self.overlap.saturating_add(1) } else { 0 };
        let notes = self.seen.keys.iter().count();
        let is_in_line = self.line > 0 && self.holding == 0 && notes < CHORD_NOTES;
        let allowed = if is_in_line && !frame.is_eager { OVERLAP_FRAMES } else { 0 };
        let is_mix = self.unclear > UNCLEAR_FRAMES && self.tonal > TONAL_SHARE;
        let is_cued = self.overlap > allowed || self.seen.is_sure || is_mix;

        let is_ultrasound = (is_cued || self.unclear > 0) && has_ultrasound(tape, frame.now, rate);
        self.ultrasound =
            if is_ultrasound { ULTRASOUND_FRAMES } else { self.ultrasound.saturating_sub(1) };
        if self.ultrasound > 0 {
            self.holding = 0;
        } else if is_cued {
            self.loudest = if self.holding > 0 { self.loudest.max(mark.level) } else { mark.level };
            self.holding = HOLDING_FRAMES;
        }
        self.holding = self.holding.saturating_sub(if mark.is_sound() { 1 } else { 2 });
        let texture = match self.holding {
            0 => Texture::Line,
            _ if self.leading > LEADING_SHARE && notes < CHORD_NOTES => Texture::Accompanied,
            _ => Texture::Chord,
        };
        tape.track
            .set_texture(texture, if self.holding > 0 { self.seen.keys } else { ChordKeys::NONE });
    }

    /// Whether the tracker alone shows that there is just one note.
    fn is_clean(&self, mark: Mark) -> bool {
        mark.mismatch() <= CLEAN_MISMATCH && !self.may_be_common
    }

    fn follow_period(&mut self, mark: Mark) {
        let is_clear = mark.mismatch() < CLEAR_MISMATCH;
        self.clear = if is_clear { self.clear.saturating_add(1) } else { 0 };
        let is_unclear = mark.is_sound() && self.clear < CLEAR_FRAMES;
        self.unclear = if is_unclear { self.unclear.saturating_add(1) } else { 0 };
        if !is_unclear && self.holding == 0 {
            self.tonal = 0.0;
        }
        if is_clear && mark.is_pitched() {
            let last = std::mem::replace(&mut self.period, mark.period);
            self.may_be_common |= last > 0.0 && mark.period > COMMON_GROWTH * last;
        }
    }

    fn nearness_to_room(&self, mark: Mark, frame: &Frame) -> Nearness {
        if self.holding > 0 {
            return Nearness::default();
        }
        let is_within = |margin: f32| frame.room.is_some_and(|room| mark.level < margin * room);
        // Until anything louder has come, a quiet sound in which the finder has only the lowest keys is taken for the room.
        let is_quiet = !self.has_been_loud;
        let is_high_line = frame.glance.is_some()
            && self.line > 0
            && self.lead.is_some_and(|lead| lead.key(frame.rate) > ABOVE_HUM_KEY);
        Nearness {
            is_in_room: is_within(ROOM_MARGIN) || is_quiet && !self.seen.has_high_note,
            may_hum: is_within(HUM_MARGIN) || is_quiet || is_high_line,
        }
    }

    fn follow_notes(&mut self, mark: Mark, frame: &Frame, may_hum: bool) {
        let mut is_led = mark.is_sound() && self.is_clean(mark);
        if let Some(glance) = frame.glance {
            self.seen = self.lasting.see(glance, mark, frame.rate, may_hum);
            self.leading += GLANCE_WEIGHT * (f32::from(self.seen.leads) - self.leading);
            self.tonal += GLANCE_WEIGHT * (f32::from(self.seen.has_note) - self.tonal);
            self.may_be_common &= !self.seen.leads && self.clear > 0;
            (self.since_glance, is_led) = (0, self.seen.leads);
        } else if self.since_glance >= GLANCE_FRAMES {
            self.lasting = Lasting::default();
            self.seen = Seen { has_high_note: self.seen.has_high_note, ..Seen::default() };
            self.leading += f32::from(mark.is_sound()) * GLANCE_WEIGHT * (1.0 - self.leading);
        }
        self.since_glance = self.since_glance.saturating_add(1);
        self.lead = if is_led { Some(mark) } else { self.lead };
        let is_solo = is_led && mark.mismatch() < SOLO_MISMATCH && !self.seen.has_several;
        self.line = if is_solo { LINE_FRAMES } else { self.line.saturating_sub(1) };
    }
}
