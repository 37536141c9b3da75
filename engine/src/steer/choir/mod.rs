//! One line of sound as a lead and its harmonies: correction, steps of the scale, and Humanize.

mod harmony;
mod humanize;
mod part;
#[cfg(test)]
mod tests;
mod tuner;
mod vibrato;

pub(crate) use part::Part;

use super::wander::Wander;
use super::{Path, Pitch};
use crate::scale::Notes;
use crate::settings::Settings;
use crate::tape::{Mark, Tape};
use crate::tick::STEP_TICKS;
use tuner::Tuner;
use untangle_core::render::{Ramp, Run};
use untangle_core::{Hertz, Semitones};

/// The lead and three harmonies.
pub(crate) const PARTS: usize = 4;

/// Where Spread moves each harmony.
const FAN: [f64; PARTS - 1] = [-1.0, 1.0, 0.4];

/// The tuner looks this many ticks past the shape: as long as a new speed takes to be heard.
const LOOK_AHEAD_TICKS: f64 = 5.0;

/// Harmonies leave unpitched sound to a lead that has at least this share of their level.
const LEADING_SHARE: f64 = 0.5;

/// The steps of the tuner's findings that are kept, for parts that Humanize makes late.
const KEPT_STEPS: usize = (humanize::LATENESS_TICKS[1] / STEP_TICKS) as usize + 2;

/// What a choir is to sing.
pub(crate) struct Cue<'a> {
    pub settings: &'a Settings,
    pub notes: &'a Notes<'a>,
    /// The output's frames a second.
    pub rate: f64,
    /// The lead's, before any correction.
    pub path: Path,
    pub lead: Lead,
    /// Whether the harmonies follow this line.
    pub harmonises: bool,
    /// Whether the output has a left and a right.
    pub is_stereo: bool,
}

/// What a key does to the lead.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Lead {
    /// There is none.
    Free,
    /// It moves the note by so many semitones, and has a pan.
    Transposed(f64, f64),
    /// It replaces the note by this one.
    Retuned(f64, f64),
}

/// What the tuner has found at one moment of pitched sound.
#[derive(Clone, Copy, Debug)]
struct Finding {
    period: f32,
    pitch: f32,
    note: f64,
    /// The semitones that Correction adds.
    correction: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Choir {
    pub parts: [Part; PARTS],
    wander: Wander,
    tuner: Tuner,
    findings: [Option<Finding>; KEPT_STEPS],
    /// The frames since it began, and since it was last aimed.
    clock: f64,
    elapsed: f64,
}

impl Choir {
    /// `seed` varies all that is left to chance.
    pub fn new(seed: u64) -> Self {
        Self {
            parts: std::array::from_fn(|number| Part::new(seed, number as u64)),
            wander: Wander::new(seed),
            tuner: Tuner::new(),
            findings: [None; KEPT_STEPS],
            clock: 0.0,
            elapsed: 0.0,
        }
    }

    pub fn advance(&mut self, frames: f64) {
        (self.clock, self.elapsed) = (self.clock + frames, frames);
        for part in self.parts.iter_mut().filter(|part| part.player.is_some()) {
            part.advance(frames);
        }
    }

    /// Works out each part's path and gain, which [`steer`](Self::steer) then gives to its player.
    pub fn aim(&mut self, tape: &Tape, cue: &Cue) {
        let (settings, harmonies) = (cue.settings, cue.settings.harmonies());
        let levels = harmonies.map(|it| if cue.harmonises { it.level.fraction() } else { 0.0 });
        let is_needed =
            |number: usize| levels[number - 1] > 0.0 || self.parts[number].player.is_some();
        let needed: [bool; PARTS] = std::array::from_fn(|number| number == 0 || is_needed(number));
        let is_tuned = settings.correction.fraction() > 0.0 || needed[1..].contains(&true);
        if is_tuned && !cue.notes.is_empty() {
            let slot = self.slot(cue, 0.0);
            self.findings[slot] = self.listen(tape, cue);
        } else if self.tuner.has_note() {
            (self.tuner, self.findings) = (Tuner::new(), [None; KEPT_STEPS]);
        }

        let mut path = cue.path;
        let (gain, held) =
            self.wander.stray(tape, &mut path, settings.wander.fraction(), self.elapsed);
        let (level, pan) = match cue.lead {
            Lead::Free => (settings.lead_level.fraction(), 0.0),
            Lead::Transposed(_, pan) | Lead::Retuned(_, pan) => (1.0, pan),
        };
        self.aim_part(0, tape, cue, Place { path, held, level: gain * level, pan }, None);
        for number in (1..PARTS).filter(|&number| needed[number]) {
            let (harmony, level) = (harmonies[number - 1], gain * levels[number - 1]);
            let pan = harmony.pan / 100.0;
            let pan = pan + settings.spread.fraction() * FAN[number - 1] * (1.0 - pan.abs());
            self.aim_part(number, tape, cue, Place { path, held, level, pan }, Some(harmony.steps));
        }
    }

