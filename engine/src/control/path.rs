//! A path says what one part should play: the position in the audio (the shape), how fast that
//! position moves, and the pitch.
//!
//! The audio is on a tape, a buffer that also holds onsets and period estimates (marks). The paper
//! pictures it wound around a cylinder with one period on each turn, so the speed around the
//! cylinder (the phase speed) sets the pitch. A tick is about ⅔ ms.

use super::rules::Rules;
use crate::tape::{Mark, NoteSpan, Tape};
use crate::units::Ticks;
use untangle_core::render::{Position, TOP_SPEED};

/// How long before an onset the old note starts to fade out, in ticks.
pub(crate) const LEAD_TICKS: Ticks = Ticks(3.0);

/// The limit on the shape's speed when looking ahead, equal to the highest setting of Speed.
/// Looking ahead at a higher speed would skip whole notes.
const TOP_SHAPE_SPEED: f64 = 4.0;

/// The lowest phase speed, in tape frames per output frame. It keeps divisions by the speed finite.
const LEAST_PHASE_SPEED: f64 = 1e-9;

/// The largest relative difference of speed at which [`Pitch::Near`] uses its exact pitch. It is a
/// whole tone.
const NEAR: f64 = 0.12;

/// The time after an onset by which the note's pitch is known, in ticks.
const PITCH_TICKS: Ticks = Ticks(45.0);

/// Chords are looked for up to this many ticks (0.2 s) past the shape, so that a stored one is known
/// from its start.
const JUDGED_AHEAD_TICKS: Ticks = Ticks(300.0);
/// The shape, and its speed in tape frames per output frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Course {
    pub shape: Position,
    pub speed: f64,
}

/// Distances are in the tape's frames, and times in the output's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Path {
    pub shape: Position,
    /// The shape's speed in tape frames per output frame, which is the paper's `v`.
    pub shape_speed: f64,
    pub pitch: Pitch,
    /// The end of a tape that is still being recorded. It advances by one with each output frame.
    pub present: Option<i64>,
    pub rules: Rules,
}

/// The output pitch, either relative to the input or absolute.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pitch {
    /// This multiple of the input's pitch, which is the paper's `α`.
    Ratio(f64),
    /// An absolute pitch, in cycles per output frame, whatever the input's pitch. Unpitched sound
    /// has no pitch to measure the shift from, so it is not shifted.
    Turns(f64),
    /// The absolute pitch `turns`, as long as that is within a whole tone of what `ratio` gives. On
    /// another note, or on unpitched sound, `ratio` is used.
    Near { ratio: f64, turns: f64 },
}

impl Path {
    /// The period estimate at the shape.
    pub fn mark(&self, tape: &Tape) -> Mark {
        self.mark_at(tape, 0, self.note(tape, 0.0))
    }

    /// The period estimate `frames` past the shape, taken from within `note`.
    pub fn mark_at(&self, tape: &Tape, frames: i64, note: NoteSpan) -> Mark {
        match self.rules.fixed_period {
            Some(period) => Mark::exact(period as f32),
            None => tape.track.mark(self.shape.frame + frames, note),
        }
    }

    /// Like `mark_at`, but with the instantaneous period, which is measured over a shorter window.
    pub fn moment_at(&self, tape: &Tape, frames: i64, note: NoteSpan) -> Mark {
        let mark = self.mark_at(tape, frames, note);
        let is_tracked = self.rules.fixed_period.is_none() && mark.is_pitched();
        if is_tracked { tape.track.sharpened(mark, self.shape.frame + frames) } else { mark }
    }

    /// Like `moment_at`, but an attack, which has no pitch of its own, gets the pitch of the note
    /// that follows it.
    pub fn pitch_at(&self, tape: &Tape, frames: i64, note: NoteSpan) -> Mark {
        let mark = self.moment_at(tape, frames, note);
        let known = |onset| onset + tape.tick.times(PITCH_TICKS) as i64 - self.shape.frame;
        match note.onset.map(known) {
            Some(known) if !mark.is_pitched() && frames < known => self.mark_at(tape, known, note),
            _ => mark,
        }
    }

    /// The note that the shape will be in, `ahead` frames from now.
    pub fn note(&self, tape: &Tape, ahead: f64) -> NoteSpan {
        let speed = self.shape_speed.clamp(0.0, TOP_SHAPE_SPEED * self.rules.unit);
        let frame = (self.shape + ahead * speed).frame;
        if self.rules.heeds_onsets { tape.track.note(frame) } else { NoteSpan::default() }
    }

    /// The phase speed in tape frames per output frame: the speed at which plain resampling would
    /// give the wanted pitch.
    pub fn phase_speed(&self, mark: Mark) -> f64 {
        let speed = match self.pitch {
            Pitch::Ratio(ratio) => ratio * self.rules.unit,
            Pitch::Turns(turns) if mark.is_pitched() => turns * f64::from(mark.period),
            Pitch::Turns(_) => self.rules.unit,
            Pitch::Near { ratio, turns } => {
                let (usual, exact) = (ratio * self.rules.unit, turns * f64::from(mark.period));
                if mark.is_pitched() && (exact / usual - 1.0).abs() < NEAR { exact } else { usual }
            }
        };
        speed.clamp(LEAST_PHASE_SPEED, TOP_SPEED)
    }

    /// The speed at which the read heads move, which sets the formant frequencies.
    pub fn read_speed(&self, phase_speed: f64) -> f64 {
        let Rules { unit, formant, formant_ratio, .. } = self.rules;
        let kept = if formant > 0.0 { (unit / phase_speed).powf(formant) } else { 1.0 };
        (phase_speed * kept * formant_ratio).min(TOP_SPEED)
    }

    /// The estimate that tells whether the shape is in a chord. It takes a moment to recognise one, so that is a
    /// little further on, if the sound there has arrived and has more notes.
    pub fn judged_mark(&self, tape: &Tape) -> Mark {
        let ahead = self.shape.frame + tape.tick.times(JUDGED_AHEAD_TICKS) as i64;
        let [now, later] =
            [self.shape.frame, ahead].map(|frame| tape.track.mark(frame, NoteSpan::default()));
        if later.texture > now.texture { later } else { now }
    }

    /// Whether reading at `phase_speed` changes neither the pitch, the timing nor the formants.
    pub fn is_unison(&self, phase_speed: f64) -> bool {
        let unit = self.rules.unit;
        phase_speed == unit && self.shape_speed == unit && self.rules.formant_ratio == 1.0
    }

    /// Whether the shape moves too fast to be followed period by period, as when Position jumps.
    pub fn is_jumping(&self) -> bool {
        self.shape_speed.abs() > self.rules.jump_speed
    }

    pub fn advance(&mut self, frames: usize) {
        self.shape = self.shape + self.shape_speed * frames as f64;
        self.present = self.present.map(|present| present + frames as i64);
    }
}
