//! What a reader is asked to play.

use crate::Tick;
use crate::position::Position;
use crate::settings::{PeriodMode, Quality, Settings};
use crate::tape::{Mark, Note, Tape};

/// The fastest read, in input frames to an output frame.
pub const TOP_SPEED: f64 = 64.0;

/// A path on the cylinder. Distances are in the tape's frames, and times in the output's.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Course {
    pub shape: Position,
    /// The paper's `v`.
    pub shape_speed: f64,
    pub pitch: Pitch,
    pub edge: Edge,
    pub style: Style,
}

/// How fast to go round.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Pitch {
    /// The paper's `α`: this many times the tape's own pitch.
    Ratio(f64),
    /// This many turns in each output frame, whatever the tape's pitch.
    Turns(f64),
}

/// Where the tape runs out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Edge {
    /// At this frame, which moves on by one in each output frame.
    Present(i64),
    /// At both ends: it is a stored tone.
    Ends,
    /// Nowhere near.
    Far,
}

/// What is the same for every voice on a tape.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    /// The read speed that leaves the sound as it is: the tape's rate over the output's.
    pub unit: f64,
    /// The output's tick, in frames.
    pub tick: f64,
    pub quality: Quality,
    pub manual_period: Option<f64>,
    /// From 0 to 1: how much of the pitch shift the resonances stay out of.
    pub formant: f64,
    pub formant_ratio: f64,
    pub fm_depth: f64,
    pub fm_ratio: f64,
}

impl Style {
    pub fn new(settings: &Settings, tape_rate: f64, rate: f64, tick: Tick) -> Self {
        let period = settings.manual_frequency.period(tape_rate).0.max(2.0);
        Self {
            unit: tape_rate / rate,
            tick: tick.times(1.0),
            quality: settings.quality,
            manual_period: (settings.period == PeriodMode::Manual).then_some(period),
            formant: settings.formant.fraction(),
            formant_ratio: settings.formant_shift.ratio(),
            fm_depth: settings.fm_depth,
            fm_ratio: settings.fm_ratio,
        }
    }

    /// The period estimate that a voice at `frame` would use.
    pub fn mark(&self, tape: &Tape, frame: i64, note: Note) -> Mark {
        self.manual_period
            .map_or_else(|| tape.track.mark(frame, note), |period| Mark::exact(period as f32))
    }

    /// The paper's method and nothing else: no tracker, and no care for attacks or detuning.
    pub(super) fn is_literal(&self) -> bool {
        self.quality == Quality::Paper && self.manual_period.is_some()
    }
}

impl Course {
    /// The period estimate at the shape.
    pub fn mark(&self, tape: &Tape) -> Mark {
        self.style.mark(tape, self.shape.frame, self.note(tape, 0.0))
    }

    /// The speed round the cylinder, as a speed along the tape.
    pub(super) fn phase_speed(&self, mark: Mark) -> f64 {
        let speed = match self.pitch {
            Pitch::Ratio(ratio) => ratio * self.style.unit,
            Pitch::Turns(turns) => turns * f64::from(mark.period),
        };
        speed.clamp(1e-9, TOP_SPEED)
    }

    /// The speed at which each wave is read, which places the resonances.
    pub(super) fn read_speed(&self, phase_speed: f64) -> f64 {
        let Style { unit, formant, formant_ratio, .. } = self.style;
        let kept = if formant > 0.0 { (unit / phase_speed).powf(formant) } else { 1.0 };
        (phase_speed * kept * formant_ratio).min(TOP_SPEED)
    }

    /// Whether the shape moves too fast to be followed turn by turn, as when Position jumps.
    pub(super) fn is_rushing(&self) -> bool {
        self.shape_speed.abs() > 6.0 * self.style.unit && self.style.manual_period.is_none()
    }

    /// The note at `ahead` frames from now. A manual period knows no notes.
    pub fn note(&self, tape: &Tape, ahead: f64) -> Note {
        let frame = (self.shape + ahead * self.shape_speed.clamp(0.0, 4.0 * self.style.unit)).frame;
        if self.style.manual_period.is_some() { Note::default() } else { tape.track.note(frame) }
    }

    pub(super) fn advance(&mut self, frames: usize) {
        self.shape = self.shape + self.shape_speed * frames as f64;
        if let Edge::Present(present) = &mut self.edge {
            *present += frames as i64;
        }
    }
}