    pub fn steer(&mut self, tape: &Tape, gain: Ramp) {
        self.parts.iter_mut().for_each(|part| part.steer(tape, gain, self.clock == 0.0));
    }

    /// Adds `frames` frames to `out`.
    pub fn render(&mut self, tape: &Tape, out: &mut [Run], frames: usize) {
        self.parts.iter_mut().for_each(|part| part.render(tape, out, frames));
    }

    /// The hertz that each part is sounding, if it is heard and has a pitch.
    pub fn pitches(&self, tape: &Tape, rate: f64) -> [Option<f32>; PARTS] {
        self.parts.each_ref().map(|part| {
            let turns = part.player.as_ref().filter(|_| part.wanted != [0.0; 2])?.turns(tape)?;
            Some((turns * rate) as f32)
        })
    }

    fn listen(
        &mut self,
        tape: &Tape,
        Cue { settings, notes, rate, path, .. }: &Cue,
    ) -> Option<Finding> {
        let mark = mark_ahead(tape, path);
        let seconds = self.elapsed / rate;
        if !mark.is_pitched() {
            self.tuner.rest(seconds);
            return None;
        }
        let pitch = Hertz(rate * path.rules.unit / f64::from(mark.period)).key();
        let (note, error) =
            self.tuner.follow(pitch, seconds, settings.correction_time.0 / 1e3, notes);
        let correction = settings.correction.fraction() * error;
        Some(Finding { period: mark.period, pitch: pitch as f32, note, correction })
    }

    /// Where the finding of so many ticks ago is kept.
    fn slot(&self, cue: &Cue, ticks: f64) -> usize {
        ((self.clock / cue.path.rules.tick - ticks).max(0.0) / STEP_TICKS) as usize % KEPT_STEPS
    }

    /// `steps` are a harmony's.
    fn aim_part(&mut self, number: usize, tape: &Tape, cue: &Cue, place: Place, steps: Option<i8>) {
        let (Place { mut path, mut held, mut level, pan }, settings) = (place, cue.settings);
        let humanize = settings.humanize.fraction();
        let (mut semitones, mut late) = (0.0, 0.0);
        if humanize > 0.0 && (steps.is_some() || !matches!(cue.lead, Lead::Free)) {
            let slip = self.parts[number].humanize.after(self.elapsed / cue.rate);
            (semitones, late) = (humanize * slip[0], humanize * slip[1]);
        }
        let finding = self.tuner.has_note().then(|| self.findings[self.slot(cue, late)]).flatten();
        if let Some(finding) = finding.filter(|_| !matches!(cue.lead, Lead::Retuned(..))) {
            semitones += finding.correction;
            let is_hard =
                settings.correction_time.0 == 0.0 && settings.correction.fraction() == 1.0;
            held = held.or(is_hard.then_some(finding.period.into()));
        }
        let [left, right] = self.parts[0].wanted;
        let gives_way = left.max(right) >= LEADING_SHARE * level || cue.notes.is_empty();
        let part = &mut self.parts[number];
        part.is_consonant = match (steps, finding) {
            (Some(steps), Some(finding)) => {
                semitones += harmony::interval(part, cue, finding, steps);
                false
            }
            (Some(_), None) if gives_way => {
                (semitones, level) = (part.last.map_or(0.0, |[interval, _]| interval), 0.0);
                false
            }
            (Some(_), None) => true,
            (None, _) => {
                let keeps_speed =
                    path.rules.formant == 1.0 || matches!(path.pitch, Pitch::Turns(_));
                keeps_speed && !mark_ahead(tape, &path).is_pitched()
            }
        };
        path.pitch = shifted(&path, semitones, held);
        part.aim(path, level, if cue.is_stereo { pan } else { 0.0 }, tape.tick.times(late));
    }
}

/// A part's path and level before its own pitch and lateness.
struct Place {
    path: Path,
    /// The period whose pitch is to be kept, whatever the period that is read.
    held: Option<f64>,
    level: f64,
    pan: f64,
}

fn mark_ahead(tape: &Tape, path: &Path) -> Mark {
    let ahead = LOOK_AHEAD_TICKS * path.rules.tick;
    path.pitch_at(tape, (ahead * path.shape_speed) as i64, path.note(tape, ahead))
}

fn shifted(path: &Path, semitones: f64, held: Option<f64>) -> Pitch {
    let by = if semitones == 0.0 { 1.0 } else { Semitones(semitones).ratio() };
    match (path.pitch, held) {
        (Pitch::Ratio(ratio), Some(period)) => {
            Pitch::Near { ratio: ratio * by, turns: ratio * by * path.rules.unit / period }
        }
        (Pitch::Ratio(ratio) | Pitch::Near { ratio, .. }, _) => Pitch::Ratio(ratio * by),
        (Pitch::Turns(turns), _) => Pitch::Turns(turns * by),
    }
}
