//! One key's sound: its pitch, its level and its shape, as a course for a reader.

use super::Stage;
use super::envelope::{self, Envelope};
use super::keyboard::{Expression, Note};
use super::progress::Progress;
use crate::history::LANE_TICKS;
use crate::ramp::Ramp;
use crate::reader::{Course, Edge, Pitch, Reader};
use crate::settings::{MidiMode, Settings};
use crate::tape::Tape;
use crate::tick::{Run, STEP_TICKS};
use std::ops::Range;
use untangle_core::{Hertz, Semitones};

/// Controllers rest their slide at 64 of 127, where it must not delay a live sound.
const SLIDE_AT_REST: f64 = 64.0 / 127.0;

/// The tape that a voice plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Deck {
    Live,
    Tone,
    /// The tone that has just been replaced.
    OldTone,
}

#[derive(Clone, Debug)]
pub(super) struct Voice {
    pub deck: Deck,
    /// `None` for the voice that sounds while no key is held.
    pub note: Option<Note>,
    pub envelope: Envelope,
    /// Velocity and pressure.
    level: Ramp,
    /// The voice's own displacement of the shape, in tape frames.
    lane: Ramp,
    progress: Option<Progress>,
    /// The semitones that are left of a glide.
    glide: Ramp,
    pub course: Option<Course>,
    reader: Option<Reader>,
}

impl Voice {
    pub fn new(deck: Deck, note: Option<Note>) -> Self {
        let stage = if note.is_some() { envelope::Stage::Attack } else { envelope::Stage::Open };
        Self {
            deck,
            note,
            envelope: Envelope { stage, level: Ramp::at(0.0) },
            level: Ramp::at(0.0),
            lane: Ramp::at(0.0),
            progress: None,
            glide: Ramp::at(0.0),
            course: None,
            reader: None,
        }
    }

    pub fn serial(&self) -> Option<u64> {
        self.note.map(|note| note.serial)
    }

    pub fn gain(&self) -> f64 {
        self.envelope.level.value * self.level.value
    }

    /// Takes another key, or none, without a break in the sound.
    pub fn take(&mut self, note: Option<Note>, stage: &Stage) {
        let (before, legato) = (self.keyed_interval(stage), self.note.is_some());
        self.note = note;
        self.glide_from(self.glide.value + before - self.keyed_interval(stage), stage);
        if note.is_none() {
            self.envelope.stage = envelope::Stage::Open;
        } else if !legato {
            self.envelope.stage = envelope::Stage::Attack;
        }
    }

    pub fn glide_from(&mut self, semitones: f64, stage: &Stage) {
        let frames = stage.settings.glide.frames(stage.rate);
        self.glide = if frames < 1.0 {
            Ramp::at(0.0)
        } else {
            Ramp { value: semitones, slope: -semitones / frames }
        };
    }

    pub fn advance(&mut self, frames: f64) {
        if let Some(progress) = &mut self.progress {
            progress.advance(frames, self.lane.slope * frames);
        }
        for ramp in [&mut self.envelope.level, &mut self.level, &mut self.lane, &mut self.glide] {
            ramp.advance(frames);
        }
        if self.glide.value * self.glide.slope >= 0.0 {
            self.glide = Ramp::at(0.0);
        }
    }

    pub fn steer(&mut self, stage: &Stage, Expression { bend, gain, slide }: Expression) {
        let (settings, tick, is_new) = (stage.settings, stage.tick, self.reader.is_none());
        let mut course = self.shape_course(stage, slide);
        course.pitch = self.pitch(stage, settings.pitch.0 + bend + self.glide.value);

        let ended = self.progress.is_some_and(|progress| progress.ended);
        let level = if ended { 0.0 } else { gain * self.note.map_or(1.0, |note| note.velocity) };
        if is_new {
            self.level = Ramp::at(level);
            // A sound that is played from its beginning brings its own attack.
            let from_start =
                self.progress.map_or(stage.is_fresh, |progress| progress.is_at_start());
            if from_start && (self.note.is_none() || settings.attack.0 == 0.0) {
                self.envelope.level = Ramp::at(1.0);
            }
        }
        self.level.aim(level, 4.0 * tick);
        self.envelope.aim(settings, stage.rate, tick);
        let step = STEP_TICKS * tick;
        let later = self.envelope.level.after(step) * self.level.after(step);
        let gain = Ramp { value: self.gain(), slope: (later - self.gain()) / step };

        let seed = self.note.map_or(0, |note| u64::from(note.key));
        let reader =
            self.reader.get_or_insert_with(|| Reader::new(stage.tape(self.deck), course, seed));
        reader.steer(course, gain);
        self.course = Some(course);
    }

    pub fn render(&mut self, tape: &Tape, out: &mut [Run], frames: Range<usize>) {
        if let Some(reader) = &mut self.reader {
            reader.render(tape, out, frames);
        }
    }

    /// The course, but for its pitch.
    fn shape_course(&mut self, stage: &Stage, slide: f64) -> Course {
        let (settings, style) = (stage.settings, stage.style(self.deck));
        let tone = stage.tone(self.deck);
        let lane = match tone {
            Some(tone) => (settings.position.fraction() + slide).min(1.0) * tone.frames() as f64,
            None => -stage.history.further_back((slide - SLIDE_AT_REST) / (1.0 - SLIDE_AT_REST)),
        };
        if self.reader.is_none() {
            self.lane = Ramp::at(lane);
        }
        self.lane.aim(lane, LANE_TICKS * stage.tick);
        let (shape, shape_speed, edge) = match tone {
            Some(tone) => {
                let progress =
                    self.progress.get_or_insert_with(|| Progress::new(tone, settings, lane));
                let (shape, speed) = progress.aim(
                    tone,
                    settings,
                    style.unit,
                    self.lane.slope,
                    STEP_TICKS * stage.tick,
                );
                (shape, speed, Edge::Ends)
            }
            None => {
                let (shape, speed, edge) = stage.history.path();
                (shape + self.lane.value, speed + self.lane.slope, edge)
            }
        };
        Course { shape, shape_speed, pitch: Pitch::Ratio(1.0), edge, style }
    }

    fn pitch(&self, stage: &Stage, semitones: f64) -> Pitch {
        match (self.note, stage.settings.midi_mode) {
            (Some(note), MidiMode::Retune) => {
                Pitch::Turns(Hertz::of_key(f64::from(note.key) + semitones).0 / stage.rate)
            }
            _ => Pitch::Ratio(Semitones(semitones + self.keyed_interval(stage)).ratio()),
        }
    }

    /// The semitones by which the key moves the tape's pitch.
    fn keyed_interval(&self, stage: &Stage) -> f64 {
        let Settings { midi_mode, root, .. } = *stage.settings;
        let Some(key) = self.note.map(|note| f64::from(note.key)) else { return 0.0 };
        match (midi_mode, self.course) {
            (MidiMode::Transpose, _) => key - f64::from(root),
            (MidiMode::Retune, Some(course)) => {
                let period = f64::from(course.mark(stage.tape(self.deck)).period);
                key - Hertz(stage.rate * course.style.unit / period).key()
            }
            _ => 0.0,
        }
    }
}
