//! A path on a tape's cylinder: where in the sound a part is, how fast it moves on, and its pitch.

use crate::control::rules::Rules;
use crate::input::tape::{Mark, NoteSpan, Tape};
use untangle_core::render::{Position, TOP_SPEED};

/// The ticks before an onset at which the old note starts to give way.
pub(crate) const LEAD_TICKS: f64 = 3.0;

/// The highest setting of Speed. Looking ahead along a faster shape would skip whole notes.
const TOP_SHAPE_SPEED: f64 = 4.0;

/// The slowest way round, which keeps divisions by it finite.
const LEAST_PHASE_SPEED: f64 = 1e-9;

/// A whole tone, as a share of a speed.
const NEAR: f64 = 0.12;

/// The ticks after an onset by which a note's pitch is known.
const PITCH_TICKS: f64 = 45.0;

/// Distances are in the tape's frames, and times in the output's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Path {
    pub shape: Position,
    /// The paper's `v`.
    pub shape_speed: f64,
    pub pitch: Pitch,
    /// Where a tape that is still being written ends. It moves on by one in each output frame.
    pub present: Option<i64>,
    pub rules: Rules,
}

/// How fast to go round.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pitch {
    /// The paper's `α`: this many times the tape's own pitch.
    Ratio(f64),
    /// This many turns in each output frame, whatever the tape's pitch. Unpitched sound has no
    /// interval to be moved by, and stays as it is.
    Turns(f64),
    /// `turns`, where that is within a whole tone of `ratio`; at another note, or none, `ratio`.
    Near { ratio: f64, turns: f64 },
}

impl Path {
    /// The period estimate at the shape.
    pub fn mark(&self, tape: &Tape) -> Mark {
        self.mark_at(tape, 0, self.note(tape, 0.0))
    }

    /// The estimate so many frames past the shape, taken from within `note`.
    pub fn mark_at(&self, tape: &Tape, frames: i64, note: NoteSpan) -> Mark {
        match self.rules.fixed_period {
            Some(period) => Mark::exact(period as f32),
            None => tape.track.mark(self.shape.frame + frames, note),
        }
    }

    /// The same, with the period of that very moment.
    pub fn moment_at(&self, tape: &Tape, frames: i64, note: NoteSpan) -> Mark {
        let mark = self.mark_at(tape, frames, note);
        let is_tracked = self.rules.fixed_period.is_none() && mark.is_pitched();
        if is_tracked { tape.track.sharpened(mark, self.shape.frame + frames) } else { mark }
    }

    /// The same, except that an attack, which has no pitch of its own, takes that of its note.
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

    /// The speed round the cylinder, as a speed along the tape.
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

    /// The speed at which each wave is read, which places the resonances.
    pub fn read_speed(&self, phase_speed: f64) -> f64 {
        let Rules { unit, formant, formant_ratio, .. } = self.rules;
        let kept = if formant > 0.0 { (unit / phase_speed).powf(formant) } else { 1.0 };
        (phase_speed * kept * formant_ratio).min(TOP_SPEED)
    }

    /// Whether the shape moves too fast to be followed turn by turn, as when Position jumps.
    pub fn is_jumping(&self) -> bool {
        self.shape_speed.abs() > self.rules.jump_speed
    }

    pub fn advance(&mut self, frames: usize) {
        self.shape = self.shape + self.shape_speed * frames as f64;
        self.present = self.present.map(|present| present + frames as i64);
    }
}
