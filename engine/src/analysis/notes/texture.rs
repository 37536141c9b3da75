//! Decides whether the sound is one line, or more. Polyphony Auto goes by that.
//!
//! Any of three cues shows that there is more: the note finder has two notes that last; the tracker's best lag is
//! poor but stands still; or there are notes, but has been no clear period for longer than speech ever goes without
//! one. Time is counted in the finder's frames of 11 ms.

use super::chords::is_chord;
use super::ultrasound::has_ultrasound;
use crate::analysis::finder::{KEYS, Row, chance_at};
use crate::analysis::pitch::{FAR_LOUDER, LOUDEST_FLOOR};
use crate::tape::{ChordKeys, Mark, Tape, Texture};
use untangle_core::Semitones;

/// The finder is asked once in this many frames (43 ms), unless the tracker's mismatch is below this.
const GLANCE_FRAMES: u32 = 4;
const CLEAN_MISMATCH: f32 = 0.01;

/// A note has lasted once it has had this chance in so many glances in a row.
const LASTING_CHANCE: f32 = 0.5;
const LASTING_GLANCES: u8 = 2;

/// A period is clear once it has had less than this mismatch for so many frames.
const CLEAR_MISMATCH: f32 = 0.1;
const CLEAR_FRAMES: u32 = 2;

/// A pitch is a harmonic of another if it is within this share of one, which allows for a stiff string.
const HARMONIC_SHARE: f64 = 0.04;

/// Sound is a mix after this many frames (0.5 s) with no clear period, if this share of it has had some note.
const UNCLEAR_FRAMES: u32 = 47;
const TONAL_SHARE: f32 = 0.3;

/// A glance has a note at this chance, and that leads if the tracker has it too, with less than this mismatch.
const NOTE_CHANCE: f32 = 0.3;
const LEADING_MISMATCH: f32 = 0.25;

/// A sound has a lead if one note has led for this share of the time, and there are fewer than so many notes.
const LEADING_SHARE: f32 = 0.5;
const CHORD_NOTES: usize = 3;

/// Each glance has this weight in those shares, so they cover about 0.4 s.
const GLANCE_WEIGHT: f32 = 0.1;

/// A single note below this key (C3) often repeats as poorly as a chord, since its string is stiff.
const STIFF_KEY: f64 = 48.0;

/// The hum of the mains is heard as a key below this one.
const HUM_KEY: usize = 37;

/// The room alone makes a note repeat like a chord if that has less than this many times its power (17 dB). The finder hears
/// its hum below the second number (30 dB).
const ROOM_MARGIN: f32 = 50.0;
const HUM_MARGIN: f32 = 1000.0;

/// Several notes are taken to go on for this many frames (1 s) after the last cue, or half as many in a rest. Much of a
/// strum gives none, and the next strum needs the partials from its start.
const HOLDING_FRAMES: u32 = 94;

/// Ultrasound keeps the sound a line for this many frames (5 s), which spans the gaps between a bat's calls.
const ULTRASOUND_FRAMES: u32 = 470;

#[derive(Clone, Debug)]
pub(crate) struct TextureJudge {
    /// For each key, the glances in a row in which it has sounded.
    lasting: [u8; KEYS.end - KEYS.start],
    chord: ChordKeys,
    since_glance: u32,
    /// The frames in a row that have had a clear period, and those since there were enough of them.
    clear: u32,
    unclear: u32,
    /// The frames for which there are still taken to be several notes, and their highest level.
    holding: u32,
    loudest: f32,
    /// The frames for which ultrasound still rules that out.
    ultrasound: u32,
    /// The shares of the recent sound that had one leading note, and any note at all.
    leading: f32,
    tonal: f32,
    /// Whether the last glance had a note that cannot be hum.
    has_high_note: bool,
    has_been_loud: bool,
}

impl TextureJudge {
    pub fn new() -> Self {
        let (chord, since_glance, clear, unclear, holding, loudest, ultrasound, tonal) =
            Default::default();
        let (lasting, leading) = ([0; _], LEADING_SHARE);
        Self {
            lasting,
            chord,
            since_glance,
            clear,
            unclear,
            holding,
            loudest,
            ultrasound,
            leading,
            tonal,
            has_high_note: false,
            has_been_loud: false,
        }
    }

    /// Whether the finder should have a glance at this frame. It rests while the tracker hears one clean note.
    /// One that `is_eager` glances in every frame that has no clear period, so it knows a chord 50 ms sooner.
    pub fn wants_glance(&self, mark: Mark, is_eager: bool) -> bool {
        let is_doubtful = mark.mismatch() > CLEAN_MISMATCH || self.holding > 0;
        let is_due =
            self.since_glance >= GLANCE_FRAMES || is_eager && self.holding == 0 && self.clear == 0;
        is_due && mark.is_sound() && is_doubtful
    }

    /// Takes in a frame that ends at `now`, with the `glance` if that was wanted, and marks its texture on `tape`. `room`
    /// is the power of the hiss and the hum.
    pub fn hear(
        &mut self,
        tape: &mut Tape,
        now: i64,
        rate: f64,
        room: Option<f32>,
        glance: Option<&Row>,
    ) {
        let mark = tape.track.newest();
        self.clear =
            if mark.mismatch() < CLEAR_MISMATCH { self.clear.saturating_add(1) } else { 0 };
        let is_unclear = mark.is_sound() && self.clear < CLEAR_FRAMES;
        self.unclear = if is_unclear { self.unclear.saturating_add(1) } else { 0 };
        if !is_unclear && self.holding == 0 {
            self.tonal = 0.0;
        }
        // A note that fades towards the room repeats poorly, and has the hum beside it, but it is still one note.
        let [is_in_room, may_hum] = [ROOM_MARGIN, HUM_MARGIN]
            .map(|it| self.holding == 0 && room.is_some_and(|room| mark.level < it * room));
        // Until anything louder has come, a quiet sound in which the finder has only the lowest keys is taken for the room.
        self.has_been_loud |= mark.level > LOUDEST_FLOOR;
        let is_quiet = self.holding == 0 && !self.has_been_loud;
        let (is_in_room, may_hum) =
            (is_in_room || is_quiet && !self.has_high_note, may_hum || is_quiet);
        let has_notes = glance.is_some_and(|glance| self.weigh(glance, mark, rate, may_hum));
        if glance.is_none() && self.since_glance >= GLANCE_FRAMES {
            (self.lasting, self.chord) = ([0; _], ChordKeys::NONE);
            self.leading += f32::from(mark.is_sound()) * GLANCE_WEIGHT * (1.0 - self.leading);
        }
        self.since_glance = if glance.is_some() { 1 } else { self.since_glance.saturating_add(1) };

        // Hum with hiss passes for a chord until the noise floor is known. A far louder attack ends that.
        if self.holding > 0 && mark.level > FAR_LOUDER * self.loudest {
            (self.holding, self.unclear) = (0, 0);
        }
        let is_still = is_chord(tape, tape.track.newest_at())
            && !is_in_room
            && !(self.leading > LEADING_SHARE && mark.key(rate) < STIFF_KEY);
        let is_cued =
            has_notes || is_still || self.unclear > UNCLEAR_FRAMES && self.tonal > TONAL_SHARE;
        self.ultrasound = match (is_cued || is_unclear) && has_ultrasound(tape, now, rate) {
            true => ULTRASOUND_FRAMES,
            false => self.ultrasound.saturating_sub(1),
        };
        if self.ultrasound > 0 {
            self.holding = 0;
        } else if is_cued {
            self.loudest = if self.holding > 0 { self.loudest.max(mark.level) } else { mark.level };
            self.holding = HOLDING_FRAMES;
        }
        self.holding = self.holding.saturating_sub(if mark.is_sound() { 1 } else { 2 });
        let has_lead = self.leading > LEADING_SHARE && self.chord.iter().count() < CHORD_NOTES;
        let texture = match self.holding {
            0 => Texture::Line,
            _ if has_lead => Texture::Accompanied,
            _ => Texture::Chord,
        };
        tape.track.set_texture(texture, self.chord);
    }

    /// Takes in a glance, and returns whether two notes have lasted.
    fn weigh(&mut self, glance: &Row, mark: Mark, rate: f64, may_hum: bool) -> bool {
        let pitch = mark.key(rate);
        let leads = mark.mismatch() < LEADING_MISMATCH && chance_at(glance, pitch) > NOTE_CHANCE;
        let has_note = glance.iter().any(|&chance| chance > NOTE_CHANCE);
        self.has_high_note =
            glance[HUM_KEY - KEYS.start..].iter().any(|&chance| chance > LASTING_CHANCE);
        self.leading += GLANCE_WEIGHT * (f32::from(leads) - self.leading);
        self.tonal += GLANCE_WEIGHT * (f32::from(has_note) - self.tonal);
        for ((glances, &chance), key) in self.lasting.iter_mut().zip(glance).zip(KEYS) {
            let may_be_hum = may_hum && key < HUM_KEY;
            *glances =
                if chance > LASTING_CHANCE && !may_be_hum { glances.saturating_add(1) } else { 0 };
        }

        let has_lasted = |key: &usize| self.lasting[key - KEYS.start] >= LASTING_GLANCES;
        let is_harmonic = |key: usize| {
            let ratio = Semitones(key as f64 - pitch).ratio();
            (ratio / ratio.round().max(1.0) - 1.0).abs() < HARMONIC_SHARE
        };
        // Neighbouring keys are one note that lies between them, and the cylinder suits a note with its own harmonics.
        let lasted = KEYS.filter(has_lasted);
        let is_spread = lasted
            .clone()
            .next()
            .zip(lasted.clone().next_back())
            .is_some_and(|(low, high)| high - low > 1);
        let is_one_note =
            leads && mark.mismatch() < CLEAR_MISMATCH && lasted.clone().all(is_harmonic);
        self.chord = ChordKeys::NONE;
        if is_spread && (!is_one_note || self.holding > 0) {
            let mut keys: [usize; KEYS.end - KEYS.start] =
                std::array::from_fn(|it| KEYS.start + it);
            keys.sort_unstable_by(|a, b| glance[b - KEYS.start].total_cmp(&glance[a - KEYS.start]));
            self.chord = keys.into_iter().filter(has_lasted).map(|key| key as u8).collect();
        }
        is_spread && !is_one_note
    }
}
